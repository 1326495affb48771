// Fused vector updates and reductions. Every length here counts doubles, not scalars.
#pragma once

#include "kernels/sums.hpp"

namespace skewsolve {

/// y = Σ coefficient[k]·x[k], where y may be one of the x.
struct Combination {
  static constexpr int maxTerms = 4;

  double* y = nullptr;
  int terms = 0;
  Complex coefficient[maxTerms] = {};
  const double* x[maxTerms] = {};
  /// Whether to return ‖y‖², and w*y too if w is not null.
  bool reduce = false;
  const double* w = nullptr;
  /// If not null, iterate += step·y in the same pass: along the old y if stepFirst, else the new.
  double* iterate = nullptr;
  Complex step = 0;
  bool stepFirst = false;

  Combination& add(Complex factor, const double* vector) {
    coefficient[terms] = factor;
    x[terms++] = vector;
    return *this;
  }
};

Sums combine(Field field, Size length, const Combination& combination);

/// ‖y‖², and w*y (or wᵀy without `conjugate`) if w is not null.
Sums measure(Field field, Size length, const double* w, const double* y, bool conjugate = true);

}  // namespace skewsolve
