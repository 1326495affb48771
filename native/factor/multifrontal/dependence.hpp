// Finding the columns of a small wide block that add nothing to the span of the others.
#pragma once

#include <algorithm>

#include "base/memory.hpp"
#include "base/scalar.hpp"

namespace skewsolve::multifrontal {

/// Flags those that complete pivoting leaves with no entry above `level`. The block lies column by
/// column, and is overwritten.
template <class T>
Array<char> dependentColumns(Array<T>& block, Index rows, Index columns, double level) {
  Array<char> dependent(columns, 1);
  for (Index rank = 0; rank < rows; ++rank) {
    const auto bySize = [](const T& a, const T& b) { return largestPart(a) < largestPart(b); };
    const Size at = std::max_element(block.begin(), block.end(), bySize) - block.begin();
    if (largestPart(block[at]) <= level) break;
    const Size row = at % rows;
    T* pivots = block.data() + (at - row);
    for (T* column = block.data(); column < block.data() + block.size(); column += rows) {
      if (column == pivots) continue;
      const T multiplier = column[row] / pivots[row];
      for (Index i = 0; i < rows; ++i) column[i] -= multiplier * pivots[i];
    }
    std::fill_n(pivots, rows, T(0));
    dependent[at / rows] = 0;
  }
  return dependent;
}

}  // namespace skewsolve::multifrontal
