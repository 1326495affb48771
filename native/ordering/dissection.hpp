// Multilevel nested dissection (George 1973; Karypis and Kumar 1998).
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// An elimination order with little fill, for a graph as adjacency() makes it. It takes several
/// times as long as minimumDegree() and pays on large meshes, most of all in three dimensions.
/// The result does not depend on the number of threads.
Permutation nestedDissection(const Pattern& graph);

}  // namespace skewsolve
