// Which labels lie in which fronts.
#pragma once

#include "factor/multifrontal/assembly_tree.hpp"
#include "factor/multifrontal/front.hpp"

namespace skewsolve::multifrontal {

/// The front that eliminates each label, unless it is delayed.
inline Array<Index> frontsOfLabels(const AssemblyTree& tree) {
  Array<Index> frontOf(tree.labels());
  for (Index f = 0; f < tree.fronts(); ++f) {
    std::fill_n(frontOf.begin() + tree.firstLabel[f], tree.ownSize(f), f);
  }
  return frontOf;
}

/// Calls body(place, label) for the rows or the columns of front f, from place `first` on.
template <class T, class Body>
void forEachLabel(const AssemblyTree& tree, Index f, const Front<T>& front, bool ofRows,
                  Index first, const Body& body) {
  const Index* labels = ofRows ? front.rowLabel : front.columnLabel;
  const Index* border = tree.border(f);
  for (Index k = first; k < front.candidates; ++k) body(k, labels[k]);
  for (Index k = front.candidates; k < front.order(); ++k) body(k, border[k - front.candidates]);
}

}  // namespace skewsolve::multifrontal
