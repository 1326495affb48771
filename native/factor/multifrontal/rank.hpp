// Telling small pivots from magnified rounding errors.
#pragma once

#include "base/linear_map.hpp"
#include "factor/multifrontal/numeric.hpp"

namespace skewsolve::multifrontal {

/// Marks as negligible each small pivot that a rounding error in the matrix could make zero. Pivot
/// k is lᵀ·A·r, for the rows l and r of L⁻¹ and R⁻¹, so it feels such an error ‖l‖·‖r‖ times over.
/// That costs a few solves, but only if there is a small pivot.
template <class T>
void markRoundingErrors(const AssemblyTree& tree, Array<Front<T>>& fronts);

/// Whether A stays nonsingular when each entry changes by thousands of rounding errors of its own
/// size, which no scaling of A affects. It does if refinement with `inverse` still converges under
/// such changes, for a null vector would stay in the error for ever.
template <class T>
bool isClearlyNonsingular(const Csr<T>& a, const LinearMap& inverse);

}  // namespace skewsolve::multifrontal
