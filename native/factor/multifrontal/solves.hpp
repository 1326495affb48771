// Solving with factors in A's own numbering and units. Vectors are in double precision.
#pragma once

#include "factor/multifrontal/factors.hpp"

namespace skewsolve::multifrontal {

/// x = op(A)⁻¹·b for each of `count` vectors. `truncated` takes the negligible pivots for zeros.
template <class T>
void solveMany(const Factors<T>& factors, Operation op, bool truncated, const double* const* b,
               double* const* x, Index count);

/// Solves with L·|D|·L*.
template <class T>
void solveAbsolute(const Factors<T>& factors, const double* b, double* x);

}  // namespace skewsolve::multifrontal
