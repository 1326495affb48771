// The column order and the fronts of a sparse QR factorization, found from the pattern alone.
#pragma once

#include "factor/multifrontal/analysis.hpp"

namespace skewsolve::householder {

using multifrontal::AssemblyTree;
using multifrontal::none;

/// R has the pattern of the Cholesky factor of A*A, so it has the same fronts (Matstoms 1994).
struct Plan {
  /// The column that each label stands for.
  Permutation columnOrder;
  AssemblyTree tree;
  /// Front f takes in the rows of A from rowOrder[firstRow[f]] up to rowOrder[firstRow[f + 1]].
  Array<Index> firstRow;
  Array<Index> rowOrder;
  /// The least label in each row of A.
  Array<Index> leadingLabel;
  /// For a real matrix of full rank.
  multifrontal::Prediction prediction;

  Size bytes() const {
    return tree.bytes() + bytesOf(columnOrder, firstRow, rowOrder, leadingLabel);
  }
};

/// A column order with little fill. Dense columns come last.
Permutation orderColumns(const Pattern& a);

/// The plan for this order, or for one that is equivalent to it.
Plan makePlan(const Pattern& a, const Permutation& order);

/// Writes the place in front f of each of its labels, and returns their number.
inline Index placeLabels(const AssemblyTree& tree, Index f, Index* place) {
  Index count = 0;
  for (Index label = tree.firstLabel[f]; label < tree.firstLabel[f + 1]; ++label) {
    place[label] = count++;
  }
  for (Index k = 0; k < tree.borderSize(f); ++k) place[tree.border(f)[k]] = count++;
  return count;
}

}  // namespace skewsolve::householder
