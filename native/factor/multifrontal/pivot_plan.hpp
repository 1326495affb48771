// What is decided from the values before any ordering: a scaling, and the pivots to try first.
#pragma once

#include <optional>

#include "factor/multifrontal/front.hpp"
#include "ordering/scaling.hpp"

namespace skewsolve::multifrontal {

struct PivotPlan {
  /// Powers of two, so that scaling rounds nothing.
  Scaling scaling;
  /// For each row, the column of its pivot (general form) or the other row of its 2×2 pivot.
  Permutation mate;
  Index structuralRank = 0;
  /// The scales lie far apart, and other units for A would have given another scaled matrix.
  bool dependsOnUnits = false;
  /// The mates are strong pairs, not a best matching. They show that the fronts can find their own
  /// pivots: no more wait for a later front than the border has rows, which is what ordering the
  /// pairs as one would add to it in any case.
  bool loose = false;
};

enum class Balance {
  /// One factor for the whole matrix, which leaves every pivot choice as it would be without.
  uniform,
  /// The largest entry of each row and column near 1, by a matching only if A is badly scaled.
  maxNorm,
  /// The same, where strong pairs show that it leaves enough large entries. Otherwise `matching`.
  quickMatching,
  /// Also the planned pivots at 1.
  matching,
  /// The same, from a start that does not depend on the units of A. It takes longer.
  unitFreeMatching,
  /// The pivots of the matching, but scales only as far apart as maxNorm needs.
  mildMatching,
};

/// The scaling that brings each row's largest entry to 1 and leaves the columns alone, unless some
/// column is then so small that the units of the unknowns cannot be taken at face value.
template <class T>
std::optional<Scaling> scalingOfRowsAlone(const Csr<T>& a);

/// Only a matching plans pivots off the diagonal or finds the structural rank.
template <class T>
PivotPlan planPivots(const Csr<T>& a, Form form, Balance balance);

}  // namespace skewsolve::multifrontal
