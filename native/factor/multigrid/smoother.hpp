// What a multigrid cycle does on one level: steps of x ← x + Sₖ·(b − A·x), with commuting Sₖ·A.
#pragma once

#include <memory>

#include "sparse/matrix.hpp"

namespace skewsolve::multigrid {

/// On a coarse level, a pivot below this share of the diagonal entries that it was summed from is
/// rounding error: the level is singular there, as pure Neumann conditions make it.
inline constexpr double negligible = 1e-13;

class Smoother : public Object {
 public:
  Smoother(int steps, bool positive) : steps_(steps), positive_(positive) {}

  int steps() const { return steps_; }
  /// Whether every pivot that it divides by is positive.
  bool positive() const { return positive_; }
  /// x += op(Sₖ)·residual, or with `overwrite`, x = op(Sₖ)·residual.
  virtual void correct(Operation op, int step, const double* residual, double* x,
                       bool overwrite) const = 0;

 private:
  int steps_;
  bool positive_;
};

/// An estimate from above of the largest eigenvalue of D⁻¹A, for a Hermitian A given in both forms.
template <class T>
double spectralBound(const Matrix& matrix, const Csr<T>& a, const Array<T>& diagonal);

/// Jacobi steps whose weights make a Chebyshev polynomial (Adams, Brezina, Hu and Tuminaro 2003).
template <class T>
std::unique_ptr<const Smoother> chebyshevSmoother(const Array<T>& diagonal, double spectralBound,
                                                  int steps);

/// Solves with incomplete::diagonalIlu(), for matrices that are not Hermitian.
template <class T>
std::unique_ptr<const Smoother> incompleteSmoother(const Csr<T>& a, const Csr<T>& adjoint,
                                                   const Array<T>& diagonal, int steps);

/// The dense inverse, in one step. `size` says how large each diagonal entry would be without
/// cancellation; a negligible pivot is raised to that, so a singular A gets a regular inverse.
template <class T>
std::unique_ptr<const Smoother> exactSmoother(const Csr<T>& a, const Array<double>& size);

}  // namespace skewsolve::multigrid
