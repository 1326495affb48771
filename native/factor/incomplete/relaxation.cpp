// Jacobi, SSOR and diagonal ILU: M = (E + L)·E⁻¹·(E + U) for a diagonal E and A's own triangles.
#include <algorithm>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "factor/incomplete/framing.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

/// D = diag(A)/weight, with L and U still to be set. A positive diagonal is shared evenly between
/// the halves, which makes them each other's adjoints when A is Hermitian.
template <class T>
Ldu<T> diagonalPivots(const Array<T>& diagonal, double weight, const char* name) {
  const auto n = static_cast<Index>(diagonal.size());
  const auto isPositive = [](T entry) { return entry == conj(entry) && realPart(entry) > 0; };
  Ldu<T> ldu;
  ldu.report.definite = std::all_of(diagonal.begin(), diagonal.end(), isPositive);
  for (Index i = 0; i < n; ++i) {
    const T inverse = T{weight} / diagonal[i];
    if (!isFinite(inverse)) {
      fail(code::factorization, "'", name, "' divides by the diagonal of A, which is zero in row ",
           i, ". Use a preconditioner that pivots: 'ilut', or 'ildl' for a symmetric matrix and ",
           "'skew-ildl' for a skew-symmetric one.");
    }
    ldu.rightInverse.push(inverse);
  }
  if (ldu.report.definite) {
    ldu.inverse = ldu.rightInverse;
    for (T& entry : ldu.rightInverse.single) entry = std::sqrt(realPart(entry));
    ldu.leftInverse = ldu.rightInverse;
  }
  ldu.lower = Csr<T>(n, n);
  return ldu;
}

template <class T>
FactorPointer ssorOf(const Matrix& matrix, double omega, Precision precision) {
  const Csr<T> a = matrix.toCsr<T>();
  const Array<T> diagonal = diagonalOf(a);
  Ldu<T> ldu = diagonalPivots(diagonal, omega * (2 - omega), "ssor");
  Csr<T>& upper = ldu.upper.emplace(a.rows, a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      const Index j = a.column[p];
      if (j < i) ldu.lower.append(j, omega * a.value[p] / diagonal[j]);
      if (j > i) upper.append(j, omega * a.value[p] / diagonal[i]);
    }
    ldu.lower.endRow();
    upper.endRow();
  }
  ldu.report.fill = a.entries();
  ldu.report.definite &= matrix.symmetries().has(Structure::hermitian);
  return makeFactor(std::move(ldu), &matrix, precision);
}

}  // namespace

/// eᵢ = aᵢᵢ − Σ aᵢⱼ·aⱼᵢ/eⱼ over j < i.
FactorPointer jacobi(const Matrix& a) {
  requireSquare(a, "jacobi");
  return withScalar(a.field(), [&](auto zero) {
    auto ldu = diagonalPivots(diagonalOf(a.toCsr<decltype(zero)>()), 1, "jacobi");
    ldu.lower.start.resize(static_cast<Size>(a.rows()) + 1);
    ldu.report.fill = a.rows();
    return makeFactor(std::move(ldu), nullptr);
  });
}

FactorPointer ssor(const Matrix& a, double omega, Precision precision) {
  requireSquare(a, "ssor");
  return withScalar(a.field(),
                    [&](auto zero) { return ssorOf<decltype(zero)>(a, omega, precision); });
}

}  // namespace skewsolve::incomplete
