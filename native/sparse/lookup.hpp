// Single entries of a matrix with sorted rows, by bisection.
#pragma once

#include <algorithm>

#include "sparse/csr.hpp"

namespace skewsolve {

/// Where entry (i, j) is stored, or −1.
inline Index positionOf(const Pattern& a, Index i, Index j) {
  const auto end = a.column.begin() + a.start[i + 1];
  const auto found = std::lower_bound(a.column.begin() + a.start[i], end, j);
  return found != end && *found == j ? static_cast<Index>(found - a.column.begin()) : -1;
}

template <class T>
T entryAt(const Csr<T>& a, Index i, Index j) {
  const Index position = positionOf(a, i, j);
  return position < 0 ? T{} : a.value[position];
}

}  // namespace skewsolve
