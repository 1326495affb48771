// Threshold incomplete Cholesky: Crout's elimination with the diagonal as its pivots.
#include "factor/incomplete/crout.hpp"
#include "factor/incomplete/shifting.hpp"

namespace skewsolve::incomplete {
namespace {

/// A has a unit diagonal, so the tolerance is relative to √(aᵢᵢ·aⱼⱼ) of the matrix as given.
template <class T>
std::optional<Ldu<T>> eliminate(const Framed<T>& framed, Dropping dropping, double shift) {
  Crout<T> crout(framed.matrix, mirrorOf(Structure::hermitian));
  SchurColumn<T> column(framed.matrix.rows);
  Ldu<T> ldu;
  while (crout.remaining() > 0) {
    crout.build(column, crout.next());
    const double pivot = realPart(column.diagonal) + shift;
    if (!(pivot > lostPivot * (1 + shift))) return std::nullopt;
    crout.divide(column, pivot);
    crout.drop(column, dropping.tolerance / pivot, dropping.cap);
    crout.store(column, pivot);
    ldu.rightInverse.push(T{1 / pivot});
  }
  ldu.frame = framed.frame;
  crout.finish(ldu);
  return ldu;
}

template <class T>
Ldu<T> ictOf(const Matrix& a, const IctSettings& settings) {
  const Framed<T> framed = frameDefinite(choleskyInput<T>(a, "ict"), settings.ordering);
  return shiftUntilPositive<T>(settings.shift, "ict", [&](double shift) {
    return eliminate(framed, settings.dropping, shift);
  });
}

}  // namespace

FactorPointer ict(const Matrix& a, const IctSettings& settings) {
  return withScalar(a.field(), [&](auto zero) {
    return makeFactor(ictOf<decltype(zero)>(a, settings), &a, settings.precision);
  });
}

}  // namespace skewsolve::incomplete
