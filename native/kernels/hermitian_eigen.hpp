// All the eigenpairs of a dense Hermitian matrix.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// Reads the upper triangle of `matrix`, which is stored by columns, and overwrites the whole with
/// orthonormal eigenvectors. The values come in no particular order.
void hermitianEigenpairs(Field field, Index order, double* matrix, double* values);

}  // namespace skewsolve
