// The matrix-matrix update in which a factorization spends most of its time.
#pragma once

#include "kernels/dense_block.hpp"

namespace skewsolve {

/// L·D·Rᵀ, or L·D·R* with `conjugate`, where L and R have `depth` columns.
template <class T>
struct PivotProduct {
  Trapezoid<T> left;
  const Pivot<Wide<T>>* pivots;
  Trapezoid<T> right;
  Index depth;
  bool conjugate;

  /// Entry (k, j) of D·Rᵀ.
  SKEWSOLVE_INLINE T weight(Index k, Index j) const {
    const Pivot<Wide<T>>& pivot = pivots[k];
    const Wide<T> sum = pivot.diagonal * rightEntry(j, k);
    return T(pivot.mate == 0 ? sum : sum + pivot.coupling * rightEntry(j, k + pivot.mate));
  }

 private:
  SKEWSOLVE_INLINE Wide<T> rightEntry(Index j, Index k) const {
    const Wide<T> entry = right.column(k)[j];
    return conjugate ? conj(entry) : entry;
  }
};

enum class Target { holdsValues, unwritten };

/// Subtracts the product from the first `cols` columns of c, whose rows are the last rows of L and
/// R. An unwritten c counts as zero. The result does not depend on the number of threads.
template <class T>
void subtractProduct(Trapezoid<T> c, Index cols, Target target, const PivotProduct<T>& product);

}  // namespace skewsolve
