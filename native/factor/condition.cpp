#include "factor/condition.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/interrupt.hpp"

namespace skewsolve {
namespace {

constexpr int mostSteps = 5;

template <class T>
double largestColumnSum(const Csr<T>& a) {
  Array<double> sums(a.cols);
  for (Index at = 0; at < a.entries(); ++at) sums[a.column[at]] += magnitude(a.value[at]);
  return *std::max_element(sums.begin(), sums.end());
}

/// Climbs ‖M·x‖₁ over the unit ball, whose corners are the unit vectors.
template <class T>
double estimateNorm(const LinearMap& map) {
  const Index n = map.rows();
  Array<T> x(n, T(1.0 / n));
  Array<T> y(n);
  const auto normOfImage = [&] {
    checkInterrupt();
    map.apply(Operation::plain, doubles(x.data()), doubles(y.data()));
    double sum = 0;
    for (const T entry : y) sum += magnitude(entry);
    return std::isnan(sum) ? std::numeric_limits<double>::infinity() : sum;
  };
  double best = normOfImage();
  for (int step = 0; step < mostSteps; ++step) {
    for (T& entry : y) entry = entry == T(0) ? T(1) : entry / magnitude(entry);
    map.apply(Operation::adjoint, doubles(y.data()), doubles(x.data()));
    const auto steepest =
        std::max_element(x.begin(), x.end(), [](T a, T b) { return magnitude(a) < magnitude(b); });
    std::fill(x.begin(), x.end(), T(0));
    *steepest = 1;
    const double norm = normOfImage();
    if (norm <= best) break;
    best = norm;
  }
  // An alternating ramp catches the matrices on which the climb stops early.
  for (Index i = 0; i < n; ++i) x[i] = (i % 2 == 0 ? 1 : -1) * (1 + i / std::max(n - 1.0, 1.0));
  return std::max(best, normOfImage() / (1.5 * n));
}

}  // namespace

void requireInverseOf(const Matrix& a, const LinearMap& inverse) {
  if (a.rows() != a.cols() || inverse.rows() != a.rows() || inverse.cols() != a.rows() ||
      inverse.field() != a.field()) {
    fail(code::sizeMismatch, "The inverse does not have the order and the field of the matrix.");
  }
}

double estimateCondition(const Matrix& a, const LinearMap& inverse) {
  requireInverseOf(a, inverse);
  if (a.rows() == 0) return 1;
  return withScalar(a.field(), [&](auto zero) {
    using T = decltype(zero);
    return largestColumnSum(a.toCsr<T>()) * estimateNorm<T>(inverse);
  });
}

}  // namespace skewsolve
