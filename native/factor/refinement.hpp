// An inverse as accurate as double precision allows, from one that is far less so (Carson and
// Higham 2018).
#pragma once

#include "ordering/scaling.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve {

/// Refines until each equation fails by no more than rounding errors in its terms would make it,
/// at worst with every unknown taken to be as large as the largest. Steps are plain while they gain
/// fast, and then those of flexible GMRES (Arioli and Duff 2009).
class Refiner {
 public:
  /// Both maps must outlive it. The scaling gives the unknowns of A, and of A*, their units.
  Refiner(const Matrix& a, const LinearMap& rough, Scaling scaling);

  /// x = op(A)⁻¹·b for each vector. Returns the numbers of those that did not reach that accuracy.
  std::vector<Index> solve(Operation op, const double* const* b, double* const* x,
                           Index count) const;

  /// Whether an error of random entries soon vanishes under plain steps, each of which must shrink
  /// it by `rate`. Then no matrix between A and the inverse of the rough map is singular, so the
  /// two have full rank and, if they are Hermitian, the same inertia.
  bool contractsPlainly(double rate) const;
  /// The same under whole solves, which shows only that A has full rank with digits to spare.
  bool contractsWithGmres() const;

  Size bytes() const { return bytesOf(plain_.unit, plain_.weight, adjoint_.unit, adjoint_.weight); }

 private:
  /// The reciprocals of each unknown's scale, and of each equation's size under those scales.
  struct Norms {
    Array<double> unit;
    Array<double> weight;
  };
  template <class T>
  class System;

  Norms normsOf(Operation op, Array<double> scale) const;
  template <class Solve>
  bool contracts(double rate, const Solve& solve) const;

  const Matrix& a_;
  const LinearMap& rough_;
  Norms plain_;
  Norms adjoint_;
};

}  // namespace skewsolve
