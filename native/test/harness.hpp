// A minimal harness, so that these tests need nothing but a compiler and can run under TSan.
#pragma once

#include <functional>
#include <random>
#include <vector>

#include "base/error.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::test {

/// Declare one at namespace scope to add a test.
struct Test {
  Test(const char* name, void (*body)());
};

template <class... Parts>
void expect(bool condition, const Parts&... description) {
  if (!condition) fail("TEST_FAILED", description...);
}

/// The code of the Error that the work throws, or "none".
std::string codeThrownBy(const std::function<void()>& work);

/// Runs a check on every SIMD level that can run here, with one thread and with three.
void onEveryPath(const std::function<void()>& check);

/// Calls body(0) … body(count − 1), each on a new thread.
void onThreads(int count, const std::function<void(int)>& body);

/// The same numbers in (−1, 1) on every run.
template <class T>
T randomScalar() {
  static std::minstd_rand engine;  // NOLINT(bugprone-random-generator-seed)
  const auto next = [] { return 2.0 * engine() / std::minstd_rand::modulus - 1; };
  const double re = next();
  return narrowed<T>({re, next()});
}

template <class T>
std::vector<T> randomVector(Size length) {
  std::vector<T> vector(length);
  for (T& entry : vector) entry = randomScalar<T>();
  return vector;
}

/// `scale` is the size of the terms that were summed, by which rounding errors are judged.
inline void expectClose(Complex actual, Complex expected, double scale, const char* what) {
  expect(magnitude(actual - expected) <= 1e-13 * scale, what, " is (", actual.re, ", ", actual.im,
         "); expected (", expected.re, ", ", expected.im, ")");
}

template <class T>
void expectClose(const std::vector<T>& actual, const std::vector<T>& expected, double scale,
                 const char* what) {
  expect(actual.size() == expected.size(), what, " has the wrong length");
  for (std::size_t i = 0; i < actual.size(); ++i) expectClose(actual[i], expected[i], scale, what);
}

/// w*y, term by term.
template <class T>
Complex plainDot(const std::vector<T>& w, const std::vector<T>& y, bool conjugate = true) {
  Complex sum = 0;
  for (std::size_t i = 0; i < y.size(); ++i) sum += (conjugate ? conj(w[i]) : w[i]) * y[i];
  return sum;
}

/// A·x or A*·x, entry by entry.
template <class T>
std::vector<T> plainProduct(const Csr<T>& a, const std::vector<T>& x, bool adjoint = false) {
  std::vector<T> y(adjoint ? a.cols : a.rows, T{0});
  for (Index i = 0; i < a.rows; ++i) {
    for (Index k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      y[adjoint ? j : i] += adjoint ? conj(a.value[k]) * x[i] : a.value[k] * x[j];
    }
  }
  return y;
}

enum class Symmetry { none, hermitian, skew };

/// Random couplings of modulus below 1.5 between the neighbours of a grid of m^dimensions points.
template <class T>
Csr<T> gridMatrix(Index m, int dimensions, Symmetry symmetry, double diagonal) {
  std::vector<Index> strides{1};
  while (static_cast<int>(strides.size()) < dimensions) strides.push_back(strides.back() * m);
  const Index n = strides.back() * m;
  const std::vector<T> couplings = randomVector<T>(Size{n} * dimensions);
  Csr<T> a(n, n);
  for (Index i = 0; i < n; ++i) {
    for (int axis = dimensions - 1; axis >= 0; --axis) {
      if (i / strides[axis] % m == 0) continue;
      const T above = couplings[Size{i - strides[axis]} * dimensions + axis];
      const T mirrored = symmetry == Symmetry::skew ? -above : conj(above);
      a.append(i - strides[axis], symmetry == Symmetry::none ? randomScalar<T>() : mirrored);
    }
    if (diagonal != 0) a.append(i, T{diagonal});
    for (int axis = 0; axis < dimensions; ++axis) {
      if (i / strides[axis] % m == m - 1) continue;
      a.append(i + strides[axis], couplings[Size{i} * dimensions + axis]);
    }
    a.endRow();
  }
  return a;
}

}  // namespace skewsolve::test
