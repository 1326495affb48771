// Telling small pivots from magnified rounding errors.
#pragma once

#include "factor/multifrontal/numeric.hpp"

namespace skewsolve::multifrontal {

/// Marks as negligible each small pivot that a rounding error in the matrix could make zero. Pivot
/// k is lᵀ·A·r, for the rows l and r of L⁻¹ and R⁻¹, so it feels such an error ‖l‖·‖r‖ times over.
/// That costs a few solves, but only if there is a small pivot.
template <class T>
void markRoundingErrors(const AssemblyTree& tree, FactoredFronts<T>& factors);

}  // namespace skewsolve::multifrontal
