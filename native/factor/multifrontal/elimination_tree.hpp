// What an elimination order costs, found in time near the size of the graph.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve::multifrontal {

inline constexpr Index none = -1;

/// A graph whose vertices are numbered by their steps in an order. Each row lists its earlier
/// neighbours, up to position laterStart[i], and then the later ones.
struct OrderedGraph : Pattern {
  RawArray<Index> laterStart;
};

/// Nodes are numbered in postorder. Each stands for a vertex of the graph, and for one column of L
/// or for the two of a planned 2×2 pivot.
struct EliminationTree {
  Permutation vertex;
  OrderedGraph graph;
  /// Each node's number in that graph.
  Permutation step;
  Array<Index> parent;
  Array<Index> columns;
  /// The number of rows of L below a node's own.
  Array<Index> below;

  /// The entries of L below its diagonal, and the multiplications that it takes to find them.
  double entries = 0;
  double multiplications = 0;
};

/// `columns` is given for each vertex.
EliminationTree eliminationTree(const Pattern& graph, const Array<Index>& columns,
                                const Permutation& order);

}  // namespace skewsolve::multifrontal
