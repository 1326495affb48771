// A scaling whose result does not depend on the units of the equations and the unknowns.
#pragma once

#include "ordering/scaling.hpp"

namespace skewsolve {

/// Brings the logarithms of the entries as near to 0 as least squares can (Curtis and Reid 1972).
/// Many scalings make the largest entries 1, and which one a matching or ruizScaling() finds
/// depends on where it starts; this one is a start that A and D₁·A·D₂ share. With `symmetric`, |A|
/// must be symmetric, and the two sides get the same scales. All are 1 if they would near the end
/// of the range of doubles, as on a long bidiagonal matrix.
template <class T>
Scaling unitFreeScaling(const Csr<T>& a, bool symmetric);

}  // namespace skewsolve
