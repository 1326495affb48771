// A factorization that is stable from birth: it is checked, and made again with more care if need
// be.
#pragma once

#include "factor/multifrontal/factorization.hpp"

namespace skewsolve::multifrontal {

struct CheckedFactorization {
  std::shared_ptr<const Factorization> factorization;
  /// How many ways of pivoting were tried.
  int attempts = 0;
};

/// Like factorizeOnce(), but if the entries grew enough to spoil the factors it tries higher
/// thresholds, then nested dissection, then rook pivoting. If none of those that fit in memory is
/// stable it returns the best, and throws code::factorization only if all of them overflow. It also
/// tries a second scaling if the first may have lowered the rank or spoiled the solves.
CheckedFactorization factorize(const std::shared_ptr<const Matrix>& a,
                               std::shared_ptr<const Analysis> analysis,
                               const PivotSettings& pivoting);

}  // namespace skewsolve::multifrontal
