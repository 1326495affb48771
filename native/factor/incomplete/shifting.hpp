// What the two incomplete Cholesky factorizations share: A + α·diag(A) has one for α large enough
// to make it diagonally dominant, and mostly for far less (Manteuffel 1980).
#pragma once

#include <algorithm>

#include "base/error.hpp"
#include "factor/incomplete/framing.hpp"
#include "factor/incomplete/sparse_vector.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {

/// A, refused unless it is Hermitian with a positive diagonal.
template <class T>
Csr<T> choleskyInput(const Matrix& matrix, const char* name) {
  requireSquare(matrix, name);
  Csr<T> a = matrix.toCsr<T>();
  if (!matrix.symmetries().has(Structure::hermitian)) {
    fail(code::structure, "'", name, "' needs a real symmetric or a Hermitian matrix. Use 'ilu0' ",
         "or 'ilut' for a general one.");
  }
  const Array<T> diagonal = diagonalOf(a);
  for (Index i = 0; i < a.rows; ++i) {
    if (realPart(diagonal[i]) > 0) continue;
    fail(code::factorization, "'", name, "' needs a positive diagonal, but row ", i, " of A has ",
         realPart(diagonal[i]), ". Use 'ildl' for an indefinite matrix.");
  }
  return a;
}

/// Calls attempt(α) with α doubling (Lin and Moré 1999) until it returns the factors, of which
/// `rightInverse` holds the whole of D⁻¹. Their halves are then L·√D and its adjoint.
template <class T, class Attempt>
Ldu<T> shiftUntilPositive(double shift, const char* name, const Attempt& attempt) {
  // Scaled to a unit diagonal, a definite matrix has entries below 1, and so row sums below this.
  constexpr double hopeless = maxIndex;
  std::optional<Ldu<T>> ldu = attempt(shift);
  while (!ldu) {
    shift = std::max(2 * shift, 1e-3);
    if (shift > hopeless) {
      fail(code::factorization, "'", name, "' found no shift that makes its pivots positive, so A ",
           "is far from positive definite. Use 'ildl'.");
    }
    ldu = attempt(shift);
  }
  for (T& entry : ldu->rightInverse.single) entry = std::sqrt(realPart(entry));
  ldu->leftInverse = ldu->rightInverse;
  ldu->report.fill = static_cast<Size>(ldu->lower.entries()) + ldu->lower.rows;
  ldu->report.shift = shift;
  ldu->report.definite = true;
  return std::move(*ldu);
}

}  // namespace skewsolve::incomplete
