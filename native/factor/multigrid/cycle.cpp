#include <algorithm>

#include "factor/multigrid/multigrid.hpp"

namespace skewsolve::multigrid {

void Multigrid::apply(Operation op, const double* b, double* x) const {
  if (hermitian_) op = Operation::plain;
  const std::size_t last = levels_.size() - 1;
  const auto length = [&](std::size_t k) {
    return (levels_[k].matrix->rows() * widthOf(field()) + 7) / 8 * 8;
  };
  // One residual serves all levels. After it come b and x for each coarse level in turn.
  Size total = length(0);
  for (std::size_t k = 1; k <= last; ++k) total += 2 * length(k);
  Scratch<double> work(total);
  double* const residual = work.data();
  double* next = residual + length(0);

  const double* levelB = b;
  double* levelX = x;
  const auto findResidual = [&](const Level& level) {
    level.matrix->multiply({op, levelX, residual, -1, 1, levelB});
  };
  const auto smooth = [&](const Level& level, bool fromZero) {
    for (int step = 0; step < level.smoother->steps(); ++step) {
      const bool first = fromZero && step == 0;
      if (!first) findResidual(level);
      level.smoother->correct(op, step, first ? levelB : residual, levelX, first);
    }
  };
  const bool plain = op == Operation::plain;

  for (std::size_t k = 0; k < last; ++k) {
    const Level& level = levels_[k];
    smooth(level, true);
    findResidual(level);
    (plain ? level.restriction : level.prolongation)->apply(op, residual, next);
    levelB = next;
    levelX = next + length(k + 1);
    next = levelX + length(k + 1);
  }
  smooth(levels_[last], true);
  for (std::size_t k = last; k-- > 0;) {
    const Level& level = levels_[k];
    const double* coarseX = levelX;
    levelX = k == 0 ? x : levelX - length(k + 1) - length(k);
    levelB = k == 0 ? b : levelX - length(k);
    (plain ? level.prolongation : level.restriction)->multiply({op, coarseX, levelX, 1, 1, levelX});
    smooth(level, false);
  }
}

Size Multigrid::bytes() const {
  Size total = 0;
  for (const Level& level : levels_) {
    total += level.smoother->bytes();
    if (&level != &levels_.front()) total += level.matrix->bytes();
    if (level.prolongation) total += level.prolongation->bytes() + level.restriction->bytes();
  }
  return total;
}

bool Multigrid::definite() const {
  return hermitian_ && std::all_of(levels_.begin(), levels_.end(),
                                   [](const Level& level) { return level.smoother->positive(); });
}

}  // namespace skewsolve::multigrid
