#include "factor/multifrontal/rank.hpp"

#include "base/noise.hpp"
#include "factor/multifrontal/substitution.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Both are relative to the scaled matrix, whose entries are about 1.
constexpr double smallPivot = 0x1p-26;
constexpr double roundingError = 32 * std::numeric_limits<double>::epsilon();
/// The last pivots feel the errors of the whole matrix: about n³·ε of them in a beam of n elements.
constexpr double smallLastPivot = 0x1p-17;
constexpr Index probes = 4;

template <class T>
bool isSuspect(const Pivot<T>& pivot, bool inRoot) {
  const T entry = pivot.mate == 0 ? pivot.diagonal : pivot.coupling;
  return !pivot.negligible && largestPart(entry) < (inRoot ? smallLastPivot : smallPivot);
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
void markRoundingErrors(const AssemblyTree& tree, FactoredFronts<T>& factors) {
  const Array<Front<T>>& fronts = factors.fronts;
  const double error = roundingError * std::max(1.0, factors.growth());
  Array<double> left;
  Array<double> right;
  for (const Front<T>& front : fronts) {
    for (Index k = 0; k < front.eliminated; ++k) {
      Pivot<T>& pivot = front.pivots[k];
      if (pivot.mate < 0 || !isSuspect(pivot, front.candidates == front.order())) continue;
      if (left.empty()) {
        left = inverseRowNorms(tree, fronts, Factor::left);
        const bool mirrored = front.lower.data == front.upper.data;
        right = mirrored ? left : inverseRowNorms(tree, fronts, Factor::right);
      }
      const Index last = k + pivot.mate;
      const double size = magnitude(pivot.mate == 0 ? pivot.diagonal : pivot.coupling);
      pivot.negligible = front.pivots[last].negligible =
          size <= error * left[front.rowLabel[k]] * right[front.columnLabel[last]];
    }
  }
}

template void markRoundingErrors(const AssemblyTree&, FactoredFronts<double>&);
template void markRoundingErrors(const AssemblyTree&, FactoredFronts<Complex>&);

}  // namespace skewsolve::multifrontal
