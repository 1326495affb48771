#include "ordering/locality.hpp"

#include <algorithm>
#include <numeric>

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "ordering/graph.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"
#include "sparse/disorder.hpp"
#include "sparse/half_storage.hpp"
#include "sparse/label_sorter.hpp"
#include "sparse/stored_rows.hpp"

namespace skewsolve {
namespace {

/// Each node's neighbours, as its longest row shows them.
Pattern graphOfNodes(const Pattern& a, const Nodes& nodes) {
  const Array<Index> nodeOf = nodeOfUnknowns(nodes);
  Pattern graph;
  graph.rows = graph.cols = nodes.count();
  for (Index k = 0; k < nodes.count(); ++k) {
    if (k % 4096 == 0) checkInterrupt();
    Index row = nodes.start[k];
    for (Index i = row + 1; i < nodes.start[k + 1]; ++i) {
      if (a.rowLength(i) > a.rowLength(row)) row = i;
    }
    for (Index p = a.start[row], last = -1; p < a.start[row + 1]; ++p) {
      const Index node = nodeOf[a.column[p]];
      if (std::exchange(last, node) != node) graph.column.push_back(node);
    }
    graph.start.push_back(static_cast<Index>(graph.column.size()));
  }
  return graph;
}

/// The edges in both directions, in rows that are not sorted.
Pattern undirected(const Pattern& lower) {
  Pattern graph;
  graph.rows = graph.cols = lower.rows;
  graph.start.resize(Size{lower.rows} + 1);
  Array<Index> next(lower.rows);
  for (const Index u : lower.column) ++next[u];
  for (Index v = 0; v < lower.rows; ++v) {
    const Index upper = graph.start[v] + lower.rowLength(v);
    graph.start[v + 1] = upper + std::exchange(next[v], upper);
  }
  graph.column.resize(graph.entries());
  Index* column = graph.column.data();
  for (Index v = 0; v < lower.rows; ++v) {
    if (v % 8192 == 0) checkInterrupt();
    Index own = graph.start[v];
    for (Index p = lower.start[v], end = lower.start[v + 1]; p < end; ++p) {
      const Index u = lower.column[p];
      column[own++] = u;
      column[next[u]++] = v;
    }
  }
  return graph;
}

/// Breadth-first searches from each seed that is still unseen, written out backwards. A dense
/// vertex would put all others in one level, so it is left out, and comes last.
Permutation searchFrom(const Pattern& graph, const Permutation& seeds) {
  const Index* start = graph.start.data();
  const Index* column = graph.column.data();
  const Index denseLength = denseDegree(graph.rows);
  Array<std::uint8_t> marks(graph.rows);
  std::uint8_t* seen = marks.data();
  Permutation order(Size{graph.rows} + 1);
  Index* queue = order.data();
  Index end = 0;
  for (Index v = 0; v < graph.rows; ++v) {
    seen[v] = graph.rowLength(v) > denseLength;
    if (seen[v] != 0) queue[end++] = v;
  }
  for (const Index seed : seeds) {
    if (std::exchange(seen[seed], 1) != 0) continue;
    queue[end++] = seed;
    for (Index head = end - 1; head < end; ++head) {
      if (head % 8192 == 0) checkInterrupt();
      if (head + 16 < end) {
        prefetch(start + queue[head + 16]);
        prefetch(column + start[queue[head + 8]]);
        prefetch(column + start[queue[head + 8]], 64);
      }
      for (Index p = start[queue[head]], last = start[queue[head] + 1]; p < last; ++p) {
        const Index u = column[p];
        queue[end] = u;
        end += 1 - std::exchange(seen[u], 1);
      }
    }
  }
  order.pop_back();
  std::reverse(order.begin(), order.end());
  return order;
}

/// Reverse Cuthill–McKee without its sorting by degree. The first search finds a far end of each
/// component, from which the second starts. Edges are followed only along the rows.
Permutation levelOrder(const Pattern& graph) {
  Permutation natural(graph.rows);
  std::iota(natural.begin(), natural.end(), 0);
  return searchFrom(graph, searchFrom(graph, natural));
}

/// Reorders the nodes, and returns the order of their unknowns.
Permutation reorder(Nodes& nodes, const Permutation& nodeOrder) {
  Permutation order;
  order.reserve(nodes.start.back());
  Array<Index> start{0};
  for (const Index k : nodeOrder) {
    for (Index i = nodes.start[k]; i < nodes.start[k + 1]; ++i) order.push_back(i);
    start.push_back(static_cast<Index>(order.size()));
  }
  nodes.start = std::move(start);
  return order;
}

/// The new order of the unknowns, to which `nodes` is brought too.
Permutation localOrder(const Pattern& a, bool isTriangle, Nodes& nodes) {
  const auto orderOf = [&](const Pattern& graph) {
    return isTriangle ? levelOrder(undirected(graph)) : levelOrder(graph);
  };
  return nodes.found() ? reorder(nodes, orderOf(graphOfNodes(a, nodes))) : orderOf(a);
}

/// P·A·Pᵀ, on all threads.
template <class T>
Csr<T> permuteRows(const Csr<T>& a, const Permutation& order, const Permutation& position) {
  Csr<T> b(a.rows, a.cols);
  for (const Index i : order) b.start.push_back(b.start.back() + a.rowLength(i));
  b.column.resize(b.entries());
  b.value.resize(b.entries());
  parallelRanges(a.rows, a.entries(), [&](Size begin, Size end) {
    LabelSorter sorter(a.cols);
    RawArray<Index> moved(a.cols);
    RawArray<T> inColumn(a.cols);
    for (Size k = begin; k < end; ++k) {
      if (k % 4096 == 0) checkInterrupt();
      if (k + 16 < end) {
        prefetch(a.start.data() + order[k + 16]);
        const Index ahead = a.start[order[k + 8]];
        for (const int bytes : {0, 64}) prefetch(a.column.data() + ahead, bytes);
        for (const int bytes : {0, 64, 128}) prefetch(a.value.data() + ahead, bytes);
      }
      const Index first = a.start[order[k]];
      const Index length = a.rowLength(order[k]);
      for (Index q = 0; q < length; ++q) moved[q] = position[a.column[first + q]];
      for (Index q = 0; q < length; ++q) inColumn[moved[q]] = a.value[first + q];
      Index* column = b.column.data() + b.start[k];
      T* value = b.value.data() + b.start[k];
      sorter.sort(moved.data(), length, column);
      for (Index q = 0; q < length; ++q) value[q] = inColumn[column[q]];
    }
  });
  return b;
}

/// The lower triangle and the diagonal of P·A·Pᵀ, by columns that are not sorted.
template <class T>
Csr<T> permuteTriangle(const HalfRows<T>& a, const Permutation& position) {
  const auto& [lower, diagonal, mirror] = a;
  const Index n = lower.rows;
  Csr<T> b(n, n);
  b.start.resize(Size{n} + 1);
  RawArray<Index> moved(lower.entries());
  for (Index p = 0; p < lower.entries(); ++p) moved[p] = position[lower.column[p]];
  for (Index i = 0; i < n; ++i) {
    const Index k = position[i];
    Index own = diagonal[i] != T{};
    for (Index p = lower.start[i], end = lower.start[i + 1]; p < end; ++p) {
      const Index isBelow = moved[p] < k;
      b.start[moved[p] + 1] += isBelow;
      own += 1 - isBelow;
    }
    b.start[k + 1] += own;
  }
  std::partial_sum(b.start.begin(), b.start.end(), b.start.begin());
  b.column.resize(b.entries());
  b.value.resize(b.entries());
  Array<Index> next(b.start);
  const auto put = [&](Index row, Index column, T entry) {
    const Index place = next[column]++;
    b.column[place] = row;
    b.value[place] = entry;
  };
  for (Index i = 0; i < n; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    const Index k = position[i];
    if (diagonal[i] != T{}) put(k, k, diagonal[i]);
    for (Index p = lower.start[i], end = lower.start[i + 1]; p < end; ++p) {
      const Index j = moved[p];
      const T forms[] = {lower.value[p], mirror(lower.value[p])};
      put(std::max(k, j), std::min(k, j), forms[j > k]);
    }
  }
  return b;
}

template <class T>
Renumbering renumber(const Matrix& matrix, bool forced, Index nodeSize) {
  Renumbering result;
  Permutation position;
  Nodes nodes = nodeSize > 0 ? uniformNodes(matrix.rows(), nodeSize) : Nodes{};
  const auto findOrder = [&](const Pattern& a, bool isTriangle) {
    constexpr double leastGain = 2;
    result.order = localOrder(a, isTriangle, nodes);
    position = inverse(result.order);
    return forced || leastGain * meanDistance(a, position.data()) <= meanDistance(a);
  };
  Csr<T> permuted;
  if (const auto* half = dynamic_cast<const HalfStorage<T>*>(&matrix)) {
    auto rows = half->halfRows();
    if (nodeSize == 0) nodes = half->nodes();
    // A small matrix has not been searched for nodes, and only a forced renumbering reaches one.
    if (forced && !nodes.found()) nodes = findNodes(matrix.toCsr<T>());
    if (!findOrder(rows->lower, true)) return {};
    permuted = permuteTriangle(*rows, position);
    rows.reset();
    permuted = transpose(permuted);
  } else {
    const RowsOf<T> rows(matrix);
    if (nodeSize == 0) nodes = findNodes(*rows);
    if (!findOrder(*rows, false)) return {};
    permuted = permuteRows(*rows, result.order, position);
  }
  result.matrix = makeRenumbered(matrix, std::move(permuted), nodes);
  return result;
}

}  // namespace

Renumbering renumberForLocality(const Matrix& a, bool forced, Index nodeSize) {
  if (!forced && !a.isDisordered()) return {};
  return withScalar(a.field(),
                    [&](auto scalar) { return renumber<decltype(scalar)>(a, forced, nodeSize); });
}

}  // namespace skewsolve
