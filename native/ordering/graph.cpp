#include "ordering/graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/interrupt.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve {
namespace {

Pattern emptyGraph(Index vertices, Size expectedEntries) {
  Pattern graph;
  graph.rows = graph.cols = vertices;
  graph.start.reserve(static_cast<Size>(vertices) + 1);
  graph.column.reserve(expectedEntries);
  return graph;
}

void endVertex(Pattern& graph) {
  if (graph.start.size() % 4096 == 0) checkInterrupt();
  graph.start.push_back(checkedIndex(graph.column.size(), "edges in the graph"));
}

Pattern transposedPattern(const Pattern& a) {
  Pattern t = emptyGraph(a.rows, a.entries());
  t.start.assign(static_cast<Size>(a.rows) + 1, 0);
  for (Index p = 0; p < a.entries(); ++p) ++t.start[a.column[p] + 1];
  std::partial_sum(t.start.begin(), t.start.end(), t.start.begin());
  t.column.resize(a.entries());
  Array<Index> next(t.start);
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) t.column[next[a.column[p]]++] = i;
  }
  return t;
}

}  // namespace

Pattern adjacency(const Pattern& a) {
  const Pattern t = transposedPattern(a);
  Pattern graph = emptyGraph(a.rows, a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    Index p = a.start[i];
    Index q = t.start[i];
    while (p < a.start[i + 1] || q < t.start[i + 1]) {
      const Index inRow = p < a.start[i + 1] ? a.column[p] : a.cols;
      const Index inColumn = q < t.start[i + 1] ? t.column[q] : a.cols;
      const Index j = std::min(inRow, inColumn);
      p += inRow == j;
      q += inColumn == j;
      if (j != i) graph.column.push_back(j);
    }
    endVertex(graph);
  }
  return graph;
}

Pattern withoutDiagonal(const Pattern& a) {
  Pattern graph = emptyGraph(a.rows, 0);
  graph.column.resize(a.entries());
  Index end = 0;
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 8192 == 0) checkInterrupt();
    for (Index p = a.start[i], last = a.start[i + 1]; p < last; ++p) {
      const Index j = a.column[p];
      graph.column[end] = j;
      end += j != i;
    }
    graph.start.push_back(end);
  }
  graph.column.resize(end);
  return graph;
}

