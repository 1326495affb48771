// The fronts of a multifrontal factorization (Duff and Reid 1983; Liu 1992).
#pragma once

#include "factor/multifrontal/elimination_tree.hpp"

namespace skewsolve::multifrontal {

/// Fronts are numbered in postorder. Rows and columns are known by their labels, which are their
/// places in the planned order; pivoting changes the order but no label.
struct AssemblyTree {
  /// Front f is to eliminate the labels from firstLabel[f] up to firstLabel[f + 1].
  Array<Index> firstLabel = Array<Index>(1);
  Array<Index> parent;
  /// The subtree of f is the fronts from firstDescendant[f] to f.
  Array<Index> firstDescendant;
  /// A front's other labels, its border, in rising order.
  Array<Size> borderStart = Array<Size>(1);
  RawArray<Index> borderLabels;

  Index fronts() const { return static_cast<Index>(parent.size()); }
  Index labels() const { return firstLabel.back(); }
  Index ownSize(Index f) const { return firstLabel[f + 1] - firstLabel[f]; }
  Index borderSize(Index f) const {
    return static_cast<Index>(borderStart[f + 1] - borderStart[f]);
  }
  const Index* border(Index f) const { return borderLabels.data() + borderStart[f]; }

  template <class Body>
  void forEachChild(Index f, const Body& body) const {
    for (Index child = f - 1; child >= firstDescendant[f]; child = firstDescendant[child] - 1) {
      body(child);
    }
  }

  Size bytes() const {
    return bytesOf(firstLabel, parent, firstDescendant, borderStart, borderLabels);
  }
};

/// Groups the nodes into relaxed supernodes, and reorders their `vertex`, `step` and `columns`
/// to match: these then go by label. The borders get their sizes only.
AssemblyTree groupIntoFronts(EliminationTree& nodes);

/// Lists the borders, which takes as long as they are large.
void listBorders(AssemblyTree& tree, const EliminationTree& nodes);

}  // namespace skewsolve::multifrontal
