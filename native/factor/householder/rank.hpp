// A QR factorization that reveals the rank, although its column order is chosen for sparsity.
#pragma once

#include "factor/householder/factors.hpp"

namespace skewsolve::householder {

/// Rows whose largest entries differ by less need no pivoting.
inline constexpr double likeSpread = 1e3;

template <class T>
struct RevealedFactors {
  /// Of A·diag(columnScale).
  std::unique_ptr<const Factors<T>> factors;
  /// Powers of two that bring the norms of the columns near 1.
  Array<double> columnScale;
  /// Its columns span the null space of A. It has no rows for the links of a stretched matrix.
  Csr<T> nullBasis;
};

/// `rangeOnly` is an unknown rank, where no basis of the null space is wanted.
enum class Rank { unknown, rangeOnly, full };

/// The columns from `unknowns` on are the links of stretched rows.
///
/// A small pivot proves a column dependent, but a dependence need not leave one. So R₁₁ is searched
/// for vectors that it nearly annihilates; the column that weighs most in each is moved to the end,
/// where its pivot must show it, and A is factored again (Foster 1986; Chan 1987).
template <class T>
RevealedFactors<T> revealRank(Csr<T> a, std::shared_ptr<const Plan> plan, Index unknowns,
                              Rank rank);

}  // namespace skewsolve::householder
