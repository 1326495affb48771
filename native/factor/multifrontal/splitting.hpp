// Two ways in which only a part of a matrix needs factoring.
#pragma once

#include <optional>

#include "sparse/csr.hpp"

namespace skewsolve::multifrontal {

/// The diagonal blocks of the block triangular form. Those that a block depends on have lower
/// numbers.
struct Blocks {
  Index count = 0;
  Array<Index> ofRow;
};

/// Column j is to be solved for by row rowOfColumn[j].
Blocks triangularBlocks(const Pattern& a, const Permutation& rowOfColumn);

/// The two sides of a bipartite graph, each rising. With them a skew matrix is [0 B; −Bᵀ 0], and
/// its L·D·Lᵀ is the L·D·Rᵀ of B, interleaved.
struct Sides {
  Array<Index> rows;
  Array<Index> columns;
};

/// For a symmetric pattern, if each of its components has two sides of the same size.
std::optional<Sides> equalSides(const Pattern& a);

/// B, if A has no entry within a side.
template <class T>
std::optional<Csr<T>> betweenSides(const Csr<T>& a, const Sides& sides);

}  // namespace skewsolve::multifrontal
