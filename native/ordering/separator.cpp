#include "ordering/separator.hpp"

#include <algorithm>
#include <vector>

#include "ordering/graph.hpp"

namespace skewsolve {
namespace {

using Sides = RawArray<std::uint8_t>;

constexpr Index coarsestSize = 60;
/// On smaller graphs a refined level of a search is about as good as a multilevel cut.
constexpr Index worthCoarsening = 500;

/// Shares out whole components. One that outweighs all the others gets a side to itself.
Separation separateComponents(const WeightedGraph& graph, LevelSearch& search) {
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
Separation cutByCoarsening(const WeightedGraph& graph, SeparatorRefiner& refiner,
                           RandomIndices& random) {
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
    rival = cutAtLevel(coarsest(), search);
    refiner.refine(coarsest(), rival);
  }
  while (!levels.empty()) {
    const RawArray<Index> parent = std::move(levels.back().parent);
    levels.pop_back();
    keepBest(rivals, std::max<std::size_t>(graph.rows / coarsest().rows / 4, 1));
    for (Separation& rival : rivals) {
      rival = project(rival, parent, coarsest());
      refiner.refine(coarsest(), rival);
    }
  }
  keepBest(rivals, 1);
  return std::move(rivals[0]);
}

}  // namespace

Separation findSeparator(const WeightedGraph& graph, std::uint64_t seed) {
  LevelSearch search(graph);
  search.searchFromPeriphery(0, 1);
  if (search.reached() < graph.rows) return separateComponents(graph, search);

  // On regular grids the diagonal levels of a search are smaller than any cut that coarsening
  // finds.
  SeparatorRefiner refiner(graph.rows);
  Separation level = cutAtLevel(graph, search);
  refiner.refine(graph, level);
  if (graph.rows < worthCoarsening) return level;
  RandomIndices random(seed);
  Separation multilevel = cutByCoarsening(graph, refiner, random);
  return std::move(level.cost() < multilevel.cost() ? level : multilevel);
}

}  // namespace skewsolve
