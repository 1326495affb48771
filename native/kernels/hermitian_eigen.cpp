#include "kernels/hermitian_eigen.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/memory.hpp"
#include "kernels/entrywise.hpp"
#include "kernels/pack_loop.hpp"

namespace skewsolve {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// Beside a largest entry of about 1. Its square does not underflow.
constexpr double negligible = 1e-150;

/// y += a·x.
template <class T>
void addMultiple(T* y, T a, const T* x, Size count) {
  withSimd([=](auto lanes) SKEWSOLVE_KERNEL {
    using P = Pack<decltype(lanes)::value>;
    constexpr int step = P::template holds<T>;
    Size i = 0;
    for (; i + step <= count; i += step) (P::load(y + i) + a * P::load(x + i)).store(y + i);
    for (; i < count; ++i) y[i] += a * x[i];
  });
}

/// [x y] ← [c·x + s·y, c·y − s·x].
void rotate(double* x, double* y, double c, double s, Size count) {
  withSimd([=](auto lanes) SKEWSOLVE_KERNEL {
    forEachPack<decltype(lanes)::value, 1>(0, count,
                                           [&](Size i, auto access, int /*slot*/) SKEWSOLVE_KERNEL {
                                             const auto left = access.load(x + i);
                                             const auto right = access.load(y + i);
                                             access.store(c * left + s * right, x + i);
                                             access.store(c * right - s * left, y + i);
                                           });
  });
}

template <class T>
T phaseOf(T a) {
  return magnitude(a) > negligible ? a / magnitude(a) : T(1);
}

/// A = Z·T·Z* by Householder's reflections, with T real and tridiagonal. It destroys A.
template <class T>
void tridiagonalize(Size n, T* a, T* z, double* diagonal, double* beside) {
  Array<T> image(n);
  T* const p = image.data();
  T phase = 1;
  std::fill_n(z, n * n, T(0));
  for (Size k = 0; k < n; ++k) z[k + k * n] = 1;
  for (Size k = 0; k < n; ++k) {
    checkInterrupt();
    diagonal[k] = realPart(a[k + k * n]);
    for (Size i = 0; i < n; ++i) z[i + k * n] = z[i + k * n] * phase;
    const Size m = n - k - 1;
    if (m == 0) break;
    T* const v = a + (k + 1) + k * n;
    double tail = 0;
    for (Size i = 1; i < m; ++i) tail += squaredMagnitude(v[i]);
    beside[k] = std::sqrt(tail + squaredMagnitude(v[0]));
    phase = phaseOf(phase * phaseOf(v[0]));
    if (tail <= negligible * negligible) continue;

    // I − v·v* takes the column to a multiple of its first entry, of the opposite sign.
    phase = -phase;
    const double length = std::sqrt(beside[k] * (beside[k] + magnitude(v[0])));
    v[0] += beside[k] * phaseOf(v[0]);
    for (Size i = 0; i < m; ++i) v[i] = v[i] / length;
    T* const rest = v + n;
    std::fill_n(p, m, T(0));
    for (Size j = 0; j < m; ++j) addMultiple(p, v[j], rest + j * n, m);
    double quotient = 0;
    for (Size i = 0; i < m; ++i) quotient += realPart(conj(v[i]) * p[i]);
    addMultiple(p, T(-quotient / 2), v, m);
    for (Size j = 0; j < m; ++j) {
      addMultiple(rest + j * n, -conj(p[j]), v, m);
      addMultiple(rest + j * n, -conj(v[j]), p, m);
    }
    T* const columns = z + (k + 1) * n;
    std::fill_n(p, n, T(0));
    for (Size j = 0; j < m; ++j) addMultiple(p, v[j], columns + j * n, n);
    for (Size j = 0; j < m; ++j) addMultiple(columns + j * n, -conj(v[j]), p, n);
  }
}

/// The implicit QR iteration with Wilkinson's shift, which also rotates the columns of z.
void diagonalize(Size n, double* d, double* e, double* z, Size columnLength) {
  constexpr int mostPatientSweeps = 30;
  int sweeps = 0;
  for (Size last = n - 1; last > 0;) {
    // A coupling is small beside its own neighbours, which keeps the digits of a graded matrix.
    const double floor = sweeps < mostPatientSweeps ? negligible : epsilon;
    const auto isSplit = [&](Size i) {
      return std::fabs(e[i]) <= epsilon / 2 * (std::fabs(d[i]) + std::fabs(d[i + 1])) + floor;
    };
    Size first = last;
    while (first > 0 && !isSplit(first - 1)) --first;
    if (first > 0) e[first - 1] = 0;
    if (first == last) {
      --last;
      sweeps = 0;
      continue;
    }
    checkInterrupt();
    ++sweeps;
    const double half = (d[last - 1] - d[last]) / 2;
    const double root = std::copysign(std::hypot(half, e[last - 1]), half);
    double x = d[first] - d[last] + e[last - 1] * (e[last - 1] / (half + root));
    double bulge = e[first];
    for (Size i = first; i < last; ++i) {
      const double r = std::hypot(x, bulge);
      const double c = r == 0 ? 1 : x / r;
      const double s = r == 0 ? 0 : bulge / r;
      if (i > first) e[i - 1] = r;
      const double mixed = s * (d[i + 1] - d[i]) + 2 * c * e[i];
      d[i] += s * mixed;
      d[i + 1] -= s * mixed;
      x = e[i] = c * mixed - e[i];
      if (i + 1 < last) {
        bulge = s * e[i + 1];
        e[i + 1] *= c;
      }
      rotate(z + i * columnLength, z + (i + 1) * columnLength, c, s, columnLength);
    }
  }
}

template <class T>
void decompose(Size n, T* matrix, double* values) {
  Array<T> a(n * n);
  for (Size j = 0; j < n; ++j) {
    for (Size i = 0; i < j; ++i) {
      a[i + j * n] = matrix[i + j * n];
      a[j + i * n] = conj(matrix[i + j * n]);
    }
    a[j + j * n] = realPart(matrix[j + j * n]);
  }
  const Size columnLength = n * widthOf(fieldOf<T>);
  double* const numbers = doubles(a.data());
  if (firstNonFinite(numbers, n * columnLength) >= 0) {
    fail(code::notFinite, "A product with A was not finite.");
  }
  int exponent = 0;
  std::frexp(largestAbsolute(numbers, n * columnLength), &exponent);
  for (Size i = 0; i < n * columnLength; ++i) numbers[i] = std::ldexp(numbers[i], -exponent);
  Array<double> beside(n);
  tridiagonalize(n, a.data(), matrix, values, beside.data());
  diagonalize(n, values, beside.data(), doubles(matrix), columnLength);
  for (Size i = 0; i < n; ++i) values[i] = std::ldexp(values[i], exponent);
}

}  // namespace

void hermitianEigenpairs(Field field, Index order, double* matrix, double* values) {
  withScalar(field,
             [&](auto scalar) { decompose(order, scalars<decltype(scalar)>(matrix), values); });
}

}  // namespace skewsolve
