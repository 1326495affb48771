// The tentative prolongator, which reproduces the near null space on each aggregate.
#pragma once

#include "factor/multigrid/aggregation.hpp"
#include "factor/multigrid/block.hpp"

namespace skewsolve::multigrid {

/// The vectors that a level's coarse space must contain, and the grouping of its rows into nodes.
template <class T>
struct Candidates {
  /// 0 stands for a constant for each slot of a row, with one row a node.
  Index count = 0;
  /// `count` numbers for each slot.
  Array<T> value;
  /// Node k has the rows nodeStart[k] … nodeStart[k + 1] − 1.
  Array<Index> nodeStart;
};

/// Its columns are a basis of the candidates on each aggregate, and are zero at the slots whose
/// `size` is. The candidates are replaced by their coordinates in that basis, which are those of
/// the next level.
template <class E>
Csr<E> tentativeProlongator(const Aggregates& aggregates, const Array<double>& size,
                            Candidates<ScalarOf<E>>& candidates);

}  // namespace skewsolve::multigrid
