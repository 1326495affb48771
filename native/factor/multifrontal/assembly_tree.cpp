#include "factor/multifrontal/assembly_tree.hpp"

#include <algorithm>

#include "base/interrupt.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Merging a child into its parent pads the child's columns with zeros, which are then stored and
/// multiplied, and saves a front and the passing on of its border (Ashcraft and Grimes 1989). The
/// costs are in units of one multiplication in a matrix product.
bool worthMerging(double childColumns, double childBorder, double parentOrder) {
  constexpr double perStoredZero = 80;
  constexpr double perFront = 1600;
  constexpr double perBorderEntry = 12;
  const double zeros = childColumns * (parentOrder - childBorder);
  // Along a narrow band each further column looks cheap, but the front ends up mostly zeros.
  if (zeros > 0 && childColumns >= 8 && childColumns > 2 * childBorder) return false;
  return zeros * (perStoredZero + parentOrder) <=
         perFront + perBorderEntry * childBorder * childBorder / 2;
}

/// Marks the nodes that join their parents, and adds their columns to the parents'.
Array<char> amalgamate(const EliminationTree& nodes, Array<Index>& columns) {
  const auto n = static_cast<Index>(columns.size());
  Array<Index> firstChild(n, none);
  Array<Index> nextSibling(n, none);
  Array<char> merged(n);
  for (Index j = 0; j < n; ++j) {
    for (Index child = firstChild[j]; child != none; child = nextSibling[child]) {
      if (worthMerging(columns[child], nodes.below[child], columns[j] + nodes.below[j])) {
        merged[child] = 1;
        columns[j] += columns[child];
      }
    }
    if (nodes.parent[j] == none) continue;
    // The child with the largest border gains most, so it is kept first in the list.
    Index& first = firstChild[nodes.parent[j]];
    Index& link =
        first == none || nodes.below[j] >= nodes.below[first] ? first : nextSibling[first];
    nextSibling[j] = std::exchange(link, j);
  }
  return merged;
}

}  // namespace

AssemblyTree groupIntoFronts(EliminationTree& nodes) {
  const auto n = static_cast<Index>(nodes.parent.size());
  Array<Index> columns = nodes.columns;
  const Array<char> merged = amalgamate(nodes, columns);
  const auto fronts = static_cast<Index>(std::count(merged.begin(), merged.end(), 0));

  AssemblyTree tree;
  tree.firstLabel.resize(fronts + Size{1});
  tree.borderStart.resize(fronts + Size{1});
  tree.parent.resize(fronts);
  Array<Index> frontOf(n);
  Array<Index> nextNode(fronts + Size{1});
  for (Index j = n - 1, f = fronts; j >= 0; --j) {
    const Index above = nodes.parent[j] == none ? none : frontOf[nodes.parent[j]];
    frontOf[j] = merged[j] != 0 ? above : --f;
    ++nextNode[frontOf[j] + 1];
    if (merged[j] != 0) continue;
    tree.parent[f] = above;
    tree.firstLabel[f + 1] = columns[j];
    tree.borderStart[f + 1] = nodes.below[j];
  }

  tree.firstDescendant.assign(fronts, maxIndex);
  for (Index f = 0; f < fronts; ++f) {
    nextNode[f + 1] += nextNode[f];
    tree.firstLabel[f + 1] += tree.firstLabel[f];
    tree.borderStart[f + 1] += tree.borderStart[f];
    const Index first = tree.firstDescendant[f] = std::min(tree.firstDescendant[f], f);
    if (const Index parent = tree.parent[f]; parent != none) {
      tree.firstDescendant[parent] = std::min(tree.firstDescendant[parent], first);
    }
  }

  Permutation place(n);
  for (Index j = 0; j < n; ++j) place[j] = nextNode[frontOf[j]]++;
  Array<Index> byLabel(n);
  for (Array<Index>* list : {&nodes.vertex, &nodes.step, &nodes.columns}) {
    for (Index j = 0; j < n; ++j) byLabel[place[j]] = (*list)[j];
    list->swap(byLabel);
  }
  return tree;
}

void listBorders(AssemblyTree& tree, const EliminationTree& nodes) {
  const OrderedGraph& graph = nodes.graph;
  tree.borderLabels.resize(tree.borderStart.back());
  Array<Size> next = tree.borderStart;
  Array<Index> latestLabel(tree.fronts(), none);
  Array<Index> frontOf(graph.rows, none);
  // A label is in the border of each front on the way from an earlier neighbour's to its own.
  Index label = 0;
  Index own = 0;
  for (Index j = 0; j < graph.rows; ++j) {
    const Index step = nodes.step[j];
    const Index columns = nodes.columns[j];
    if (j % 1024 == 1023) checkInterrupt();
    if (label == tree.firstLabel[own + 1]) ++own;
    frontOf[step] = own;
    latestLabel[own] = label;
    for (Index at = graph.start[step]; at < graph.laterStart[step]; ++at) {
      Index f = frontOf[graph.column[at]];
      for (; latestLabel[f] != label; f = tree.parent[f]) {
        latestLabel[f] = label;
        for (Index k = 0; k < columns; ++k) tree.borderLabels[next[f]++] = label + k;
      }
    }
    label += columns;
  }
}

}  // namespace skewsolve::multifrontal
