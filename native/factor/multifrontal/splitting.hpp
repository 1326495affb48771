// Three ways in which only a part of a matrix needs factoring.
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

/// The rows and columns that a largest matching leaves over. If the rest of A is not singular, it
/// has the rank of the whole, and its inverse solves every system that has a solution. Pivoting
/// would carry them all up to one dense front.
struct Surplus {
  Array<Index> rows;
  Array<Index> columns;
};

/// For a symmetric pattern the rows are those of the columns (Duff and Pralet 2005).
template <class T>
Surplus surplusOf(const Csr<T>& a, bool symmetric);

/// Empties those rows and columns. A `filler` other than 0 goes where the k-th of each meet.
template <class T>
Csr<T> withoutSurplus(const Csr<T>& a, const Surplus& surplus, double filler = 0);

}  // namespace skewsolve::multifrontal
