// QR of a growing Hessenberg matrix by Givens rotations (Saad and Schultz 1986).
//
// Column k of R has k + 1 entries and starts at scalar k(k + 1)/2. Rotation k is the pair (c, s),
// c real, that acts on rows k and k + 1 as [c s; −conj(s) c].
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// Turns column k of H (k + 2 entries, stored in the place of R's column k and one beyond) into
/// that of R, records rotation k, and applies it to entries k and k + 1 of the right-hand side.
template <class T>
void appendHessenbergColumn(Index k, T* r, T* rotations, T* rhs);

/// Overwrites the first `order` entries of y with R⁻¹y.
template <class T>
void solvePackedUpper(Index order, const T* r, T* y);

}  // namespace skewsolve
