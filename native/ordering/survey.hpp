// Cheap facts about a square matrix, from which a method can be chosen.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

struct Survey {
  /// Counts of diagonal entries, the first two by the sign of the real part.
  Index positive = 0;
  Index negative = 0;
  Index zero = 0;
  /// The rows of zeros, which count in no ratio.
  Index empty = 0;
  /// The rows that hold only their diagonal entry.
  Index lone = 0;
  /// The rows that add up to nearly zero, as those of a differential operator do.
  Index balanced = 0;
  /// How many rows, from the first on, have a positive diagonal entry.
  Index leadingPositive = 0;
  /// The mean and the largest of Σⱼ≠ᵢ |aᵢⱼ| / |aᵢᵢ|. Infinite if a diagonal entry is zero.
  double meanRatio = 0;
  double largestRatio = 0;
  /// Below 1 if A is diagonally dominant: the largest ratio of its rows, or else of its columns.
  double dominance = 0;
  /// The mean ratios that the Hermitian and the skew part have on a sample of rows. They are 0 if
  /// A is mirrored, is dominant by rows, or has a zero on its diagonal.
  double hermitianRatio = 0;
  double skewRatio = 0;
  /// The mean share of Σⱼ≠ᵢ |aᵢⱼ| that a row's largest such entry has.
  double concentration = 0;
  /// The size of a middle level of a breadth-first search, without dense rows. On a mesh it is
  /// about the order of a complete factorization's largest front; on a tree it is far more.
  Index width = 0;
  /// How many levels lead to that one: about half the diameter of the graph.
  Index depth = 0;
};

/// `isMirrored`: the columns have the moduli of the rows.
template <class T>
Survey survey(const Csr<T>& a, bool isMirrored);

}  // namespace skewsolve
