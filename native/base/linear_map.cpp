#include "base/linear_map.hpp"

#include "base/memory.hpp"

namespace skewsolve {

void LinearMap::applyMany(Operation op, const double* const* x, double* const* y,
                          Index count) const {
  for (Index k = 0; k < count; ++k) apply(op, x[k], y[k]);
}

void LinearMap::applyToComplex(Operation op, const double* const* x, double* const* y,
                               Index count) const {
  const Size inputs = inputSize(op);
  const Size outputs = outputSize(op);
  Scratch<double> in(2 * inputs);
  Scratch<double> out(2 * outputs);
  const double* inParts[] = {in.data(), in.data() + inputs};
  double* outParts[] = {out.data(), out.data() + outputs};
  for (Index k = 0; k < count; ++k) {
    for (Size i = 0; i < inputs; ++i) {
      in[i] = x[k][2 * i];
      in[inputs + i] = x[k][2 * i + 1];
    }
    applyMany(op, inParts, outParts, 2);
    for (Size i = 0; i < outputs; ++i) {
      y[k][2 * i] = out[i];
      y[k][2 * i + 1] = out[outputs + i];
    }
  }
}

}  // namespace skewsolve
