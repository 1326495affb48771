// The exponential of a small dense matrix, which is square and stored by columns.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// Overwrites a with exp(A).
void exponentiate(Field field, Index order, double* a);

}  // namespace skewsolve
