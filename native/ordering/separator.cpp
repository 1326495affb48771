#include "ordering/separator.hpp"

#include <algorithm>
#include <vector>

#include "ordering/graph.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

using Sides = RawArray<std::uint8_t>;

constexpr Index coarsestSize = 60;
/// A way of cutting that loses by this factor is not tried again on the sides.
constexpr double clearLoss = 1.1;

/// Calls body(k) for k < count, in parallel if the graph is large enough to repay that.
template <class Body>
void forEachOn(const WeightedGraph& graph, int count, const Body& body) {
  if (partsFor(4 * Size{graph.entries()}) > 1) return parallelFor(count, body);
  for (int k = 0; k < count; ++k) body(k);
}

/// Shares out whole components. One that outweighs all the others gets a side to itself.
Separation separateComponents(const WeightedGraph& graph) {
  LevelSearch search(graph);
  Sides side(graph.rows, Separation::separator);
  Index firstSide = 0;
  for (Index root = 0; root < graph.rows; ++root) {
    if (side[root] != Separation::separator) continue;
    search.searchFrom(root);
    Index weight = 0;
    for (Index k = 0; k < search.reached(); ++k) weight += graph.weight[search[k]];
    const bool fits = firstSide + weight <= graph.totalWeight / 2;
    if (fits) firstSide += weight;
    for (Index k = 0; k < search.reached(); ++k) side[search[k]] = fits ? 0 : 1;
  }
  return {graph, std::move(side)};
}

/// The best level of a search that has reached the whole graph.
Separation cutAtLevel(const WeightedGraph& graph, const LevelSearch& search) {
  Separation trial;
  trial.weight = {0, graph.totalWeight, 0};
  Index best = 0;
  double bestCost = std::numeric_limits<double>::infinity();
  for (Index level = 0; level < search.levels(); ++level) {
    Index weight = 0;
    for (Index k = search.levelStart(level); k < search.levelStart(level + 1); ++k) {
      weight += graph.weight[search[k]];
    }
    trial.weight = {trial.weight[0] + trial.weight[2], trial.weight[1] - weight, weight};
    if (trial.cost() >= bestCost) continue;
    bestCost = trial.cost();
    best = level;
  }
  Sides side(graph.rows, 1);
  for (Index k = 0; k < search.levelStart(best + 1); ++k) {
    side[search[k]] = k < search.levelStart(best) ? 0 : Separation::separator;
  }
  return {graph, std::move(side)};
}

Separation project(const Separation& coarse, const RawArray<Index>& parent,
                   const WeightedGraph& fine) {
  Sides side(fine.rows);
  for (Index v = 0; v < fine.rows; ++v) side[v] = coarse.side[parent[v]];
  return {fine, std::move(side)};
}

/// Keeps the `count` best, without repeats.
void keepBest(std::vector<Separation>& rivals, std::size_t count) {
  std::stable_sort(rivals.begin(), rivals.end(),
                   [](const Separation& a, const Separation& b) { return a.cost() < b.cost(); });
  const auto same = [](const Separation& a, const Separation& b) { return a.cost() == b.cost(); };
  rivals.erase(std::unique(rivals.begin(), rivals.end(), same), rivals.end());
  rivals.resize(std::min(rivals.size(), count));
}

/// Cuts the coarsest graph in several ways, and refines the cuts level by level. Rivals drop out
/// as the levels grow costly.
Separation cutByCoarsening(const WeightedGraph& graph, RandomIndices random) {
  const Index heaviest = std::max(graph.totalWeight / coarsestSize * 2, 2);
  std::vector<Coarsening> levels;
  const auto coarsest = [&]() -> const WeightedGraph& {
    return levels.empty() ? graph : levels.back().graph;
  };
  while (coarsest().rows > coarsestSize) {
    Coarsening next = coarsen(coarsest(), heaviest, random);
    if (next.graph.rows > 0.9 * coarsest().rows) break;
    levels.push_back(std::move(next));
  }

  std::vector<Separation> rivals(std::clamp<int>(graph.rows / 200, 3, 12));
  LevelSearch search(coarsest());
  for (Separation& rival : rivals) {
    search.searchFrom(random.below(coarsest().rows));
    if (search.reached() < coarsest().rows) return separateComponents(graph);
    rival = cutAtLevel(coarsest(), search);
  }
  for (RawArray<Index> parent;;) {
    forEachOn(graph, static_cast<int>(rivals.size()), [&](int k) {
      if (!parent.empty()) rivals[k] = project(rivals[k], parent, coarsest());
      SeparatorRefiner(coarsest().rows).refine(coarsest(), rivals[k]);
    });
    if (levels.empty()) break;
    parent = std::move(levels.back().parent);
    levels.pop_back();
    keepBest(rivals, std::max<std::size_t>(graph.rows / coarsest().rows / 4, 1));
  }
  keepBest(rivals, 1);
  return std::move(rivals[0]);
}

Separation cutByLevels(const WeightedGraph& graph, bool swept) {
  LevelSearch search(graph);
  search.searchFromPeriphery(graph.rows - 1, swept ? 0 : 1);
  if (search.reached() < graph.rows) return separateComponents(graph);
  Separation level = cutAtLevel(graph, search);
  SeparatorRefiner(graph.rows).refine(graph, level);
  return level;
}

}  // namespace

Cut findSeparator(const WeightedGraph& graph, Cutting cutting, bool swept, std::uint64_t seed) {
  const RandomIndices random(seed);
  if (cutting == Cutting::levels) {
    return {cutByLevels(graph, swept), cutting};
  }
  if (cutting == Cutting::coarsening) return {cutByCoarsening(graph, random), cutting};

  std::array<Separation, 2> found;
  forEachOn(graph, 2, [&](int k) {
    found[k] = k == 0 ? cutByCoarsening(graph, random) : cutByLevels(graph, swept);
  });
  auto& [multilevel, level] = found;
  if (level.cost() > clearLoss * multilevel.cost()) cutting = Cutting::coarsening;
  return {std::move(level.cost() < multilevel.cost() ? level : multilevel), cutting};
}

}  // namespace skewsolve
