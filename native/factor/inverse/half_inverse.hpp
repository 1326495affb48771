// Solves with one half of a positive definite A = G·G*.
#pragma once

#include "factor/multifrontal/factorization.hpp"

namespace skewsolve::multifrontal {

/// G⁻¹, where G is the Cholesky factor of A in the order of elimination, with its rows and its
/// columns both put back in the order of A. Throws code::factorization unless A is definite.
std::shared_ptr<const LinearMap> halfInverse(std::shared_ptr<const Factorization> factorization);

}  // namespace skewsolve::multifrontal
