#include "factor/multifrontal/probes.hpp"

#include "base/interrupt.hpp"
#include "base/noise.hpp"
#include "kernels/dense_block.hpp"

namespace skewsolve::multifrontal {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

template <class T>
Array<T> randomVector(const Array<double>& scale, Noise& noise) {
  Array<T> x(scale.size());
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = noise() * scale[i];
  return x;
}

/// The largest of entry(0) … entry(n − 1), or infinity if one is not finite.
template <class Entry>
double largestOf(Index n, const Entry& entry) {
  double largest = 0;
  for (Index i = 0; i < n; ++i) {
    if (!isFinite(entry(i))) return infinity;
    largest = std::max(largest, largestPart(entry(i)));
  }
  return largest;
}

}  // namespace

template <class T>
double backwardError(const Matrix& a, const LinearMap& inverse, const Scaling& scaling) {
  Noise noise;
  Array<T> x = randomVector<T>(scaling.columnScale, noise);
  Array<T> b(a.rows());
  a.apply(Operation::plain, doubles(x.data()), doubles(b.data()));
  inverse.apply(Operation::plain, doubles(b.data()), doubles(x.data()));
  a.multiply({Operation::plain, doubles(x.data()), doubles(b.data()), -1, 1, doubles(b.data())});
  const double residual = largestOf(a.rows(), [&](Index i) { return b[i] * scaling.rowScale[i]; });
  const double size = largestOf(a.rows(), [&](Index j) { return x[j] / scaling.columnScale[j]; });
  return size == infinity ? infinity : residual / std::max(size, 0.5);
}

template <class T>
double errorInRange(const Csr<T>& a, const LinearMap& inverse, const Array<double>& columnScale) {
  Noise noise;
  Array<T> x = randomVector<T>(columnScale, noise);
  Array<T> b(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) b[i] += a.value[at] * x[a.column[at]];
  }
  inverse.apply(Operation::plain, doubles(b.data()), doubles(x.data()));
  return largestOf(a.rows, [&](Index i) {
    T residual = b[i];
    double size = 0;
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      residual -= a.value[at] * x[a.column[at]];
      size += largestPart(a.value[at]) * columnScale[a.column[at]];
    }
    return size > 0 ? residual / size : residual;
  });
}

template <class T>
double refinementRate(const Csr<T>& a, const LinearMap& inverse, const Array<double>& columnScale,
                      double change) {
  // The first steps may raise the error for no other reason than the scaling.
  constexpr int steps = 6;
  constexpr int unjudged = 2;
  // A random vector has far more than this share of any direction that refinement cannot shrink.
  constexpr double decisive = 0x1p-30;
  Noise noise;
  Array<T> error = randomVector<T>(columnScale, noise);
  Array<T> image(a.rows);
  Array<T> correction(a.rows);
  double rate = 0;
  for (int step = 0; step < steps; ++step) {
    checkInterrupt();
    for (Index i = 0; i < a.rows; ++i) {
      image[i] = 0;
      for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
        image[i] += a.value[at] * error[a.column[at]] * (1 + change * noise());
      }
    }
    inverse.apply(Operation::plain, doubles(image.data()), doubles(correction.data()));
    for (Index i = 0; i < a.rows; ++i) error[i] -= correction[i];
    const double left = largestOf(a.rows, [&](Index j) { return error[j] / columnScale[j]; });
    if (left == infinity || left <= decisive) return std::max(rate, left);
    if (step >= unjudged) rate = std::max(rate, left);
    if (rate >= 1) break;
    for (T& entry : error) entry /= left;
  }
  return rate;
}

template double backwardError<double>(const Matrix&, const LinearMap&, const Scaling&);
template double backwardError<Complex>(const Matrix&, const LinearMap&, const Scaling&);
template double errorInRange(const Csr<double>&, const LinearMap&, const Array<double>&);
template double errorInRange(const Csr<Complex>&, const LinearMap&, const Array<double>&);
template double refinementRate(const Csr<double>&, const LinearMap&, const Array<double>&, double);
template double refinementRate(const Csr<Complex>&, const LinearMap&, const Array<double>&, double);

}  // namespace skewsolve::multifrontal
