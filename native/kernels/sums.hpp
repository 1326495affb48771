#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// What a fused kernel measures on its output y: ‖y‖² and w*y.
struct Sums {
  double squaredNorm;
  Complex dot;

  Sums& operator+=(const Sums& other) {
    squaredNorm += other.squaredNorm;
    dot += other.dot;
    return *this;
  }
};

}  // namespace skewsolve
