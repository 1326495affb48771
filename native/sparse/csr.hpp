// Compressed sparse rows: the plain form that orderings and factorizations work on.
#pragma once

#include "base/memory.hpp"

namespace skewsolve {

/// Row i has the entries at positions start[i] … start[i + 1] − 1, in rising column order.
struct Pattern {
  Index rows = 0;
  Index cols = 0;
  Array<Index> start = Array<Index>(1);
  RawArray<Index> column;

  Index entries() const { return start.back(); }
  Index rowLength(Index row) const { return start[row + 1] - start[row]; }
  Size bytes() const { return bytesOf(start, column); }
};

template <class T>
struct Csr : Pattern {
  using Scalar = T;
  RawArray<T> value;

  Csr() = default;
  /// An empty matrix, to be written row by row with append() and endRow().
  Csr(Index rowCount, Index colCount, Size expectedEntries = 0) {
    rows = rowCount;
    cols = colCount;
    start.reserve(static_cast<Size>(rowCount) + 1);
    column.reserve(expectedEntries);
    value.reserve(expectedEntries);
  }

  void append(Index col, T entry) {
    column.push_back(col);
    value.push_back(entry);
  }
  void endRow() {
    const Index end = checkedIndex(column.size(), "stored entries");
    start.push_back(end);
  }

  Size bytes() const { return Pattern::bytes() + bytesOf(value); }
};

/// order[k] is the old index that comes k-th.
using Permutation = Array<Index>;

}  // namespace skewsolve
