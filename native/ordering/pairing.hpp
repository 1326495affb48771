// 2×2 pivots chosen ahead of a skew or symmetric indefinite factorization, from the cycles of a
// matching (Duff and Pralet 2005; Hagemann and Schenk 2006).
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// What becomes of the vertices that odd cycles and unmatched rows leave without a partner.
enum class Leftovers {
  /// They stay 1×1 pivots, as suits a symmetric or Hermitian matrix.
  single,
  /// They are paired with each other, as a skew matrix needs. An odd order leaves one.
  paired,
};

struct Pairing {
  /// No entry of diag(scale)·A·diag(scale) exceeds 1 in modulus. Multiplying A by a power of four
  /// leaves that matrix the same; an odd power of two changes its rounding.
  Array<double> scale;
  /// partner[partner[i]] = i, and partner[i] = i for a 1×1 pivot.
  Array<Index> partner;
  /// The structural rank.
  Index matched = 0;
};

/// |A| must be symmetric, with both triangles stored.
template <class T>
Pairing pairPivots(const Csr<T>& a, Leftovers leftovers);

/// A graph with one vertex for each pair and each single.
struct MergedGraph {
  Pattern graph;
  /// The lower-numbered member of each merged vertex, rising.
  Array<Index> leader;
};

MergedGraph mergePairs(const Pattern& graph, const Array<Index>& partner);

/// From an order of the merged graph to one of the whole, each leader followed by its partner.
Permutation expandPairs(const Permutation& mergedOrder, const MergedGraph& merged,
                        const Array<Index>& partner);

}  // namespace skewsolve
