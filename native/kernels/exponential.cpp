#include "kernels/exponential.hpp"

#include <algorithm>
#include <vector>

namespace skewsolve {
namespace {

/// c = alpha·A·B + beta·A.
template <class T>
void multiplyAdd(Index n, double alpha, const T* a, const T* b, double beta, T* c) {
  for (Size j = 0; j < n; ++j) {
    T* column = c + j * n;
    for (Size i = 0; i < n; ++i) column[i] = beta * a[i + j * n];
    for (Size k = 0; k < n; ++k) {
      const T factor = alpha * b[k + j * n];
      if (factor == 0) continue;
      for (Size i = 0; i < n; ++i) column[i] += a[i + k * n] * factor;
    }
  }
}

/// Scaling and squaring on Taylor's series. It squares E = exp(A) − I as E² + 2E, so that a stiff
/// matrix's small eigenvalues are not lost beside the 1, and adds I once the result starts to
/// decay.
template <class T>
void exponentialOf(Index n, T* a) {
  constexpr int degree = 12;
  const Size size = Size{n} * n;
  double norm = 0;
  for (Size j = 0; j < n; ++j) {
    double sum = 0;
    for (Index i = 0; i < n; ++i) sum += magnitude(a[i + j * n]);
    norm = std::max(norm, sum);
  }
  int squarings = norm > 0 && isFinite(norm) ? std::max(0, std::ilogb(norm) + 3) : 0;
  const double scale = std::ldexp(1.0, -squarings);
  for (Size k = 0; k < size; ++k) a[k] *= scale;
  std::vector<T> e(size, T{0});
  std::vector<T> next(size);
  for (int k = degree; k > 0; --k) {
    multiplyAdd(n, 1.0 / k, a, e.data(), 1.0 / k, next.data());
    e.swap(next);
  }
  const auto hasDecayed = [&] {
    for (Size i = 0; i < n; ++i) {
      const T change = e[i + i * n];
      if (change != 0 && magnitude(change + 1.0) > 0.5) return false;
    }
    return true;
  };
  for (; squarings > 0 && !hasDecayed(); --squarings) {
    multiplyAdd(n, 1.0, e.data(), e.data(), 2.0, next.data());
    e.swap(next);
  }
  for (Size i = 0; i < n; ++i) e[i + i * n] += 1.0;
  for (; squarings > 0; --squarings) {
    multiplyAdd(n, 1.0, e.data(), e.data(), 0.0, next.data());
    e.swap(next);
  }
  std::copy(e.begin(), e.end(), a);
}

}  // namespace

void exponentiate(Field field, Index order, double* a) {
  withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    exponentialOf(order, scalars<T>(a));
  });
}

}  // namespace skewsolve
