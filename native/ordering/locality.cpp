#include "ordering/locality.hpp"

#include <algorithm>
#include <numeric>

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "kernels/simd.hpp"
#include "ordering/graph.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"
#include "sparse/disorder.hpp"
#include "sparse/nodes.hpp"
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

/// P·A·Pᵀ, or only its lower triangle and diagonal.
template <class T>
class Permuter {
 public:
  Permuter(const Csr<T>& a, const Permutation& order, const Permutation& position, bool lowerOnly)
      : a_(a), order_(order), position_(position), lowerOnly_(lowerOnly), b_(a.rows, a.cols) {}

  Csr<T> run() && {
    b_.start.resize(Size{a_.rows} + 1);
    inParallel([&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) b_.start[position_[i] + 1] = keptInRow(i);
    });
    std::partial_sum(b_.start.begin(), b_.start.end(), b_.start.begin());
    b_.column.resize(b_.entries());
    b_.value.resize(b_.entries());
    inParallel([&](Index begin, Index end) { fillRows(begin, end); });
    if (hasLongRow()) sortRows(b_);
    return std::move(b_);
  }

 private:
  /// Up to this length, an entry finds its place by counting those before it, which takes no
  /// branch.
  static constexpr Index shortRow = 512;
  static constexpr Index lanes = 16;

  template <class Body>
  void inParallel(const Body& body) const {
    parallelRanges(a_.rows, a_.entries(), [&](Size begin, Size end) {
      constexpr Size stretch = 8192;
      for (Size i = begin; i < end; i += stretch) {
        checkInterrupt();
        body(static_cast<Index>(i), static_cast<Index>(std::min(end, i + stretch)));
      }
    });
  }

  bool hasLongRow() const {
    const auto isLong = [](Index start, Index next) { return next - start > shortRow; };
    return std::adjacent_find(b_.start.begin(), b_.start.end(), isLong) != b_.start.end();
  }

  Index keptInRow(Index i) const {
    if (!lowerOnly_) return a_.rowLength(i);
    Index kept = 0;
    for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
      kept += position_[a_.column[p]] <= position_[i];
    }
    return kept;
  }

  void prefetchRow(Index i) const {
    const Index end = a_.start[i] + std::min(a_.rowLength(i), 128);
    for (Size p = a_.start[i]; p < Size{end} + 7; p += 8) {
      prefetch(a_.column.data(), p * sizeof(Index));
      prefetch(a_.value.data(), p * sizeof(T));
    }
  }

  void fillRows(Index begin, Index end) {
    RawArray<Index> columns;
    RawArray<Index> sources;
    withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
      const Index* position = position_.data();
      const Index* given = a_.column.data();
      for (Index k = begin; k < end; ++k) {
        if (end - k > 12) {
          prefetch(a_.start.data() + order_[k + 12]);
          prefetchRow(order_[k + 6]);
        }
        const Size length = b_.rowLength(k);
        if (static_cast<Size>(columns.size()) < length + lanes) {
          columns.resize(2 * length + lanes);
          sources.resize(2 * length + lanes);
        }
        Index* moved = columns.data();
        Index* source = sources.data();
        const Index last = lowerOnly_ ? k : maxIndex;
        for (Index p = a_.start[order_[k]], stop = a_.start[order_[k] + 1], q = 0; p < stop; ++p) {
          moved[q] = position[given[p]];
          source[q] = p;
          q += moved[q] <= last;
        }
        Index* column = b_.column.data() + b_.start[k];
        T* value = b_.value.data() + b_.start[k];
        for (Size first = 0; first < length; first += lanes) {
          Index place[lanes];
          if (length <= shortRow) {
            std::fill_n(moved + length, lanes, 0);
            std::fill_n(place, lanes, 0);
            for (Size q = 0; q < length; ++q) {
              for (Size lane = 0; lane < lanes; ++lane)
                place[lane] += moved[q] < moved[first + lane];
            }
          } else {
            std::iota(place, place + lanes, static_cast<Index>(first));
          }
          for (Size q = first; q < std::min(length, first + lanes); ++q) {
            column[place[q - first]] = moved[q];
            value[place[q - first]] = a_.value[source[q]];
          }
        }
      }
    });
  }

  const Csr<T>& a_;
  const Permutation& order_;
  const Permutation& position_;
  bool lowerOnly_;
  Csr<T> b_;
};

template <class T>
Renumbering renumber(const Matrix& matrix, bool forced, Index nodeSize) {
  constexpr double leastGain = 2;
  Renumbering result;
  Nodes nodes;
  Csr<T> permuted;
  {
    const RowsOf<T> rows(matrix);
    const Csr<T>& a = *rows;
    nodes = nodeSize > 0 ? uniformNodes(a.rows, nodeSize) : findNodes(a);
    result.order =
        nodes.found() ? reorder(nodes, levelOrder(graphOfNodes(a, nodes))) : levelOrder(a);
    const Permutation position = inverse(result.order);
    if (!forced && leastGain * meanDistance(a, position.data()) > meanDistance(a)) return {};
    permuted = Permuter<T>(a, result.order, position, matrix.symmetries().mirror.has_value()).run();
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
