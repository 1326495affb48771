// The passes over a matrix that judge an answer. They are rare beside products, so each is written
// once, over the list of entries that every layout can give.
#pragma once

#include <cmath>

#include "sparse/matrix.hpp"

namespace skewsolve {
namespace detail {

/// high + low −= a·x, with the rounding errors of the product and of the difference gathered in
/// low (Ogita, Rump and Oishi 2005).
inline void subtractProduct(double a, double x, double& high, double& low) {
  // As a plain product, the compiler could fuse it into the difference.
  const double product = std::fma(a, x, 0.0);
  const double difference = high - product;
  const double taken = high - difference;
  low += (high - (difference + taken)) + (taken - product) - std::fma(a, x, -product);
  high = difference;
}

inline void subtractProduct(double a, Complex x, Complex& high, Complex& low) {
  subtractProduct(a, x.re, high.re, low.re);
  subtractProduct(a, x.im, high.im, low.im);
}

inline void subtractProduct(Complex a, Complex x, Complex& high, Complex& low) {
  subtractProduct(a.re, x, high, low);
  subtractProduct(a.im, Complex{-x.im, x.re}, high, low);
}

}  // namespace detail

/// Runs a pass. forEachEntry(visit) calls visit(i, j, entry) on all entries, in any order.
template <class T, class ForEachEntry>
void runEntryPass(const EntryPass& pass, const ForEachEntry& forEachEntry) {
  const bool adjoint = pass.op == Operation::adjoint;
  if (pass.low == nullptr) {
    const double* x = pass.x;
    double* y = pass.y;
    withFlag(adjoint, [&](auto transposed) {
      forEachEntry([=, patternOnly = pass.patternOnly](Index i, Index j, T entry) {
        const double size = patternOnly ? static_cast<double>(entry != T{}) : magnitude(entry);
        y[transposed ? j : i] += size * x[transposed ? i : j];
      });
    });
    return;
  }
  withScalar(pass.field, [&](auto scalar) {
    using V = std::conditional_t<isComplex<T>, Complex, decltype(scalar)>;
    forEachEntry([&](Index i, Index j, T entry) {
      if (adjoint) std::swap(i, j);
      detail::subtractProduct(adjoint ? conj(entry) : entry, scalars<V>(pass.x)[j],
                              scalars<V>(pass.y)[i], scalars<V>(pass.low)[i]);
    });
  });
}

}  // namespace skewsolve
