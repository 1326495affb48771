#include "sparse/nodes.hpp"

#include <algorithm>
#include <array>

#include "base/interrupt.hpp"

namespace skewsolve {
namespace {

/// Rows with no entry off the diagonal, as supports leave them, say nothing about their neighbours.
constexpr float unknown = -1;

/// Compares each row that it is shown with the one shown before.
class Likeness {
 public:
  explicit Likeness(const Pattern& a) : a_(a), seenAt_(a.cols, -1) {}

  /// The share of their columns that the two rows have in common.
  float toPrevious(Index i) {
    const Index* begin = a_.column.data() + a_.start[i];
    const Index* end = begin + a_.rowLength(i);
    const Index* before = a_.column.data() + a_.start[previous_];
    const Index lengthBefore = a_.rowLength(std::exchange(previous_, i));
    const bool telling = time_ > 0 && std::min(a_.rowLength(i), lengthBefore) > 1;
    if (telling && std::equal(begin, end, before, before + lengthBefore)) return 1;
    const Index last = time_++;
    Index shared = 0;
    for (const Index* j = begin; j < end; ++j)
      shared += std::exchange(seenAt_[*j], last + 1) == last;
    if (!telling) return unknown;
    return static_cast<float>(shared) / static_cast<float>(a_.rowLength(i) - shared + lengthBefore);
  }

 private:
  const Pattern& a_;
  Array<Index> seenAt_;
  Index previous_ = 0;
  Index time_ = 0;
};

/// The runs of one length, in a sample, whose rows are much more alike than those at their ends.
struct Runs {
  /// How many rows they cover, and how many of those are in runs of nearly equal rows.
  Index rows = 0;
  Index equalRows = 0;
  /// Sums, over those rows, of the least likeness within the run and the larger at its ends.
  float within = 0;
  float across = 0;
};

struct Survey {
  std::array<Runs, largestNode + 1> bySize;
  Index rows = 0;

  /// Looks at the runs that begin in rows `begin` … `end` − 1.
  void add(const Pattern& a, Likeness& likeness, Index begin, Index end) {
    // Bilinear and trilinear elements on a regular grid, where most cancels, reach 0.44.
    constexpr float leastLikeness = 0.35F;
    constexpr float nearlyEqual = 0.85F;
    constexpr float contrast = 1.25F;
    Array<float> alike(end - begin + largestNode);
    if (end > 0) likeness.toPrevious(std::max(begin - 1, 0));
    for (Size i = std::max(begin, 1); i < std::min<Size>(Size{end} + largestNode, a.rows); ++i) {
      alike[i - begin] = likeness.toPrevious(static_cast<Index>(i));
    }
    for (Index k = 0; k < end - begin; ++k) {
      if (a.rowLength(begin + k) > 1) ++rows;
      float within = 1;
      for (Index size = 2; size <= largestNode; ++size) {
        within = std::min(within, alike[k + size - 1]);
        if (within < leastLikeness) break;
        const float across = std::max({alike[k], alike[k + size], 0.0F});
        if (within < contrast * across) continue;
        Runs& runs = bySize[size];
        runs.rows += size;
        if (within >= nearlyEqual) runs.equalRows += size;
        runs.within += static_cast<float>(size) * within;
        runs.across += static_cast<float>(size) * across;
      }
    }
  }

  /// 1 if there are no nodes. Chance makes loose runs on any mesh, so those must cover more.
  Index nodeSize() const {
    Index best = 1;
    Index equalRows = 0;
    for (Index size = 2; size <= largestNode; ++size) {
      equalRows += bySize[size].equalRows;
      if (bySize[size].rows > bySize[best].rows) best = size;
    }
    return 2 * equalRows > rows || 10 * bySize[best].rows > 7 * rows ? best : 1;
  }
};

Survey survey(const Pattern& a) {
  constexpr Index windows = 32;
  constexpr Index window = 30;
  Survey sample;
  Likeness likeness(a);
  if (a.rows <= windows * window) {
    sample.add(a, likeness, 0, a.rows);
    return sample;
  }
  for (Size k = 1; k <= windows; ++k) {
    constexpr Size stride = 2654435761;  // A prime, so that no grid line is favoured.
    const auto begin = static_cast<Index>(k * stride % (a.rows - window));
    sample.add(a, likeness, begin, begin + window);
  }
  return sample;
}

/// The cuts, by dynamic programming, that keep the most likeness above the sample's middle inside
/// nodes of at most `size` rows. A smaller node pays a toll, which settles doubtful places.
Array<Index> bestCuts(const Pattern& a, Index size, const Runs& runs) {
  const double middle = 0.5 * (runs.within + runs.across) / runs.rows;
  const double toll = 0.2 * (runs.within - runs.across) / runs.rows;
  // These go back from the row in hand: the gain of joining it to the one before, and the best
  // total.
  std::array<double, largestNode> gain{};
  std::array<double, largestNode> total{};
  Likeness likeness(a);
  RawArray<std::uint8_t> lastSize(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 8192 == 0) checkInterrupt();
    const float alike = likeness.toPrevious(i);
    for (Index k = largestNode - 1; k > 0; --k) gain[k] = gain[k - 1];
    gain[0] = alike == unknown ? 0 : alike - middle;
    double best = std::numeric_limits<double>::lowest();
    double inside = 0;
    for (Index length = 1; length <= std::min(size, i + 1); ++length) {
      const double sum = total[length - 1] + inside - (length < size ? toll : 0);
      if (sum > best) {
        best = sum;
        lastSize[i] = static_cast<std::uint8_t>(length);
      }
      inside += gain[length - 1];
    }
    for (Index k = largestNode - 1; k > 0; --k) total[k] = total[k - 1];
    total[0] = best;
  }
  Array<Index> cuts{a.rows};
  while (cuts.back() > 0) cuts.push_back(cuts.back() - lastSize[cuts.back() - 1]);
  std::reverse(cuts.begin(), cuts.end());
  return cuts;
}

}  // namespace

Nodes findNodes(const Pattern& a) {
  constexpr Index fewestRows = 24;  // With fewer, the ends of a chain pass for nodes.
  if (a.rows != a.cols || a.rows < fewestRows) return {};
  const Survey sample = survey(a);
  const Index size = sample.nodeSize();
  if (size == 1) return {};
  return {bestCuts(a, size, sample.bySize[size]), size};
}

Nodes uniformNodes(Index unknowns, Index size) {
  Nodes nodes{Array<Index>(Size{unknowns} / size + 1), size};
  for (Index k = 0; k < nodes.count(); ++k) nodes.start[k + 1] = nodes.start[k] + size;
  return nodes;
}

Array<Index> nodeOfUnknowns(const Nodes& nodes) {
  Array<Index> nodeOf(nodes.found() ? nodes.start.back() : 0);
  for (Index k = 0; k < nodes.count(); ++k) {
    std::fill(nodeOf.begin() + nodes.start[k], nodeOf.begin() + nodes.start[k + 1], k);
  }
  return nodeOf;
}

}  // namespace skewsolve
