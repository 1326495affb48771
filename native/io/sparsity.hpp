// Counts the entries of a matrix or a factor in a coarse grid, for a sparsity plot.
#pragma once

#include "base/linear_map.hpp"
#include "base/memory.hpp"

namespace skewsolve::io {

struct SparsityGrid {
  /// Each cell covers this many rows and as many columns.
  Index cellSize = 1;
  Index rows = 0;
  Index cols = 0;
  /// Row by row.
  Array<double> counts;
};

/// Neither side of the grid has more than `mostCells` cells.
SparsityGrid countEntries(const LinearMap& map, Index mostCells);

}  // namespace skewsolve::io
