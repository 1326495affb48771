// From a matrix and its analysis to factors: scaling, relabelling and the numeric phase.
#pragma once

#include "factor/multifrontal/factors.hpp"

namespace skewsolve::multifrontal {

struct PivotSettings {
  double threshold = 0.01;
  Search search = Search::threshold;
};

/// Rounding errors add up with the order, and reach several ε even in a small matrix.
inline double roundingLevel(Index order) {
  return (order + 64.0) * std::numeric_limits<double>::epsilon();
}

/// Factors in the precision of T, not yet checked in any way. Nothing if the analysis, which may be
/// of another matrix, does not serve.
template <class T>
std::optional<Factors<T>> computeFactors(const std::shared_ptr<const Matrix>& matrix,
                                         const std::shared_ptr<const Analysis>& analysis,
                                         const PivotSettings& pivoting);

}  // namespace skewsolve::multifrontal
