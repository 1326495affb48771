#include "factor/multigrid/chunks.hpp"

#include <algorithm>
#include <numeric>

namespace skewsolve::multigrid {
namespace {

constexpr int mostChunks = 64;
/// The numbers in a chunk that is worth handing to another thread.
constexpr Size leastWork = 20000;

/// The first and the last column that some rows touch.
struct Reach {
  Index first = maxIndex;
  Index last = -1;

  void include(Index from, Index to) {
    first = std::min(first, from);
    last = std::max(last, to);
  }
};

/// Such that the chunks hold about equal numbers of rows plus entries.
Index firstRowOf(const Pattern& a, int chunk, int chunks) {
  const Size share = (Size{a.entries()} + a.rows) * chunk / chunks;
  const Index* start = a.start.data();
  const auto isBefore = [&](const Index& entry) { return entry + (&entry - start) < share; };
  return static_cast<Index>(std::partition_point(start, start + a.rows, isBefore) - start);
}

bool onlyNeighboursMeet(const std::vector<Reach>& reach) {
  Index last = -1;
  for (std::size_t k = 2; k < reach.size(); ++k) {
    last = std::max(last, reach[k - 2].last);
    if (reach[k].first <= last) return false;
  }
  return true;
}

}  // namespace

Chunks::Chunks(const Pattern& a, Size weight) : start_{0, a.rows} {
  int count = mostChunks;
  while (count * leastWork > weight * a.entries()) count /= 2;
  if (count < 4) return;
  std::vector<Reach> reach(count);
  parallelFor(count, [&](int k) {
    Reach own;
    for (Index i = firstRowOf(a, k, count), end = firstRowOf(a, k + 1, count); i < end; ++i) {
      if (a.rows == a.cols) own.include(i, i);
      if (a.rowLength(i) > 0) own.include(a.column[a.start[i]], a.column[a.start[i + 1] - 1]);
    }
    reach[k] = own;
  });
  while (!onlyNeighboursMeet(reach)) {
    count /= 2;
    if (count < 4) return;
    for (std::size_t k = 0; k < reach.size() / 2; ++k) {
      reach[k] = reach[2 * k];
      reach[k].include(reach[2 * k + 1].first, reach[2 * k + 1].last);
    }
    reach.resize(count);
  }
  start_.resize(count + 1);
  for (int k = 0; k <= count; ++k) start_[k] = firstRowOf(a, k, count);
}

Pattern Chunks::earlierPattern(const Pattern& a) const {
  Pattern lower{a.rows, a.cols, Array<Index>(Size{a.rows} + 1), {}};
  forEarlierEntries(
      a, [&](Index i, const EarlierEntries& earlier) { lower.start[i + 1] = earlier.count(); });
  std::partial_sum(lower.start.begin(), lower.start.end(), lower.start.begin());
  lower.column.resize(lower.entries());
  forEarlierEntries(a, [&](Index i, const EarlierEntries& earlier) {
    earlier.forEach(lower.start[i],
                    [&](Index from, Index to) { lower.column[to] = a.column[from]; });
  });
  return lower;
}

}  // namespace skewsolve::multigrid
