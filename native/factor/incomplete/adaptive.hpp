// The default of ilut, ildl and skew-ildl: a staged elimination that drops less and less until a
// trial solve converges, and at the last drops nothing.
#pragma once

#include <functional>

#include "factor/incomplete/ldu.hpp"
#include "factor/incomplete/staged.hpp"

namespace skewsolve::incomplete {

struct AdaptiveSettings {
  /// The first to be tried.
  double tolerance = 0;
  Precision precision = Precision::full;
};

/// Gives an Ldu the inverses of these pivots.
template <class T>
using PivotInverter = std::function<void(const BlockDiagonal<T>& pivots, Ldu<T>& ldu)>;

/// For a `csr` whose entries follow from those opposite, and that is a multiple of A. Pivots that
/// vanish are replaced by 1, or for a skew matrix by [0 −1; 1 0].
template <class T>
FactorPointer adaptiveLdl(const Matrix& a, Csr<T> csr, Mirror mirror,
                          const AdaptiveSettings& settings, const PivotInverter<T>& invert);

template <class T>
FactorPointer adaptiveLu(const Matrix& a, const AdaptiveSettings& settings);

/// Sets `lower`, `upper` and the report, and adds the order to the frame. It empties the columns.
template <class T>
void adoptColumns(StagedFactors<T>& factors, Mirror mirror, Ldu<T>& ldu);

}  // namespace skewsolve::incomplete
