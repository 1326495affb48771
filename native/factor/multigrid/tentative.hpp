// The tentative prolongator, which reproduces the near null space on each aggregate.
#pragma once

#include "factor/multigrid/aggregation.hpp"

namespace skewsolve::multigrid {

/// The vectors that a level's coarse space must contain, and the grouping of unknowns into nodes.
template <class T>
struct Candidates {
  /// 0 stands for the constant vector alone, with one unknown a node.
  Index count = 0;
  /// Row by row: `count` numbers for each unknown.
  Array<T> value;
  /// Node k has the unknowns nodeStart[k] … nodeStart[k + 1] − 1.
  Array<Index> nodeStart;
};

/// A matrix with one row for each node: the norms of A's blocks, negated off the diagonal.
template <class T>
Csr<double> nodeCouplings(const Csr<T>& a, const Array<double>& size,
                          const Array<Index>& nodeStart);

/// Its columns are a basis of the candidates on each aggregate. The candidates are replaced by
/// their coordinates in that basis, which are those of the next level.
template <class T>
Csr<T> tentativeProlongator(const Aggregates& aggregates, Candidates<T>& candidates);

}  // namespace skewsolve::multigrid
