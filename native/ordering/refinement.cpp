#include "ordering/refinement.hpp"

#include <algorithm>
#include <utility>

#include "base/interrupt.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;
constexpr std::uint8_t separator = Separation::separator;
constexpr int mostSweeps = 12;
/// A sweep ends after this many moves without a new best, or when the cost has risen by this
/// factor.
constexpr std::size_t mostFruitlessMoves = 400;
constexpr double steepestClimb = 1.3;

}  // namespace

Separation::Separation(const WeightedGraph& graph, RawArray<std::uint8_t> sides)
    : side(std::move(sides)) {
  Index second = 0;
  for (Index v = 0; v < graph.rows; ++v) {
    second += side[v] == 1 ? graph.weight[v] : 0;
    if (side[v] != separator) continue;
    boundary.push_back(v);
    weight[separator] += graph.weight[v];
  }
  weight[1] = second;
  weight[0] = graph.totalWeight - second - weight[separator];
}

double Separation::cost() const {
  if (weight[0] == 0 || weight[1] == 0) return std::numeric_limits<double>::infinity();
  const double sides = static_cast<double>(weight[0]) + weight[1];
  return weight[separator] * sides * sides / (4.0 * weight[0] * weight[1]);
}

void SeparatorRefiner::offer(const WeightedGraph& graph, Index v) {
  constexpr Size zeroGain = buckets * 3 / 4;
  const Size gain = graph.weight[v] - pull_[v] + (zeroGain << gainShift_);
  const auto bucket =
      static_cast<int>(std::min<Size>(std::max<Size>(gain, 0) >> gainShift_, buckets - 1));
  offers_.push_back({v, std::exchange(firstOffer_[bucket], static_cast<Index>(offers_.size()))});
  topBucket_ = std::max(topBucket_, bucket);
}

Index SeparatorRefiner::takeBest(const Separation& separation) {
  for (; topBucket_ >= 0; --topBucket_) {
    for (Index& first = firstOffer_[topBucket_]; first != none;) {
      const Offer best = offers_[first];
      first = best.next;
      if (separation.side[best.vertex] == separator) return best.vertex;
    }
  }
  return none;
}

/// Moves separator vertices to one side, best first, pulling their neighbours on the other side
/// into the separator; then goes back to the best state seen. True if that is a new one.
bool SeparatorRefiner::sweep(const WeightedGraph& graph, Separation& separation, std::uint8_t to) {
  const std::uint8_t from = 1 - to;
  std::uint8_t* side = separation.side.data();
  const Index* start = graph.start.data();
  const Index* column = graph.column.data();
  const Index* weight = graph.weight.data();
  firstOffer_.fill(none);
  topBucket_ = -1;
  offers_.clear();
  changes_.clear();
  for (const Index v : separation.boundary) {
    Index pull = 0;
    for (Index p = start[v]; p < start[v + 1]; ++p)
      pull += (side[column[p]] == from) * weight[column[p]];
    pull_[v] = pull;
    offer(graph, v);
  }

  const auto pullIn = [&](Index u) {
    side[u] = separator;
    separation.weight[from] -= weight[u];
    separation.weight[separator] += weight[u];
    changes_.push_back(u);
    Index pull = 0;
    for (Index p = start[u], last = start[u + 1]; p < last; ++p) {
      const Index t = column[p];
      pull += (side[t] == from) * weight[t];
      if (side[t] != separator) continue;
      pull_[t] -= weight[u];
      offer(graph, t);
    }
    pull_[u] = pull;
    offer(graph, u);
  };

  const std::size_t patience =
      std::min<std::size_t>(8 + separation.boundary.size(), mostFruitlessMoves);
  double bestCost = separation.cost();
  std::array<Index, 3> bestWeight = separation.weight;
  std::size_t bestChanges = 0;
  for (std::size_t fruitless = 0; fruitless < patience; ++fruitless) {
    const Index v = takeBest(separation);
    if (v == none) break;
    if (changes_.size() % 1024 == 1023) checkInterrupt();
    side[v] = to;
    separation.weight[separator] -= weight[v];
    separation.weight[to] += weight[v];
    changes_.push_back(v);
    for (Index p = start[v]; p < start[v + 1]; ++p) {
      if (side[column[p]] == from) pullIn(column[p]);
    }
    const double cost = separation.cost();
    if (cost < bestCost) {
      bestCost = cost;
      bestWeight = separation.weight;
      bestChanges = changes_.size();
      fruitless = 0;
    } else if (cost > steepestClimb * bestCost) {
      break;
    }
  }

  for (; changes_.size() > bestChanges; changes_.pop_back()) {
    std::uint8_t& changed = side[changes_.back()];
    changed = changed == to ? separator : from;
  }
  separation.weight = bestWeight;
  Array<Index>& boundary = separation.boundary;
  boundary.insert(boundary.end(), changes_.begin(), changes_.end());
  const auto moved = [&](Index v) { return side[v] != separator; };
  boundary.erase(std::remove_if(boundary.begin(), boundary.end(), moved), boundary.end());
  return bestChanges > 0;
}

void SeparatorRefiner::refine(const WeightedGraph& graph, Separation& separation) {
  gainShift_ = std::max(std::ilogb(graph.totalWeight / graph.rows) - 2, 0);
  std::uint8_t to = separation.weight[0] < separation.weight[1] ? 0 : 1;
  for (int sweeps = 0, idle = 0; sweeps < mostSweeps && idle < 2; ++sweeps, to = 1 - to) {
    idle = sweep(graph, separation, to) ? 0 : idle + 1;
  }
}

}  // namespace skewsolve
