// A graph is a square Pattern that is symmetric, has sorted rows and holds no diagonal.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// The graph of A + Aᵀ, for a square A.
Pattern adjacency(const Pattern& a);

/// A vertex with more neighbours than this is dense. Orderings set such vertices aside and number
/// them last, which keeps their time near linear.
Index denseDegree(Index vertices);

/// The graph on the listed vertices, which rise, numbered by their place in the list.
Pattern subgraph(const Pattern& graph, const Array<Index>& vertices);

}  // namespace skewsolve
