// Diagonal scalings that bring the largest entry of each row and column near 1 (Ruiz 2001).
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// The scaled matrix is diag(rowScale)·A·diag(columnScale).
struct Scaling {
  Array<double> rowScale;
  Array<double> columnScale;
};

/// A may be rectangular. Multiplying A by a power of two leaves the scaled matrix the same.
template <class T>
Scaling ruizScaling(const Csr<T>& a, int sweeps = 10);

/// One scale for both sides, for |A| symmetric with both triangles stored. Multiplying A by a
/// power of four leaves the scaled matrix the same; an odd power of two changes its rounding.
template <class T>
Array<double> symmetricRuizScaling(const Csr<T>& a, int sweeps = 10);

struct ColumnNorms {
  /// The 2-norm of each column; for an empty column, the largest of them.
  Array<double> norm;
  /// The largest over the smallest.
  double spread = 1;
};

template <class T>
ColumnNorms columnNorms(const Csr<T>& a);

}  // namespace skewsolve
