// Multilevel nested dissection (George 1973; Karypis and Kumar 1998).
#pragma once

#include <optional>

#include "sparse/csr.hpp"

namespace skewsolve {

/// An elimination order with little fill, for a graph as adjacency() makes it. It takes several
/// times as long as minimumDegree() and pays on large meshes, most of all in three dimensions.
/// The result does not depend on the number of threads.
Permutation nestedDissection(const Pattern& graph);

/// Dissects only as finely as pays for one factorization, in which eliminating a clique of s
/// vertices takes flopsPerCube·s³/6 flops. It declines, after one search, a graph that is small or
/// is no mesh, and one that looks far beyond the limit.
std::optional<Permutation> dissectMesh(const Pattern& graph, double flopsPerCube, double flopLimit);

}  // namespace skewsolve
