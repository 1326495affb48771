#include "sparse/half_rows.hpp"

#include "base/interrupt.hpp"

namespace skewsolve {

template <class T>
Csr<T> wholeOf(const HalfRows<T>& half) {
  const Csr<T>& lower = half.lower;
  const Mirror mirror = half.mirror;
  const Index n = lower.rows;
  // First the length of each row's upper part, and then where its next entry goes.
  Array<Index> upper(n);
  for (const Index j : lower.column) ++upper[j];
  Csr<T> a(n, n);
  for (Index i = 0; i < n; ++i) {
    const Size length = Size{lower.rowLength(i)} + (half.diagonal[i] != T{}) + upper[i];
    a.start.push_back(checkedIndex(a.entries() + length, "stored entries"));
  }
  a.column.resize(a.entries());
  a.value.resize(a.entries());
  Index* column = a.column.data();
  T* value = a.value.data();
  for (Index i = 0; i < n; ++i) {
    if (i % 1024 == 0) checkInterrupt();
    Index own = a.start[i];
    for (Index p = lower.start[i], end = lower.start[i + 1]; p < end; ++p, ++own) {
      const Index j = column[own] = lower.column[p];
      const Index opposite = upper[j]++;
      column[opposite] = i;
      value[opposite] = mirror(value[own] = lower.value[p]);
    }
    if (half.diagonal[i] != T{}) column[own] = i, value[own++] = half.diagonal[i];
    upper[i] = own;
  }
  return a;
}

template Csr<double> wholeOf(const HalfRows<double>&);
template Csr<Complex> wholeOf(const HalfRows<Complex>&);

}  // namespace skewsolve
