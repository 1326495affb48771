// An early pivot in a dense column would fill the whole factor. The entries of such a column
// therefore weigh almost nothing in pivot searches and in the norms that dropping is relative to,
// and are chosen only for want of any other.
#pragma once

#include <algorithm>

#include "ordering/graph.hpp"

namespace skewsolve::incomplete {

/// A row or column of A with more entries than this is dense.
inline Size denseLength(const Pattern& a) {
  const Size typical = a.entries() / std::max(a.rows, 1);
  return std::max<Size>(denseDegree(a.rows), 10 * typical);
}

class DenseColumns {
 public:
  explicit DenseColumns(const Pattern& a) {
    Array<Index> length(a.cols);
    for (const Index j : a.column) ++length[j];
    const Size longest = denseLength(a);
    for (Index j = 0; j < a.cols; ++j) {
      if (length[j] <= longest) continue;
      dense_.resize(a.cols);
      dense_[j] = 1;
    }
  }

  bool has(Index label) const { return !dense_.empty() && dense_[label] != 0; }
  double weight(Index label) const { return has(label) ? 1e-8 : 1; }

  /// Call it with each label that comes up next. Orderings put dense columns last, and once their
  /// turn has come they count like any others.
  void reach(Index label) {
    if (has(label)) discard(dense_);
  }

 private:
  /// Empty if no column is dense.
  Array<std::uint8_t> dense_;
};

}  // namespace skewsolve::incomplete
