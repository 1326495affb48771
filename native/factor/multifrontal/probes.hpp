// What a few solves with random vectors reveal about a factorization.
#pragma once

#include <random>

#include "ordering/scaling.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::multifrontal {

/// Reproducible numbers in (−½, ½).
class Noise {
 public:
  double operator()() { return static_cast<double>(random_()) * 0x1p-31 - 0.5; }

 private:
  std::minstd_rand random_;  // NOLINT(bugprone-random-generator-seed): results must repeat
};

/// ‖b − A·x‖∞/‖x‖∞ for the x that `inverse` gives, measured in a scaling that brings the entries of
/// A to about 1. As b is in the range of A, stable factors make it small even if A is singular.
template <class T>
double backwardError(const Matrix& a, const LinearMap& inverse, const Scaling& scaling);

/// The factor by which a step of refinement with `inverse` shrinks the error, when each entry of A
/// is off by up to change/2 of its own size. It is about 1 or more if such changes can make A
/// singular, since a null vector stays in the error for ever. No scaling of A affects it in the
/// limit; `columnScale` only gives the first error sensible units.
template <class T>
double refinementRate(const Csr<T>& a, const LinearMap& inverse, const Array<double>& columnScale,
                      double change);

}  // namespace skewsolve::multifrontal
