#include "mpi/coarsening.hpp"

namespace skewsolve::mpi {
namespace {

constexpr Index leftOut = -1;
constexpr Index waiting = -2;

/// Grows each aggregate breadth first, along strong couplings, from the first unknown still free.
class Aggregation {
 public:
  Aggregation(const Entries& block, Index rows, Index size)
      : block_(block),
        start_(rowStarts(block, 0, rows)),
        denseLength_(100 + 20 * start_.back() / (Size{rows} + 1)),
        phase_(rows),
        isStrong_(block.size()),
        aggregateOf_(rows) {
    for (Index i = 0; i < rows; ++i) aggregateOf_[i] = weigh(i) ? waiting : leftOut;
    for (Index i = 0; i < rows; ++i) {
      if (aggregateOf_[i] == waiting) growFrom(i, size);
    }
  }

  Index count() const { return count_; }
  Index aggregateOf(Index i) const { return aggregateOf_[i]; }
  /// The factor of modulus 1 that makes a row's diagonal positive.
  Complex phase(Index i) const { return phase_[i]; }

 private:
  /// Marks the strong couplings of a row, which oppose its diagonal. Returns whether they cancel
  /// much of it, for only then does a constant on an aggregate have little energy.
  bool weigh(Index i) {
    constexpr double strongShare = 0.25;
    constexpr double leastCancelled = 0.3;
    Complex diagonal{};
    for (Size p = start_[i]; p < start_[i + 1]; ++p) {
      if (block_[p].column == i) diagonal = block_[p].value;
    }
    const double size = magnitude(diagonal);
    if (size == 0 || start_[i + 1] - start_[i] > denseLength_) return false;
    phase_[i] = {diagonal.re / size, -diagonal.im / size};
    const auto pull = [&](Size p) { return std::max(0.0, -(phase_[i] * block_[p].value).re); };
    double strongest = 0;
    double total = 0;
    for (Size p = start_[i]; p < start_[i + 1]; ++p) {
      strongest = std::max(strongest, pull(p));
      total += pull(p);
    }
    for (Size p = start_[i]; p < start_[i + 1]; ++p) {
      isStrong_[p] = pull(p) > strongShare * strongest;
    }
    return total > leastCancelled * size;
  }

  /// A fragment between earlier aggregates joins one of those. A whole component is left out, since
  /// a constant on it may be a null vector.
  void growFrom(Index seed, Index size) {
    Index neighbour = leftOut;
    members_.assign(1, seed);
    aggregateOf_[seed] = count_;
    const auto memberCount = [&] { return static_cast<Index>(members_.size()); };
    for (Index head = 0; head < memberCount() && memberCount() < size; ++head) {
      for (Size p = start_[members_[head]]; p < start_[members_[head] + 1]; ++p) {
        const Index j = block_[p].column;
        if (isStrong_[p] == 0) continue;
        if (aggregateOf_[j] == waiting) {
          aggregateOf_[j] = count_;
          members_.push_back(j);
        } else if (neighbour == leftOut && aggregateOf_[j] != count_) {
          neighbour = aggregateOf_[j];
        }
      }
    }
    const bool isFragment = 4 * memberCount() < size && neighbour != leftOut;
    if (isFragment || isComponent()) {
      for (const Index i : members_) aggregateOf_[i] = neighbour;
    } else {
      ++count_;
    }
  }

  bool isComponent() const {
    const auto isInside = [&](const Entry& entry) { return aggregateOf_[entry.column] == count_; };
    return std::all_of(members_.begin(), members_.end(), [&](Index i) {
      return std::all_of(block_.begin() + start_[i], block_.begin() + start_[i + 1], isInside);
    });
  }

  const Entries& block_;
  Array<Size> start_;
  Size denseLength_;
  Array<Complex> phase_;
  Array<std::uint8_t> isStrong_;
  Array<Index> aggregateOf_;
  Array<Index> members_;
  Index count_ = 0;
};

}  // namespace

Aggregates aggregate(const Entries& block, const Array<double>& rowSizes, Index size) {
  // Dividing each row by its 1-norm brings the spectrum into the unit disc.
  constexpr double weight = 4.0 / 3;
  World& world = World::instance();
  const auto rows = static_cast<Index>(rowSizes.size());
  const Aggregation aggregation(block, rows, size);

  Array<double> counts(world.size());
  counts[world.rank()] = aggregation.count();
  world.reduce(MPI_SUM, counts.data(), world.size());
  Aggregates found{Offsets(1), {}, Array<Complex>(rows)};
  for (const double count : counts) {
    found.offsets.push_back(found.offsets.back() + static_cast<Index>(count));
  }
  found.indicator.reserve(rows);
  for (Index i = 0; i < rows; ++i) {
    if (aggregation.aggregateOf(i) == leftOut) continue;
    found.indicator.push_back({i, found.offsets[world.rank()] + aggregation.aggregateOf(i), 1});
    found.damping[i] = weight / rowSizes[i] * aggregation.phase(i);
  }
  return found;
}

}  // namespace skewsolve::mpi
