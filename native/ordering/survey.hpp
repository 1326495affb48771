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
  /// How many rows, from the first on, have a positive diagonal entry.
  Index leadingPositive = 0;
  /// The mean and the largest of Σⱼ≠ᵢ |aᵢⱼ| / |aᵢᵢ|. Infinite if a diagonal entry is zero.
  double meanRatio = 0;
  double largestRatio = 0;
  /// The mean share of Σⱼ≠ᵢ |aᵢⱼ| that a row's largest such entry has.
  double concentration = 0;
  /// The size of a middle level of a breadth-first search, without dense rows. On a mesh it is
  /// about the order of a complete factorization's largest front; on a tree it is far more.
  Index width = 0;
};

template <class T>
Survey survey(const Csr<T>& a);

}  // namespace skewsolve
