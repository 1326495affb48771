// Several columns of a triangular factor at once, when their pivots are known beforehand.
#pragma once

#include "kernels/dense_block.hpp"

namespace skewsolve {

inline constexpr Index widestPanel = 32;
/// The fewest rows that a panel must have below its diagonal block: one pack at any SIMD level.
template <class T>
inline constexpr Index leastPanelRows = 64 / sizeof(T);

/// Columns depth … depth + count − 1 of a, to be eliminated. Those before them are finished, but
/// have not yet been subtracted from them. Here j and i count from `depth`, and p from 0.
template <class T>
struct ColumnPanel {
  Trapezoid<T> a;
  Index depth;
  Index count;
  /// Column j loses weight[p][j] times column p, for each p < depth + j. All of it must be finite.
  T (*weight)[widestPanel];
  /// Then it is multiplied by factor[j]. With `paired` it first changes places with column j ^ 1.
  T factor[widestPanel];
  bool paired;
};

/// block[j][i] = the entry in column j and row i, less the finished columns' share, for i ≥ j.
template <class T>
void fetchDiagonalBlock(const ColumnPanel<T>& panel, T (*block)[widestPanel]);

/// Eliminates the rows [begin, end) of a, which are at least leastPanelRows and lie below the
/// diagonal block. What row r of column j held is left in before[j·a.rows + r].
template <class T>
void eliminateRows(const ColumnPanel<T>& panel, Index begin, Index end, T* before);

}  // namespace skewsolve
