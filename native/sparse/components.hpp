// The null space of a graph Laplacian: a constant on each connected component.
#pragma once

#include "sparse/matrix.hpp"

namespace skewsolve {

/// Subtracts from x its mean over each set of columns that the rows of A connect. x has `width`
/// numbers for each column.
void removeComponentMeans(const Matrix& a, double* x, int width);

}  // namespace skewsolve
