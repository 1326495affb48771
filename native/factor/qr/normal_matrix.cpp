#include <algorithm>

#include "factor/qr/incomplete_qr.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

template <class T>
Csr<T> normalOf(const Csr<T>& a, double damping) {
  // A row this long would by itself put ten times as many entries in A*·A as A has.
  const double dense = std::max(100.0, std::sqrt(10.0 * a.entries()));
  Csr<T> sparse(a.rows, a.cols, a.entries());
  Array<double> added(a.cols, damping * damping);
  Array<double> squares(a.cols);
  for (Index i = 0; i < a.rows; ++i) {
    const bool isDense = a.rowLength(i) > dense;
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      (isDense ? added : squares)[a.column[at]] += squaredMagnitude(a.value[at]);
      if (!isDense) sparse.append(a.column[at], a.value[at]);
    }
    sparse.endRow();
  }
  const double largest = largestMagnitude(a);
  Csr<T> diagonal(a.cols, a.cols, a.cols);
  for (Index j = 0; j < a.cols; ++j) {
    const bool isEmpty = squares[j] + added[j] == 0;
    diagonal.append(j, T{!isEmpty ? added[j] : largest > 0 ? largest * largest : 1});
    diagonal.endRow();
  }
  const Csr<T> half = add(T{0.5}, multiply(transpose(sparse, true), sparse), T{0.5}, diagonal);
  return add(T{1}, half, T{1}, transpose(half, true));
}

}  // namespace

std::shared_ptr<const Matrix> sparseNormalMatrix(const Matrix& a, double damping) {
  return withScalar(a.field(), [&](auto zero) {
    return makeMatrix(normalOf(a.toCsr<decltype(zero)>(), damping), LayoutKind::rows);
  });
}

}  // namespace skewsolve::incomplete
