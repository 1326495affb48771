// The checks, scalings and orderings that come before an elimination.
#pragma once

#include "factor/incomplete/factorizations.hpp"
#include "factor/incomplete/ldu.hpp"
#include "ordering/pairing.hpp"

namespace skewsolve::incomplete {

void requireSquare(const Matrix& a, const char* name);

/// A matrix as it is to be eliminated, with its largest entries near 1.
template <class T>
struct Framed {
  Csr<T> matrix;
  Frame frame;
};

/// For |A| symmetric: the same scaling and order on both sides.
template <class T>
Framed<T> frameSymmetric(Csr<T> a, ScalingKind scaling, Ordering ordering, Leftovers leftovers);

/// For a positive diagonal, which is scaled to 1.
template <class T>
Framed<T> frameDefinite(Csr<T> a, Ordering ordering);

/// Scaled by a matching, which is moved to the diagonal, or else by Ruiz's method.
template <class T>
Framed<T> frameGeneral(Csr<T> a, bool matching, Ordering ordering);

}  // namespace skewsolve::incomplete
