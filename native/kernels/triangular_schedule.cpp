#include "kernels/triangular_schedule.hpp"

#include <atomic>
#include <numeric>
#include <thread>

#include "base/interrupt.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

// Work is counted in entries, of about half a nanosecond each.
constexpr Size workOfRow = 2;
/// The cost of passing a block's results to another core.
constexpr Size workOfHandOver = 600;
constexpr Size leastWorkToShare = 150000;
constexpr double leastParallelism = 1.9;
constexpr Size leastBlockWork = 4096;

/// Alone on its cache line.
struct Flag {
  std::atomic<bool> done{false};
  char padding[63];
};

void await(const Flag& flag) {
  for (int spins = 0; !flag.done.load(std::memory_order_acquire);) {
    spins < 2000 ? (++spins, spinPause()) : std::this_thread::yield();
  }
}

}  // namespace

SweepSchedule::SweepSchedule(const Pattern& strict, Side side, Size weight) {
  const Size work = weight * (strict.entries() + workOfRow * strict.rows);
  if (work >= leastWorkToShare) {
    const auto plan = [&](Size blockWork) {
      const Size blockRows = std::clamp<Size>(blockWork * strict.rows / work, 1, strict.rows);
      cut(strict, side, static_cast<Index>(blockRows));
      link(strict, side, weight);
    };
    plan(leastBlockWork);
    // Large blocks stream better, so spend on them the parallelism that the threads cannot use.
    const double needed = 1.25 * std::max(threadCount(), 2);
    const auto growth = static_cast<Size>(parallelism_ / (1.25 * needed));
    if (growth >= 2) {
      SweepSchedule fine = *this;
      plan(std::min<Size>(growth, 16) * leastBlockWork);
      if (parallelism_ < needed) *this = std::move(fine);
    }
  }
  if (parallelism_ >= leastParallelism) return;
  firstStep_ = {0, strict.rows};
  reads_ = Pattern();
  discard(sequence_);
  parallelism_ = 1;
}

/// A block ends early at a row that reads none of the rows just before it, such as the first of a
/// grid's plane. A block that straddled that row would chain the two planes together.
void SweepSchedule::cut(const Pattern& strict, Side side, Index blockRows) {
  const Index n = strict.rows;
  const auto startsAfresh = [&](Index step) {
    const Index row = sweptRow(side, n, step);
    if (strict.rowLength(row) == 0) return true;
    const Index nearest = side == Side::lower ? strict.start[row + 1] - 1 : strict.start[row];
    return std::abs(row - strict.column[nearest]) > blockRows;
  };
  firstStep_.assign(1, 0);
  for (Index begin = 0; n - begin > blockRows;) {
    Index end = begin + blockRows;
    while (end > begin && !startsAfresh(end)) --end;
    begin = end > begin ? end : begin + blockRows;
    firstStep_.push_back(begin);
  }
  firstStep_.push_back(n);
}

void SweepSchedule::link(const Pattern& strict, Side side, Size weight) {
  const Index n = strict.rows;
  RawArray<Index> blockOfRow(n);
  Array<Index> lastReader(blocks(), -1);
  Array<Size> begins(blocks());
  Array<Size> ends(blocks());
  Size total = 0;
  reads_ = Pattern();
  for (Index block = 0; block < blocks(); ++block) {
    if (block % 64 == 0) checkInterrupt();
    lastReader[block] = block;
    Size work = 0;
    for (Index step = firstStep_[block]; step < firstStep_[block + 1]; ++step) {
      const Index row = sweptRow(side, n, step);
      blockOfRow[row] = block;
      work += weight * (strict.rowLength(row) + workOfRow);
      for (Index p = strict.start[row]; p < strict.start[row + 1]; ++p) {
        const Index source = blockOfRow[strict.column[p]];
        if (lastReader[source] == block) continue;
        lastReader[source] = block;
        reads_.column.push_back(source);
        begins[block] = std::max(begins[block], ends[source]);
      }
    }
    reads_.start.push_back(static_cast<Index>(reads_.column.size()));
    ends[block] = begins[block] + work + workOfHandOver;
    total += work;
  }
  sequence_.resize(blocks());
  std::iota(sequence_.begin(), sequence_.end(), 0);
  std::stable_sort(sequence_.begin(), sequence_.end(),
                   [&](Index a, Index b) { return begins[a] < begins[b]; });
  const Size longestChain = *std::max_element(ends.begin(), ends.end());
  parallelism_ = static_cast<double>(total) / static_cast<double>(longestChain);
}

int SweepSchedule::usefulThreads() const {
  return static_cast<int>(std::min<double>(threadCount(), std::round(parallelism_)));
}

void SweepSchedule::run(int threads, const std::function<void(Index, int)>& body) const {
  if (threads < 2) {
    for (Index block = 0; block < blocks(); ++block) body(block, 0);
    return;
  }
  Scratch<Flag> flags(blocks());
  for (Index block = 0; block < blocks(); ++block) ::new (&flags[block]) Flag;
  // A block is taken only by a running thread, and after all that it reads have been taken. So
  // each wait ends, however few threads turn up.
  alignas(64) std::atomic<Index> next{0};
  alignas(64) std::atomic<bool> failed{false};
  parallelFor(threads, [&](int worker) {
    for (Index turn = next++; turn < blocks(); turn = next++) {
      const Index block = sequence_[turn];
      for (Index p = reads_.start[block]; p < reads_.start[block + 1]; ++p) {
        await(flags[reads_.column[p]]);
      }
      try {
        if (!failed.load(std::memory_order_relaxed)) body(block, worker);
      } catch (...) {
        failed = true;
        flags[block].done.store(true, std::memory_order_release);
        throw;
      }
      flags[block].done.store(true, std::memory_order_release);
    }
  });
}

}  // namespace skewsolve
