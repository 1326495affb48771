// A numbering in which neighbours lie close together. Products and sweeps then stay in the cache,
// and incomplete factors drop less.
#pragma once

#include "sparse/matrix.hpp"

namespace skewsolve {

struct Renumbering {
  Permutation order;
  /// P·A·Pᵀ. Null if A is best left as it is.
  std::shared_ptr<const Matrix> matrix;
};

/// Renumbers a square A if that pays, or if `forced`. The unknowns of a node stay together and in
/// their order. `nodeSize` divides their number, or is 0 if the pattern is to show the nodes.
Renumbering renumberForLocality(const Matrix& a, bool forced, Index nodeSize);

}  // namespace skewsolve
