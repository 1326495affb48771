// What a few solves with random vectors reveal about a factorization.
#pragma once

#include "ordering/scaling.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::multifrontal {

/// ‖b − A·x‖∞/‖x‖∞ for the x that `inverse` gives, measured in a scaling that brings the entries of
/// A to about 1. As b is in the range of A, stable factors make it small even if A is singular.
template <class T>
double backwardError(const Matrix& a, const LinearMap& inverse, const Scaling& scaling);

/// The largest share of its own size by which an equation fails, for a b in the range of A. Unlike
/// the backward error it grows with x, and no scaling of the rows affects it.
template <class T>
double errorInRange(const Csr<T>& a, const LinearMap& inverse, const Array<double>& columnScale);

/// The factor by which a step of refinement with `inverse` shrinks the error, when each entry of A
/// is off by up to change/2 of its own size. It is about 1 or more if such changes can make A
/// singular, since a null vector stays in the error for ever. No scaling of A affects it in the
/// limit; `columnScale` only gives the first error sensible units.
template <class T>
double refinementRate(const Csr<T>& a, const LinearMap& inverse, const Array<double>& columnScale,
                      double change);

}  // namespace skewsolve::multifrontal
