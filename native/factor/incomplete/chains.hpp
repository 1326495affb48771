// An order for a skew matrix in which one direction dominates.
#pragma once

#include <optional>

#include "ordering/pairing.hpp"

namespace skewsolve::incomplete {

/// If the large entries of a scaled A join its pairs into chains, an order of the merged graph by
/// cyclic reduction: every other pair of each chain, then every other of those left, and so on.
///
/// Nothing decays along such a chain, so an order that marches along it, or that cuts across the
/// weak couplings first, spreads them over the whole factor. This one keeps them local.
template <class T>
std::optional<Permutation> reduceChains(const Csr<T>& a, const MergedGraph& merged,
                                        const Array<Index>& partner);

}  // namespace skewsolve::incomplete
