// Symmetries, found by exact comparison of entries. rounding.hpp has those that nearly hold.
#pragma once

#include <optional>

#include "sparse/csr.hpp"

namespace skewsolve {

/// In the order of `structures` in src/core/structure.ts. A real matrix that is symmetric is also
/// Hermitian, and one that is skew is also skew-Hermitian and shifted-skew. Only real matrices are
/// shifted-skew: σI plus a skew matrix.
enum class Structure { general, symmetric, hermitian, skew, skewHermitian, shiftedSkew };

/// How an entry off the diagonal follows from the one opposite.
struct Mirror {
  bool negate = false;
  bool conjugate = false;

  template <class T>
  T operator()(T entry) const {
    if (conjugate) entry = conj(entry);
    return negate ? -entry : entry;
  }
};

Mirror mirrorOf(Structure structure);
const char* nameOf(Structure structure);

struct Symmetries {
  /// Bit s is set if the matrix has Structure s.
  unsigned structures = 1;
  /// Set if one triangle determines the other, whatever the diagonal holds.
  std::optional<Mirror> mirror;
  /// σ, if the diagonal is the real constant σ.
  std::optional<double> constantDiagonal;

  bool has(Structure structure) const { return (structures >> static_cast<int>(structure)) & 1U; }
};

/// A must have no stored zeros.
template <class T>
Symmetries findSymmetries(const Csr<T>& a);

template <class T>
struct HalfRows;

template <class T>
Symmetries findSymmetries(const HalfRows<T>& a);

}  // namespace skewsolve
