// Shares a triangular solve, or an elimination without fill, among threads: blocks of consecutive
// rows, taken level by level.
//
// Level scheduling of single rows (Anderson and Saad 1989) scatters the reads and needs a barrier
// for each level. Blocks keep the factor streaming, and each waits only for the blocks it reads.
#pragma once

#include <functional>

#include "sparse/csr.hpp"

namespace skewsolve {

enum class Side { lower, upper };

/// The row that substitution reaches at a step, and equally the step at which it reaches a row.
inline Index sweptRow(Side side, Index order, Index step) {
  return side == Side::lower ? step : order - 1 - step;
}

class SweepSchedule {
 public:
  /// One block, if the triangle is small or its rows form a chain. An entry is `weight` times the
  /// work that it is in a solve.
  SweepSchedule(const Pattern& strict, Side side, Size weight = 1);

  Index blocks() const { return static_cast<Index>(firstStep_.size()) - 1; }
  Index firstStep(Index block) const { return firstStep_[block]; }

  /// How many threads the blocks can keep busy, of those that there are.
  int usefulThreads() const;
  /// The longest chain of blocks as a share of all the work.
  double criticalPath() const { return 1 / parallelism_; }
  /// Calls body(block, worker) once for each block, after the blocks that it reads. `worker` is
  /// below `threads`. After an exception no more blocks begin.
  void run(int threads, const std::function<void(Index, int)>& body) const;

  Size bytes() const { return bytesOf(firstStep_, sequence_) + reads_.bytes(); }

 private:
  void cut(const Pattern& strict, Side side, Index blockRows);
  void link(const Pattern& strict, Side side, Size weight);

  Array<Index> firstStep_;
  /// Row b lists the earlier blocks that block b reads.
  Pattern reads_;
  /// The blocks by the earliest time at which each could start.
  Array<Index> sequence_;
  /// All the work over that of the longest chain of blocks.
  double parallelism_ = 1;
};

}  // namespace skewsolve
