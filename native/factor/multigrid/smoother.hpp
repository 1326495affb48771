// What a cycle does on one level, before and after the correction from the next.
#pragma once

#include <algorithm>
#include <memory>

#include "base/linear_map.hpp"
#include "factor/multigrid/block.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::multigrid {

/// On a coarse level, a pivot below this share of the diagonal entries that it was summed from is
/// rounding error: the level is singular there, as pure Neumann conditions make it.
inline constexpr double negligible = 1e-13;

/// What a level's pivots have shown. Negligible ones do not count.
struct Pivots {
  bool positive = true;
  /// The least share that cancellation has left of one. Its reciprocal is a lower bound on the
  /// condition number of the finest matrix, once that has a unit diagonal.
  double least = 1;

  void include(const Pivots& other) {
    positive = positive && other.positive;
    least = std::min(least, other.least);
  }
};

struct LevelVectors {
  const double* b;
  double* x;
  double* residual;
  /// Work space, of the same length.
  double* spare;
};

class Smoother : public Object {
 public:
  /// Sets x, and leaves in the residual what the next level is to correct for, over unit().
  virtual void before(Operation op, const LevelVectors& v) const = 0;
  /// Improves x by the adjoint of what before() does for the adjoint of op(A).
  virtual void after(Operation op, const LevelVectors& v) const = 0;
  /// The power of two by which the stored entries were divided.
  virtual double unit() const { return 1; }
  /// Whether the stored entries are all within the range of their type.
  virtual bool fits() const { return true; }
};

struct Smoothing {
  int steps;
  bool single;
  double unit;
};

/// Gauss–Seidel for a Hermitian matrix: forward sweeps before, and backward ones after. `inverse`
/// holds the inverses of the diagonal entries.
template <class E>
std::unique_ptr<const Smoother> gaussSeidel(const Csr<E>& a, const Array<E>& inverse,
                                            const Smoothing& smoothing);

/// ILU that changes only the diagonal (Pommerell 1992), for any matrix. It is Hermitian if A is.
/// Each pivot is raised as far as is needed to keep both triangular solves stable.
template <class T>
std::unique_ptr<const Smoother> diagonalIlu(const Csr<T>& a, const Csr<T>& adjoint,
                                            const Array<T>& inverse, const Smoothing& smoothing);

/// The dense inverse. `size` says how large each slot's diagonal entry would be without
/// cancellation; a negligible pivot is raised to that, so a singular A gets a regular inverse.
template <class E>
std::unique_ptr<const Smoother> exactSolver(const Csr<E>& a, const Array<double>& size,
                                            Pivots& pivots);

}  // namespace skewsolve::multigrid
