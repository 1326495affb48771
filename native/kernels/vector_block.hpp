// Products between two lists of vectors, in one pass over memory. Lengths count doubles, and the
// small matrix C holds its entry (i, j) as scalar number i + j·V.count.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

struct VectorList {
  double* const* vectors;
  Index count;

  double* operator[](Index i) const { return vectors[i]; }
};

/// C = V*W, or VᵀW without `conjugate`.
void innerProducts(Field field, Size length, VectorList v, VectorList w, bool conjugate, double* c);

/// W += V·C, where no vector is in both lists. Returns ‖W‖², summed over the vectors.
double accumulate(Field field, Size length, VectorList v, VectorList w, const double* c);

}  // namespace skewsolve
