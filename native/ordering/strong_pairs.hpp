// Pivots that are large, though not the largest: a greedy matching with augmenting paths that
// ignore the weights. It is far cheaper than the best matching, and serves a factorization that
// pivots just as well (Hogg and Scott 2015).
#pragma once

#include <optional>

#include "ordering/scaling.hpp"

namespace skewsolve {

/// Gives each row a partner j with |āᵢⱼ| and |āⱼᵢ| near 1, or itself if |āᵢᵢ| is, where Ā is A
/// under a scaling that leaves no entry above 1. With `symmetric`, |Ā| must be symmetric, and one
/// row of an odd order may stay alone without such a diagonal entry. Either way a result proves
/// that A has full structural rank. There is none if a few dozen passes over A find no such pairs.
template <class T>
std::optional<Array<Index>> strongPairs(const Csr<T>& a, const Scaling& scaling, bool symmetric);

}  // namespace skewsolve
