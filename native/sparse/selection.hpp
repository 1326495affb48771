// Parts of a matrix. Instantiated for double and Complex.
#pragma once

#include <algorithm>

#include "sparse/csr.hpp"

namespace skewsolve {

template <class T>
T entryOf(const Csr<T>& a, Index i, Index j) {
  const auto end = a.column.begin() + a.start[i + 1];
  const auto found = std::lower_bound(a.column.begin() + a.start[i], end, j);
  return found != end && *found == j ? a.value[found - a.column.begin()] : T{};
}

/// Entry (i, j) of the result is A[rows[i]][columns[j]]. The indices are in range, and may come in
/// any order and repeat.
template <class T>
Csr<T> submatrix(const Csr<T>& a, const RawArray<Index>& rows, const RawArray<Index>& columns);

/// The entries (i, j) with lowest ≤ j − i ≤ highest.
template <class T>
Csr<T> band(const Csr<T>& a, Size lowest, Size highest);

}  // namespace skewsolve
