// What the methods for 2×2 block systems read off a matrix. Instantiated for double and Complex.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// Where a square matrix could be cut into [A Bᵀ; B −C]. Each is 0 where there is no such cut.
struct SaddleSplits {
  /// The diagonal is positive before it, and nowhere from it on.
  Index bySign = 0;
  /// The trailing block from it on is zero, and is the largest such block.
  Index byZeroBlock = 0;
};

template <class T>
SaddleSplits saddleSplits(const Csr<T>& a);

/// The 2-norm of each row of A·diag(weights).
template <class T>
Array<double> weightedRowNorms(const Csr<T>& a, const double* weights);

/// |a_ii|; where that is zero, the largest modulus in row i; and for an empty row, `fallback`.
template <class T>
Array<double> pivotSizes(const Csr<T>& a, double fallback);

/// The multiplications in A·A*, which bound its number of entries.
double gramProducts(const Pattern& a);

/// Linear interpolation within each of two blocks, from its entries 1, 3, 5, … to all of them.
Csr<double> blockInterpolation(Index first, Index second);

}  // namespace skewsolve
