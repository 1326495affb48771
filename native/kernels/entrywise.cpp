#include "kernels/entrywise.hpp"

#include "kernels/pack_loop.hpp"

namespace skewsolve {

Size firstNonFinite(const double* x, Size length) {
  // 0·x is NaN exactly where x is not finite, so one vector pass settles the usual case.
  const double probe = withSimd([=](auto lanes) SKEWSOLVE_KERNEL {
    using P = Pack<decltype(lanes)::value>;
    P sums[2] = {P::zero(), P::zero()};
    forEachPack<P::lanes>(0, length, [&](Size i, auto access, int slot) SKEWSOLVE_KERNEL {
      sums[slot] += 0.0 * access.load(x + i);
    });
    return (sums[0] + sums[1]).sum();
  });
  if (probe == 0) return -1;
  return std::find_if(x, x + length, [](double a) { return !isFinite(a); }) - x;
}

double largestAbsolute(const double* x, Size length) {
  double largest = 0;
  for (Size i = 0; i < length; ++i) largest = std::max(largest, std::fabs(x[i]));
  return largest;
}

double scaledSquaredNorm(const double* x, Size length, double factor) {
  double sum = 0;
  for (Size i = 0; i < length; ++i) sum += squaredMagnitude(factor * x[i]);
  return sum;
}

void conjugateVector(const double* x, double* y, Size length) {
  for (Size i = 0; i < length; ++i) y[i] = i % 2 == 0 ? x[i] : -x[i];
}

void copyStrided(const double* x, Size xStride, double* y, Size yStride, Size count) {
  for (Size i = 0; i < count; ++i) y[i * yStride] = x[i * xStride];
}

void magnitudePower(Field field, const double* x, double* y, Size length, double exponent) {
  withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    for (Size i = 0; i < length / widthOf(field); ++i) {
      const double size = magnitude(scalars<T>(x)[i]);
      scalars<T>(y)[i] = size == 0 ? 0.0 : std::pow(size, exponent);
    }
  });
}

void fillNoise(double* x, Size length, Size seed, Size multiplier, Size skip) {
  constexpr Size modulus = 2147483647;
  Size state = seed;
  for (Size power = multiplier; skip > 0; skip /= 2, power = power * power % modulus) {
    if (skip % 2 == 1) state = state * power % modulus;
  }
  for (Size i = 0; i < length; ++i) {
    state = state * multiplier % modulus;
    x[i] = static_cast<double>(state) / modulus - 0.5;
  }
}

}  // namespace skewsolve
