// An estimate of the condition number from a few solves.
#pragma once

#include "sparse/matrix.hpp"

namespace skewsolve {

/// Throws unless A is square and `inverse` has its order and its field.
void requireInverseOf(const Matrix& a, const LinearMap& inverse);

/// A lower bound on ‖A‖₁·‖A⁻¹‖₁, usually within a factor of 3 (Hager 1984; Higham 1988).
double estimateCondition(const Matrix& a, const LinearMap& inverse);

}  // namespace skewsolve
