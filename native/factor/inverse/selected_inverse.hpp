// Chosen entries of A⁻¹, from the factors of A, which must have full rank.
#pragma once

#include "factor/multifrontal/factorization.hpp"

namespace skewsolve::multifrontal {

/// A⁻¹ at the positions of `wanted`, zeros included. `a` is the matrix that was factored.
template <class T>
Csr<T> selectedInverse(const Factorization& factorization, const std::shared_ptr<const Matrix>& a,
                       const Pattern& wanted);

}  // namespace skewsolve::multifrontal
