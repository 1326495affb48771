#include "factor/multifrontal/elimination_tree.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multifrontal {
namespace {

constexpr Index interruptMask = 4095;

/// Liu (1986), with path compression.
Array<Index> parentsOf(const Pattern& graph, const Permutation& order) {
  const Permutation position = inverse(order);
  Array<Index> parent(graph.rows, none);
  Array<Index> ancestor(graph.rows, none);
  for (Index i = 0; i < graph.rows; ++i) {
    if ((i & interruptMask) == interruptMask) checkInterrupt();
    for (Index at = graph.start[order[i]]; at < graph.start[order[i] + 1]; ++at) {
      for (Index j = position[graph.column[at]]; j != none && j < i;) {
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
Array<Index> rowsBelow(const Pattern& graph, const EliminationTree& tree) {
  const Index n = graph.rows;
  const Permutation position = inverse(tree.vertex);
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
    for (Index at = graph.start[tree.vertex[j]]; at < graph.start[tree.vertex[j] + 1]; ++at) {
      const Index i = position[graph.column[at]];
      if (i < j) continue;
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
  const Array<Index> parent = parentsOf(graph, order);
  const Permutation place = postorderPlaces(parent);
  EliminationTree tree;
  tree.vertex.resize(graph.rows);
  tree.parent.resize(graph.rows);
  tree.columns.resize(graph.rows);
  for (Index j = 0; j < graph.rows; ++j) {
    tree.vertex[place[j]] = order[j];
    tree.parent[place[j]] = parent[j] == none ? none : place[parent[j]];
    tree.columns[place[j]] = columns[order[j]];
  }
  tree.below = rowsBelow(graph, tree);
  for (Index j = 0; j < graph.rows; ++j) {
    const double entries = static_cast<double>(tree.below[j]) * tree.columns[j];
    tree.entries += entries;
    tree.multiplications += entries * (tree.below[j] + 1.0) / 2;
  }
  return tree;
}

}  // namespace skewsolve::multifrontal
