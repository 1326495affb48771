// Groups of strongly coupled nodes, each of which becomes one node of the next level.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve::multigrid {

/// One flag for each stored entry.
using Strength = RawArray<std::uint8_t>;

/// Marks the couplings −aᵢⱼ/√(aᵢᵢ·aⱼⱼ) that exceed `threshold` times the largest in their row.
/// Dense rows and columns have none, and nor have rows whose diagonal is so large that smoothing is
/// enough.
template <class T>
Strength strongCouplings(const Csr<T>& a, const Array<T>& diagonal, double threshold);

/// A matrix with one row for each node: the norms of A's blocks, negated off the diagonal. `size`
/// is that of each slot's diagonal entry. Without `nodeStart`, a node is a row, the pattern is A's,
/// and the entries are traces, whose signs tell as a scalar problem's do.
template <class E>
Csr<double> nodeCouplings(const Csr<E>& a, const Array<double>& size,
                          const Array<Index>& nodeStart);

struct Aggregates {
  /// −1 for a node left to the smoother.
  Array<Index> ofNode;
  Index count = 0;
};

template <class T>
Aggregates aggregate(const Csr<T>& a, const Strength& strong);

}  // namespace skewsolve::multigrid
