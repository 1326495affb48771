// The entries of the inverse that lie within the fronts, from the roots of the tree to its leaves
// (Campbell and Davis 1995).
#pragma once

#include "factor/multifrontal/factors.hpp"
#include "factor/multifrontal/labels.hpp"

namespace skewsolve::multifrontal {

/// An entry of the scaled inverse, whose rows have the labels of the scaled matrix's columns.
struct InverseEntry {
  Index columnLabel;
  Index rowLabel;
  /// Where its value goes.
  Index slot;
};

/// Both labels of each entry must be in the front of the smaller one. No pivot may be zero.
template <class T>
void computeInverseEntries(const Factors<T>& factors, const RawArray<InverseEntry>& entries,
                           T* values);

}  // namespace skewsolve::multifrontal
