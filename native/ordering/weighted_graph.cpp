#include "ordering/weighted_graph.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;

/// Matches the vertices of [begin, end) among themselves, and returns how many stay alone. They are
/// visited at random within blocks, which avoids the bias of a sweep and keeps its locality.
template <bool Weighted>
Index matchRange(const WeightedGraph& graph, Index begin, Index end, Index heaviest,
                 RandomIndices random, Index* mate) {
  constexpr Index block = 1024;
  std::array<Index, block> visit;
  Index alone = 0;
  for (Size first = begin; first < end; first += block) {
    if (first > 0) checkInterrupt();
    const auto count = static_cast<Index>(std::min<Size>(block, end - first));
    for (Index k = 0; k < count; ++k) {
      visit[k] = static_cast<Index>(first + k);
      std::swap(visit[k], visit[random.below(k + 1)]);
    }
    for (Index k = 0; k < count; ++k) {
      const Index v = visit[k];
      prefetchRows(graph, visit.data(), k, count);
      if (mate[v] != none) continue;
      mate[v] = v;
      const Index room = heaviest - graph.weight[v];
      Index best = v;
      Index bestWeight = 0;
      for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) {
        const Index neighbour = graph.column[p];
        const Index u = (neighbour >= begin) & (neighbour < end) ? neighbour : v;
        const Index free = (mate[u] == none) & (graph.weight[u] <= room);
        const Index weight = (Weighted ? graph.edgeWeight[p] : 1) * free;
        best = weight > bestWeight ? u : best;
        bestWeight = std::max(weight, bestWeight);
        if (!Weighted && free != 0) break;
      }
      mate[v] = best;
      mate[best] = v;
      alone += best == v;
    }
  }
  return alone;
}

/// mate[v] = v for a vertex left alone. The ranges do not depend on the number of threads.
template <bool Weighted>
Array<Index> matchHeavyEdges(const WeightedGraph& graph, Index heaviest, RandomIndices& random) {
  const int ranges = std::clamp(graph.rows / 16384, 1, 16);
  const Index seed = random.below(maxIndex);
  Array<Index> mate(graph.rows, none);
  const Index alone = parallelSum(ranges, [&](int k) {
    const auto at = [&](int part) {
      return static_cast<Index>(partStart(graph.rows, part, ranges));
    };
    return matchRange<Weighted>(graph, at(k), at(k + 1), heaviest, RandomIndices(Size{seed} + k),
                                mate.data());
  });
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

/// Writes the coarse rows [begin, end) from position `at` on, and where each ends.
template <bool Weighted>
void mergeRows(const WeightedGraph& graph, const Array<Index>& mate, const Index* leader,
               Index begin, Index end, Index at, Coarsening& result) {
  WeightedGraph& coarse = result.graph;
  Array<Index> sum(coarse.rows);
  Index* column = coarse.column.data();
  for (Index c = begin; c < end; ++c) {
    if (c % 4096 == 4095) checkInterrupt();
    const Index first = at;
    const auto gather = [&](Index v) {
      coarse.weight[c] += graph.weight[v];
      for (Index p = graph.start[v], last = graph.start[v + 1]; p < last; ++p) {
        const Index u = result.parent[graph.column[p]];
        column[at] = u;
        at += sum[u] == 0;
        sum[u] += Weighted ? graph.edgeWeight[p] : 1;
      }
    };
    sum[c] = 1;  // Keeps the edge between the two mates off the list.
    gather(leader[c]);
    if (mate[leader[c]] != leader[c]) gather(mate[leader[c]]);
    sum[c] = 0;
    for (Index p = first; p < at; ++p) coarse.edgeWeight[p] = std::exchange(sum[column[p]], 0);
    coarse.start[c + 1] = at;
  }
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

  // Each thread writes where its rows would begin if no edges merged, and the gaps are then closed.
  const int parts = partsFor(graph.entries());
  const auto firstRow = [&](int part) { return static_cast<Index>(partStart(count, part, parts)); };
  Array<Index> room(parts + 1);
  for (int part = 0; part < parts; ++part) {
    room[part + 1] = room[part];
    for (Index c = firstRow(part), end = firstRow(part + 1); c < end; ++c) {
      const Index v = leader[c];
      result.parent[v] = result.parent[mate[v]] = c;
      room[part + 1] += graph.rowLength(v) + (mate[v] == v ? 0 : graph.rowLength(mate[v]));
    }
  }

  WeightedGraph& coarse = result.graph;
  coarse.rows = coarse.cols = count;
  coarse.totalWeight = graph.totalWeight;
  coarse.start.resize(static_cast<Size>(count) + 1);
  coarse.weight.resize(count);
  coarse.column.resize(graph.entries());
  coarse.edgeWeight.resize(graph.entries());
  parallelFor(parts, [&](int part) {
    mergeRows<Weighted>(graph, mate, leader.data(), firstRow(part), firstRow(part + 1), room[part],
                        result);
  });
  for (int part = 1; part < parts; ++part) {
    const Index to = coarse.start[firstRow(part)];
    const Index gap = room[part] - to;
    for (Index c = firstRow(part), end = firstRow(part + 1); c < end; ++c)
      coarse.start[c + 1] -= gap;
    const std::size_t bytes = (coarse.start[firstRow(part + 1)] - to) * sizeof(Index);
    for (Index* data : {coarse.column.data(), coarse.edgeWeight.data()}) {
      std::memmove(data + to, data + room[part], bytes);
    }
  }
  coarse.column.resize(coarse.entries());
  coarse.edgeWeight.resize(coarse.entries());
  return result;
}

}  // namespace

WeightedGraph subgraph(const WeightedGraph& graph, const Array<Index>& vertices) {
  WeightedGraph part{subgraph(static_cast<const Pattern&>(graph), vertices), {}, {}, 0};
  part.weight.reserve(vertices.size());
  for (const Index v : vertices) {
    part.weight.push_back(graph.weight[v]);
    part.totalWeight += graph.weight[v];
  }
  return part;
}

Coarsening coarsen(const WeightedGraph& graph, Index heaviest, RandomIndices& random) {
  return withFlag(!graph.edgeWeight.empty(), [&](auto weighted) {
    constexpr bool Weighted = decltype(weighted)::value;
    return contractMates<Weighted>(graph, matchHeavyEdges<Weighted>(graph, heaviest, random));
  });
}

}  // namespace skewsolve
