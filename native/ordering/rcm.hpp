// Reverse Cuthill–McKee ordering (George and Liu 1981).
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// An order with a small profile, for a graph as adjacency() makes it.
Permutation reverseCuthillMcKee(const Pattern& graph);

}  // namespace skewsolve
