#include "factor/multifrontal/elimination_tree.hpp"

#include <numeric>
#include <utility>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multifrontal {
namespace {

constexpr Index interruptMask = 4095;

/// The one pass that reads the graph out of order, and so waits for memory.
OrderedGraph inOrder(const Pattern& graph, const Permutation& order) {
  OrderedGraph result{renumbered(graph, order), RawArray<Index>(graph.rows)};
  parallelRanges(graph.rows, graph.entries(), [&](Size begin, Size end) {
    Index* column = result.column.data();
    for (Size i = begin; i < end; ++i) {
      if ((i & interruptMask) == interruptMask) checkInterrupt();
      Index later = result.start[i];
      for (Index at = later, last = result.start[i + 1]; at < last; ++at) {
        const Index j = std::exchange(column[at], column[later]);
        column[later] = j;
        later += j < i;
      }
      result.laterStart[i] = later;
    }
  });
  return result;
}

/// Liu (1986), with path compression.
Array<Index> parentsOf(const OrderedGraph& graph) {
  Array<Index> parent(graph.rows, none);
  Array<Index> ancestor(graph.rows, none);
  for (Index i = 0; i < graph.rows; ++i) {
    if ((i & interruptMask) == interruptMask) checkInterrupt();
    for (Index at = graph.start[i]; at < graph.laterStart[i]; ++at) {
      for (Index j = graph.column[at]; j != none && j < i;) {
        const Index next = std::exchange(ancestor[j], i);
        if (next == none) parent[j] = i;
        j = next;
      }
    }
  }
  return parent;
}

/// Each node's place in a postorder. Parents come after their children, so one sweep up finds the
/// sizes of the subtrees and one sweep down deals out their ranges.
Permutation postorderPlaces(const Array<Index>& parent) {
  const auto n = static_cast<Index>(parent.size());
  Array<Index> size(n, 1);
  for (Index j = 0; j < n; ++j) {
    if (parent[j] != none) size[parent[j]] += size[j];
  }
  Permutation place(n);
  Array<Index> freeEnd(n);
  for (Index j = n - 1, rootsEnd = n; j >= 0; --j) {
    Index& end = parent[j] == none ? rootsEnd : freeEnd[parent[j]];
    place[j] = freeEnd[j] = end - 1;
    end -= size[j];
  }
  return place;
}

/// Gilbert, Ng and Peyton (1994). Row i of L is the union of the paths from i's earlier neighbours
/// up to i. Adding its weight at each neighbour, and taking it off where consecutive paths meet and
/// at i, makes the sum over any subtree the count of that subtree's root.
Array<Index> rowsBelow(const EliminationTree& tree, const Permutation& nodeOfStep) {
  const OrderedGraph& graph = tree.graph;
  const Index n = graph.rows;
  Array<Index> count(n);
  Array<Index> latestNeighbour(n, none);
  Array<Index> ancestor(n);
  std::iota(ancestor.begin(), ancestor.end(), 0);
  const auto unfinishedAncestor = [&](Index j) {
    while (ancestor[j] != j) j = ancestor[j] = ancestor[ancestor[j]];
    return j;
  };
  for (Index j = 0; j < n; ++j) {
    if ((j & interruptMask) == interruptMask) checkInterrupt();
    const Index step = tree.step[j];
    for (Index at = graph.laterStart[step], last = graph.start[step + 1]; at < last; ++at) {
      const Index i = nodeOfStep[graph.column[at]];
      const Index previous = std::exchange(latestNeighbour[i], j);
      count[j] += tree.columns[i];
      count[previous == none ? i : unfinishedAncestor(previous)] -= tree.columns[i];
    }
    if (tree.parent[j] == none) continue;
    ancestor[j] = tree.parent[j];
    count[tree.parent[j]] += count[j];
  }
  return count;
}

}  // namespace

EliminationTree eliminationTree(const Pattern& graph, const Array<Index>& columns,
                                const Permutation& order) {
  EliminationTree tree;
  tree.graph = inOrder(graph, order);
  const Array<Index> parent = parentsOf(tree.graph);
  const Permutation place = postorderPlaces(parent);
  tree.step = inverse(place);
  tree.vertex.resize(graph.rows);
  tree.parent.resize(graph.rows);
  tree.columns.resize(graph.rows);
  for (Index j = 0; j < graph.rows; ++j) {
    tree.vertex[place[j]] = order[j];
    tree.parent[place[j]] = parent[j] == none ? none : place[parent[j]];
    tree.columns[place[j]] = columns[order[j]];
  }
  tree.below = rowsBelow(tree, place);
  for (Index j = 0; j < graph.rows; ++j) {
    const double entries = static_cast<double>(tree.below[j]) * tree.columns[j];
    tree.entries += entries;
    tree.multiplications += entries * (tree.below[j] + 1.0) / 2;
  }
  return tree;
}

}  // namespace skewsolve::multifrontal
