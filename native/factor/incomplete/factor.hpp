// An incomplete factorization M of A, with M[rowOrder, columnOrder] = L·D·U. L and U are unit
// triangular, and D has blocks of order 1 and 2. As a linear map it is M⁻¹.
#pragma once

#include <memory>
#include <optional>

#include "factor/precision.hpp"
#include "sparse/entry_positions.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::incomplete {

struct Report {
  Size fill = 0;
  /// Pivots that vanished and were replaced.
  Index substitutedPivots = 0;
  /// The factors are those of A + shift·diag(A).
  double shift = 0;
  /// ‖M⁻¹Ay − y‖/‖y‖ for a fixed random y, in the scaled unknowns; 0 where it is not measured.
  /// For an absolute-value form it is that of the factorization with its signs.
  double instability = 0;
  /// The factor by which a step of GMRES shrinks the residual of that system, on average over a few
  /// steps; 0 where it is not measured.
  double contraction = 0;
  /// The tolerance at which an adaptive factorization ended.
  std::optional<double> tolerance;
  /// The longest chain of tasks in the elimination, as a share of its work.
  double criticalPath = 1;
  /// Whether a triangle is stored in single precision.
  bool single = false;
  /// Whether M is Hermitian positive definite.
  bool definite = false;
  /// The rising positions of the −1s in S, where M = M₁·S·M₁* and S = diag(±1).
  Array<Index> negatives;
};

struct Parts {
  std::shared_ptr<const Matrix> lower;
  std::shared_ptr<const Matrix> diagonal;
  std::shared_ptr<const Matrix> upper;
  Permutation rowOrder;
  Permutation columnOrder;
};

enum class Half { left, right };

class Factor : public LinearMap, public HasEntryPositions {
 public:
  Factor(Index n, Field field, Report report)
      : LinearMap(n, n, field), report_(std::move(report)) {}

  const Report& report() const { return report_; }
  /// M₁⁻¹ or M₂⁻¹, where M = M₁·M₂. They share the factor's memory and may outlive it.
  virtual std::shared_ptr<const LinearMap> half(Half which) const = 0;
  /// Copies of L, D and U, with any scaling multiplied in.
  virtual Parts parts() const = 0;

 protected:
  Report report_;
};

using FactorPointer = std::shared_ptr<const Factor>;

}  // namespace skewsolve::incomplete
