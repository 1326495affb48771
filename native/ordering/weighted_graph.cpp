#include "ordering/weighted_graph.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/interrupt.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;

/// mate[v] = v for a vertex left alone. Vertices are visited at random within blocks, which avoids
/// the bias of a sweep and keeps its locality.
template <bool Weighted>
Array<Index> matchHeavyEdges(const WeightedGraph& graph, Index heaviest, RandomIndices& random) {
  constexpr Index block = 1024;
  Array<Index> mate(graph.rows, none);
  std::array<Index, block> visit;
  Index alone = 0;
  for (Size first = 0; first < graph.rows; first += block) {
    if (first > 0) checkInterrupt();
    const auto count = static_cast<Index>(std::min<Size>(block, graph.rows - first));
    for (Index k = 0; k < count; ++k) {
      visit[k] = static_cast<Index>(first + k);
      std::swap(visit[k], visit[random.below(k + 1)]);
    }
    for (Index k = 0; k < count; ++k) {
      const Index v = visit[k];
      if (mate[v] != none) continue;
      const Index room = heaviest - graph.weight[v];
      Index best = v;
      Index bestWeight = 0;
      for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) {
        const Index u = graph.column[p];
        const Index free = (mate[u] == none) & (graph.weight[u] <= room);
        const Index weight = (Weighted ? graph.edgeWeight[p] : 1) * free;
        best = weight > bestWeight ? u : best;
        bestWeight = std::max(weight, bestWeight);
      }
      mate[v] = best;
      mate[best] = v;
      alone += best == v;
    }
  }
  if (alone < graph.rows / 3) return mate;

  // Around hubs few edges can be matched, so join lone vertices that share a neighbour.
  for (Index hub = 0; hub < graph.rows; ++hub) {
    Index waiting = none;
    for (Index p = graph.start[hub]; p < graph.start[hub + 1]; ++p) {
      const Index v = graph.column[p];
      if (mate[v] != v || graph.weight[v] > heaviest / 2) continue;
      if (waiting != none) std::swap(mate[v], mate[waiting]);
      waiting = waiting == none ? v : none;
    }
  }
  return mate;
}

template <bool Weighted>
Coarsening contractMates(const WeightedGraph& graph, const Array<Index>& mate) {
  Coarsening result;
  result.parent.resize(graph.rows);
  RawArray<Index> leader(static_cast<Size>(graph.rows) + 1);
  Index count = 0;
  for (Index v = 0; v < graph.rows; ++v) {
    leader[count] = v;
    count += mate[v] >= v;
  }
  for (Index c = 0; c < count; ++c) result.parent[leader[c]] = result.parent[mate[leader[c]]] = c;

  WeightedGraph& coarse = result.graph;
  coarse.rows = coarse.cols = count;
  coarse.totalWeight = graph.totalWeight;
  coarse.start.resize(static_cast<Size>(count) + 1);
  coarse.weight.resize(count);
  coarse.column.resize(static_cast<Size>(graph.entries()) + 1);
  coarse.edgeWeight.resize(coarse.column.size());
  Array<Index> sum(count);
  Index* column = coarse.column.data();
  Index end = 0;
  for (Index c = 0; c < count; ++c) {
    if (c % 4096 == 4095) checkInterrupt();
    const auto gather = [&](Index v) {
      coarse.weight[c] += graph.weight[v];
      for (Index p = graph.start[v], last = graph.start[v + 1]; p < last; ++p) {
        const Index u = result.parent[graph.column[p]];
        column[end] = u;
        end += sum[u] == 0;
        sum[u] += Weighted ? graph.edgeWeight[p] : 1;
      }
    };
    sum[c] = 1;  // Keeps the edge between the two mates off the list.
    gather(leader[c]);
    if (mate[leader[c]] != leader[c]) gather(mate[leader[c]]);
    sum[c] = 0;
    for (Index p = coarse.start[c]; p < end; ++p) {
      coarse.edgeWeight[p] = std::exchange(sum[column[p]], 0);
    }
    coarse.start[c + 1] = end;
  }
  coarse.column.resize(end);
  coarse.edgeWeight.resize(end);
  return result;
}

}  // namespace

Coarsening coarsen(const WeightedGraph& graph, Index heaviest, RandomIndices& random) {
  return withFlag(!graph.edgeWeight.empty(), [&](auto weighted) {
    constexpr bool Weighted = decltype(weighted)::value;
    return contractMates<Weighted>(graph, matchHeavyEdges<Weighted>(graph, heaviest, random));
  });
}

}  // namespace skewsolve
