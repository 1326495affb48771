// What is decided from the values before any ordering: a scaling, and the pivots to try first.
#pragma once

#include "factor/multifrontal/front.hpp"
#include "ordering/scaling.hpp"

namespace skewsolve::multifrontal {

struct PivotPlan {
  /// Powers of two, so that scaling rounds nothing.
  Scaling scaling;
  /// For each row, the column of its pivot (general form) or the other row of its 2×2 pivot.
  Permutation mate;
  Index structuralRank = 0;
};

enum class Balance {
  /// One factor for the whole matrix, which leaves every pivot choice as it would be without.
  uniform,
  /// The largest entry of each row and column near 1.
  maxNorm,
  /// Also the planned pivots near 1.
  matching,
};

/// Only Balance::matching plans pivots off the diagonal or finds the structural rank.
template <class T>
PivotPlan planPivots(const Csr<T>& a, Form form, Balance balance);

}  // namespace skewsolve::multifrontal
