// Runs of consecutive unknowns that belong to one node of a mesh, found from the pattern alone.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

inline constexpr Index largestNode = 8;

struct Nodes {
  /// Node k has the unknowns start[k] … start[k + 1] − 1. Empty if there are no nodes.
  Array<Index> start;
  /// The commonest size. No node is larger; one is smaller where supports have removed unknowns.
  Index size = 1;

  bool found() const { return !start.empty(); }
  Index count() const { return found() ? static_cast<Index>(start.size()) - 1 : 0; }
  /// Whether every node has `size` unknowns.
  bool uniform() const { return found() && Size{count()} * size == start.back(); }
};

/// The rows of a node share more columns with each other than with the rows beside them. They need
/// not share all, since entries that cancel are not stored: a block may have holes. A sample of a
/// thousand rows shows if there are no nodes; otherwise this takes one pass over the pattern.
Nodes findNodes(const Pattern& a);

/// Nodes of one size, which divides `unknowns`.
Nodes uniformNodes(Index unknowns, Index size);

/// The node of each unknown.
Array<Index> nodeOfUnknowns(const Nodes& nodes);

}  // namespace skewsolve
