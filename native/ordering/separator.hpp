// Small vertex separators that cut a graph into two sides of similar weight.
#pragma once

#include "ordering/refinement.hpp"

namespace skewsolve {

/// The separator is empty if the graph is disconnected, and a side is empty if no cut was found.
Separation findSeparator(const WeightedGraph& graph, std::uint64_t seed);

}  // namespace skewsolve
