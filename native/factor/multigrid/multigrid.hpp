// Algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina 1996).
#pragma once

#include <memory>
#include <vector>

#include "factor/multigrid/smoother.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::multigrid {

struct Settings {
  /// A coupling is strong if it exceeds this share of the largest in its row.
  double strengthThreshold;
  /// Smoothing steps before and after each coarse correction.
  int sweeps;
  /// A level of at most this order is solved exactly.
  Index coarsestSize;
  /// How many consecutive unknowns belong to one node. It divides the order.
  Index blockSize;
  /// Vectors of A's field that A nearly annihilates. None means a constant for each component.
  std::vector<const double*> nearNullspace;
};

struct Level {
  std::shared_ptr<const Matrix> matrix;
  /// On the last level, an exact solve if that is small enough.
  std::unique_ptr<const Smoother> smoother;
  /// To and from the next level; null on the last.
  std::shared_ptr<const Matrix> restriction;
  std::shared_ptr<const Matrix> prolongation;
};

/// One V-cycle from a zero guess. It is Hermitian if A is.
class Multigrid final : public LinearMap {
 public:
  /// Throws code::factorization if A has a zero on its diagonal.
  Multigrid(const std::shared_ptr<const Matrix>& a, const Settings& settings);

  void apply(Operation op, const double* b, double* x) const override;
  Size bytes() const override;

  const std::vector<Level>& levels() const { return levels_; }
  /// A is Hermitian, and no level has shown a sign that it is not positive semidefinite.
  bool definite() const;

 private:
  bool hermitian_;
  std::vector<Level> levels_;
};

}  // namespace skewsolve::multigrid
