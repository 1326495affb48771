#include "factor/multifrontal/rank.hpp"

#include <random>

#include "base/interrupt.hpp"
#include "factor/multifrontal/substitution.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Both are relative to the scaled matrix, whose entries are about 1.
constexpr double smallPivot = 0x1p-26;
constexpr double roundingError = 32 * std::numeric_limits<double>::epsilon();
constexpr Index probes = 4;

/// Reproducible numbers in (−½, ½).
class Noise {
 public:
  double operator()() { return static_cast<double>(random_()) * 0x1p-31 - 0.5; }

 private:
  std::minstd_rand random_;  // NOLINT(bugprone-random-generator-seed): results must repeat
};

template <class T>
bool isSuspect(const Pivot<T>& pivot) {
  const T entry = pivot.mate == 0 ? pivot.diagonal : pivot.coupling;
  return !pivot.negligible && largestPart(entry) < smallPivot;
}

/// The norms of the rows of a factor's inverse, by label: the root mean square of its products with
/// random vectors of variance 1.
template <class T>
Array<double> inverseRowNorms(const AssemblyTree& tree, const Array<Front<T>>& fronts,
                              Factor factor) {
  const Size n = tree.labels();
  RawArray<T> y(n * probes);
  RawArray<T> x(n * probes);
  RawArray<T> work(n * probes);
  Noise noise;
  for (T& entry : y) entry = std::sqrt(12.0) * noise();
  substitute<T>(tree, fronts, 0, tree.fronts(), {factor, Middle::none, factor, false},
                {y.data(), x.data(), probes, work.data()});
  Array<double> norms(n);
  for (Size i = 0; i < n; ++i) {
    for (Index v = 0; v < probes; ++v) norms[i] += squaredMagnitude(x[v * n + i]);
    norms[i] = std::sqrt(norms[i] / probes);
  }
  return norms;
}

}  // namespace

template <class T>
void markRoundingErrors(const AssemblyTree& tree, Array<Front<T>>& fronts) {
  Array<double> left;
  Array<double> right;
  for (const Front<T>& front : fronts) {
    for (Index k = 0; k < front.eliminated; ++k) {
      Pivot<T>& pivot = front.pivots[k];
      if (pivot.mate < 0 || !isSuspect(pivot)) continue;
      if (left.empty()) {
        left = inverseRowNorms(tree, fronts, Factor::left);
        right = inverseRowNorms(tree, fronts, Factor::right);
      }
      const Index last = k + pivot.mate;
      const double size = magnitude(pivot.mate == 0 ? pivot.diagonal : pivot.coupling);
      pivot.negligible = front.pivots[last].negligible =
          size <= roundingError * left[front.rowLabel[k]] * right[front.columnLabel[last]];
    }
  }
}

template <class T>
bool isClearlyNonsingular(const Csr<T>& a, const LinearMap& inverse) {
  constexpr double change = 0x1p-39;
  // The first steps may raise the error for no other reason than the scaling.
  constexpr int steps = 6;
  constexpr int unjudged = 2;
  Noise noise;
  Array<T> error(a.rows);
  Array<T> image(a.rows);
  Array<T> correction(a.rows);
  for (T& entry : error) entry = noise();
  for (int step = 0; step < steps; ++step) {
    checkInterrupt();
    for (Index i = 0; i < a.rows; ++i) {
      image[i] = 0;
      for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
        image[i] += a.value[at] * error[a.column[at]] * (1 + change * noise());
      }
    }
    inverse.apply(Operation::plain, reinterpret_cast<const double*>(image.data()),
                  reinterpret_cast<double*>(correction.data()));
    double largest = 0;
    for (Index i = 0; i < a.rows; ++i) {
      error[i] -= correction[i];
      if (!isFinite(error[i])) return false;
      largest = std::max(largest, largestPart(error[i]));
    }
    if (largest == 0) return true;
    if (step >= unjudged && largest > 0.25) return false;
    for (T& entry : error) entry /= largest;
  }
  return true;
}

template bool isClearlyNonsingular(const Csr<double>&, const LinearMap&);
template bool isClearlyNonsingular(const Csr<Complex>&, const LinearMap&);
template void markRoundingErrors(const AssemblyTree&, Array<Front<double>>&);
template void markRoundingErrors(const AssemblyTree&, Array<Front<Complex>>&);

}  // namespace skewsolve::multifrontal
