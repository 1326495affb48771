// Small vertex separators that cut a graph into two sides of similar weight.
#pragma once

#include "ordering/refinement.hpp"

namespace skewsolve {

/// Which ways of cutting to try.
enum class Cutting {
  /// At a level of a breadth-first search. On regular grids its diagonal levels are smaller than
  /// any cut that coarsening finds.
  levels,
  /// On ever coarser graphs, which takes several times as long.
  coarsening,
  both,
};

struct Cut {
  /// The separator is empty if the graph is disconnected, and a side is empty if no cut was found.
  Separation separation;
  /// The ways that are worth trying on the two sides.
  Cutting next;
};

/// The graph should be numbered so that neighbours are near each other. With `swept` it is
/// numbered breadth first, and so its last vertex lies at a far end.
Cut findSeparator(const WeightedGraph& graph, Cutting cutting, bool swept, std::uint64_t seed);

}  // namespace skewsolve