Permutation identityOrder(Index n) {
  Permutation order(n);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

Index denseDegree(Index vertices) { return static_cast<Index>(10 * std::sqrt(vertices)); }

Array<Index> sparseVertices(const Pattern& graph) {
  Array<Index> sparse;
  sparse.reserve(graph.rows);
  for (Index v = 0, limit = denseDegree(graph.rows); v < graph.rows; ++v) {
    if (graph.rowLength(v) <= limit) sparse.push_back(v);
  }
  return sparse;
}

Pattern subgraph(const Pattern& graph, const Array<Index>& vertices) {
  const auto count = static_cast<Index>(vertices.size());
  Array<Index> place(graph.rows, -1);
  Size entries = 0;
  for (Index k = 0; k < count; ++k) {
    place[vertices[k]] = k;
    entries += graph.rowLength(vertices[k]);
  }
  Pattern part = emptyGraph(count, 0);
  part.column.resize(entries + 1);
  Index end = 0;
  for (const Index v : vertices) {
    for (Index p = graph.start[v], last = graph.start[v + 1]; p < last; ++p) {
      const Index u = place[graph.column[p]];
      part.column[end] = u;
      end += u >= 0;
    }
    if (part.start.size() % 4096 == 0) checkInterrupt();
    part.start.push_back(end);
  }
  part.column.resize(end);
  return part;
}

Pattern renumbered(const Pattern& graph, const Permutation& order) {
  const Permutation place = inverse(order);
  Pattern result = emptyGraph(graph.rows, 0);
  for (const Index v : order) result.start.push_back(result.start.back() + graph.rowLength(v));
  result.column.resize(graph.entries());
  parallelRanges(graph.rows, graph.entries(), [&](Size begin, Size end) {
    for (Size k = begin; k < end; ++k) {
      if (k % 4096 == 0) checkInterrupt();
      prefetchRows(graph, order.data(), k, end);
      const Index* row = graph.column.data() + graph.start[order[k]];
      std::transform(row, row + graph.rowLength(order[k]), result.column.data() + result.start[k],
                     [&](Index u) { return place[u]; });
    }
  });
  return result;
}

Pattern contract(const Pattern& graph, const Array<Index>& group, Index groups) {
  Array<Index> firstMember(groups, -1);
  Array<Index> nextMember(graph.rows);
  for (Index v = 0; v < graph.rows; ++v) nextMember[v] = std::exchange(firstMember[group[v]], v);

  Pattern merged = emptyGraph(groups, 0);
  merged.column.resize(graph.entries());
  Array<Index> lastListedBy(groups, -1);
  for (Index g = 0, end = 0; g < groups; ++g) {
    if (g % 1024 == 0) checkInterrupt();
    lastListedBy[g] = g;
    for (Index v = firstMember[g]; v >= 0; v = nextMember[v]) {
      for (Index p = graph.start[v], last = graph.start[v + 1]; p < last; ++p) {
        const Index h = merged.column[end] = group[graph.column[p]];
        end += std::exchange(lastListedBy[h], g) != g;
      }
    }
    merged.start.push_back(end);
  }
  return transposedPattern(merged);  // The same graph, with its rows sorted.
}

Index growClusters(const Pattern& graph, Index size, Array<Index>& cluster) {
  cluster.assign(graph.rows, -1);
  Index count = 0;
  Array<Index> members;
  for (Index seed = 0; seed < graph.rows; ++seed) {
    if (seed % 4096 == 0) checkInterrupt();
    if (cluster[seed] >= 0) continue;
    const auto isFull = [&] { return static_cast<Index>(members.size()) >= size; };
    members.assign(1, seed);
    cluster[seed] = count;
    Index neighbour = count;
    for (std::size_t k = 0; k < members.size() && !isFull(); ++k) {
      for (Index p = graph.start[members[k]]; p < graph.start[members[k] + 1] && !isFull(); ++p) {
        Index& owner = cluster[graph.column[p]];
        if (owner < 0) {
          owner = count;
          members.push_back(graph.column[p]);
        } else if (owner != count) {
          neighbour = owner;
        }
      }
    }
    // A fragment that others have hemmed in joins one of them.
    if (isFull() || neighbour == count) {
      ++count;
    } else {
      for (const Index v : members) cluster[v] = neighbour;
    }
  }
  return count;
}

LevelSearch::LevelSearch(const Pattern& graph)
    : graph_(graph), queue_(static_cast<Size>(graph.rows) + 1), seen_(graph.rows) {}

void LevelSearch::searchFrom(Index root, Index enough) {
  const Index* start = graph_.start.data();
  const Index* column = graph_.column.data();
  Index* queue = queue_.data();
  std::uint8_t* seen = seen_.data();
  levelStart_.assign(1, 0);
  queue[0] = root;
  seen[root] = 1;
  Index end = 1;
  for (Index head = 0; head < end && head <= enough;) {
    for (const Index levelEnd = end; head < levelEnd; ++head) {
      if (head % 8192 == 8191) checkInterrupt();
      prefetchRows(graph_, queue, head, end);
      for (Index p = start[queue[head]], last = start[queue[head] + 1]; p < last; ++p) {
        const Index u = column[p];
        queue[end] = u;
        end += 1 - std::exchange(seen[u], 1);
      }
    }
    levelStart_.push_back(head);
  }
  for (Index k = 0; k < end; ++k) seen[queue[k]] = 0;
}

void LevelSearch::searchFromPeriphery(Index root, int restarts) {
  searchFrom(root);
  for (Index depth = 1; restarts > 0 && levels() > depth; --restarts) {
    depth = levels();
    searchFrom(*std::min_element(
        queue_.begin() + levelStart_[depth - 1], queue_.begin() + reached(),
        [&](Index u, Index v) { return graph_.rowLength(u) < graph_.rowLength(v); }));
  }
}

Permutation withDenseLast(const Pattern& graph,
                          const std::function<Permutation(const Pattern&)>& order) {
  const Array<Index> sparse = sparseVertices(graph);
  if (static_cast<Index>(sparse.size()) == graph.rows) return order(graph);

  Permutation whole = order(subgraph(graph, sparse));
  for (Index& v : whole) v = sparse[v];
  Array<Index> dense;
  for (Index v = 0, limit = denseDegree(graph.rows); v < graph.rows; ++v) {
    if (graph.rowLength(v) > limit) dense.push_back(v);
  }
  std::stable_sort(dense.begin(), dense.end(),
                   [&](Index u, Index v) { return graph.rowLength(u) < graph.rowLength(v); });
  whole.insert(whole.end(), dense.begin(), dense.end());
  return whole;
}

}  // namespace skewsolve
