#include "kernels/givens.hpp"

namespace skewsolve {
namespace {

Size columnStart(Size k) { return k * (k + 1) / 2; }

template <class T>
void rotate(const T* rotation, T* pair) {
  const double c = realPart(rotation[0]);
  const T s = rotation[1];
  const T upper = c * pair[0] + s * pair[1];
  pair[1] = c * pair[1] - conj(s) * pair[0];
  pair[0] = upper;
}

}  // namespace

template <class T>
void appendHessenbergColumn(Index k, T* r, T* rotations, T* rhs) {
  T* column = r + columnStart(k);
  for (Size i = 0; i < k; ++i) rotate(rotations + 2 * i, column + i);

  const double upper = magnitude(column[k]);
  const double lower = magnitude(column[k + 1]);
  // The smaller over the larger, so that scaling H by a power of two leaves c and s to the bit.
  const double larger = std::fmax(upper, lower);
  const double length =
      larger == 0 ? 0 : larger * std::sqrt(1 + squaredMagnitude(std::fmin(upper, lower) / larger));
  const T phase = upper == 0 ? T{1} : column[k] / upper;
  T* rotation = rotations + 2 * Size{k};
  // A zero column swaps the rows, which leaves the residual as it was.
  rotation[0] = length == 0 ? 0 : upper / length;
  rotation[1] = length == 0 ? T{1} : phase * (conj(column[k + 1]) / length);
  column[k] = phase * length;
  rotate(rotation, rhs + k);
}

template <class T>
void solvePackedUpper(Index order, const T* r, T* y) {
  for (Index k = order - 1; k >= 0; --k) {
    const T* column = r + columnStart(k);
    y[k] /= column[k];
    for (Index i = 0; i < k; ++i) y[i] -= column[i] * y[k];
  }
}

template void appendHessenbergColumn(Index, double*, double*, double*);
template void appendHessenbergColumn(Index, Complex*, Complex*, Complex*);
template void solvePackedUpper(Index, const double*, double*);
template void solvePackedUpper(Index, const Complex*, Complex*);

}  // namespace skewsolve
