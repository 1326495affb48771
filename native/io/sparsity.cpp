#include "io/sparsity.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "sparse/entry_positions.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::io {

SparsityGrid countEntries(const LinearMap& map, Index mostCells) {
  const auto ceilingOf = [](Size a, Size b) { return static_cast<Index>((a + b - 1) / b); };
  SparsityGrid grid;
  grid.cellSize = ceilingOf(std::max({map.rows(), map.cols(), 1}), mostCells);
  grid.rows = ceilingOf(map.rows(), grid.cellSize);
  grid.cols = ceilingOf(map.cols(), grid.cellSize);
  grid.counts.resize(Size{grid.rows} * grid.cols);
  const PositionVisitor count = [&](Index row, Index column) {
    ++grid.counts[Size{row / grid.cellSize} * grid.cols + column / grid.cellSize];
  };

  if (const auto* a = dynamic_cast<const Matrix*>(&map)) {
    withScalar(a->field(),
               [&](auto scalar) { visitPositions(a->toCsr<decltype(scalar)>(), count); });
  } else if (const auto* factor = dynamic_cast<const HasEntryPositions*>(&map)) {
    factor->visitPositions(count);
  } else {
    fail(code::invalidArgument,
         "This preconditioner is not held as factors, so it has no pattern to plot.");
  }
  return grid;
}

}  // namespace skewsolve::io
