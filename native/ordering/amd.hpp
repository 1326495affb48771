// Approximate minimum degree ordering (Amestoy, Davis and Duff 1996).
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// An elimination order with little fill, for a graph as adjacency() makes it. It is not a
/// postorder of the elimination tree.
Permutation minimumDegree(const Pattern& graph);

/// Gives up once the factorization is bound to take more than so many multiplications, and lists
/// the remaining vertices by their degrees at that time.
Permutation minimumDegreeWithin(const Pattern& graph, double multiplications);

/// Orders only the first `interior` vertices. The others are a halo that is eliminated later and
/// counts towards the degrees (Pellegrini, Roman and Amestoy 2000). Rows need not be sorted.
Permutation minimumDegree(const Pattern& graph, Index interior);

/// The same for the graph of AᵀA, which is never formed: each row of A enters as a clique (Davis,
/// Gilbert, Larimore and Ng 2004). The caller sets dense rows and columns aside.
Permutation columnMinimumDegree(const Pattern& a);

}  // namespace skewsolve
