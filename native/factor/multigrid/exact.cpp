#include <algorithm>
#include <numeric>

#include "base/interrupt.hpp"
#include "factor/multigrid/smoother.hpp"

namespace skewsolve::multigrid {
namespace {

/// Dense LU of the equilibrated matrix. Pivots are sought in the whole of what remains, so that a
/// null space shows at the end.
template <class T>
struct DenseFactors {
  Size n;
  Array<T> entries;
  Array<double> scale;
  Permutation rowOrder;
  Permutation columnOrder;
  Pivots pivots;

  template <class E>
  DenseFactors(const Csr<E>& a, const Array<double>& size)
      : n(Size{a.rows} * orderOf<E>), entries(n * n), scale(n), rowOrder(n) {
    std::iota(rowOrder.begin(), rowOrder.end(), 0);
    columnOrder = rowOrder;
    constexpr int order = orderOf<E>;
    for (Index i = 0; i < n; ++i) scale[i] = size[i] > 0 ? 1 / std::sqrt(size[i]) : 0;
    for (Index i = 0; i < n; ++i) {
      for (Index p = a.start[i / order]; p < a.start[i / order + 1]; ++p) {
        for (int c = 0; c < order; ++c) {
          const Index j = a.column[p] * order + c;
          row(i)[j] = element(a.value[p], i % order, c) * (scale[i] * scale[j]);
        }
      }
    }
    for (Size k = 0; k < n; ++k) {
      checkInterrupt();
      if (!bringPivotTo(k)) {
        for (Size i = k; i < n; ++i) std::fill(row(i) + k, row(i) + n, T{});
        for (Size i = k; i < n; ++i) row(i)[i] = 1;
        break;
      }
      pivots.include(
          {rowOrder[k] == columnOrder[k] && realPart(row(k)[k]) > 0, magnitude(row(k)[k])});
      for (Size i = k + 1; i < n; ++i) {
        const T multiplier = row(i)[k] /= row(k)[k];
        if (multiplier == T{}) continue;
        for (Size j = k + 1; j < n; ++j) row(i)[j] -= multiplier * row(k)[j];
      }
    }
  }

  T* row(Size i) { return entries.data() + i * n; }
  const T* row(Size i) const { return entries.data() + i * n; }

  /// Prefers the diagonal. False if all that remains is negligible.
  bool bringPivotTo(Size k) {
    Size pivotRow = k;
    Size pivotColumn = k;
    double best = 0;
    for (Size i = k; i < n; ++i) {
      for (Size j = k; j < n; ++j) {
        const double merit = squaredMagnitude(row(i)[j]) * (i == j ? 4 : 1);
        if (merit <= best) continue;
        best = merit;
        pivotRow = i;
        pivotColumn = j;
      }
    }
    if (best < negligible * negligible) return false;
    if (pivotRow != k) std::swap_ranges(row(k), row(k) + n, row(pivotRow));
    for (Size i = 0; i < n; ++i) std::swap(row(i)[k], row(i)[pivotColumn]);
    std::swap(rowOrder[k], rowOrder[pivotRow]);
    std::swap(columnOrder[k], columnOrder[pivotColumn]);
    return true;
  }

  void solve(T* z) const {
    for (Size i = 0; i < n; ++i) z[i] -= std::inner_product(row(i), row(i) + i, z, T{});
    for (Size i = n; i-- > 0;) {
      z[i] = (z[i] - std::inner_product(row(i) + i + 1, row(i) + n, z + i + 1, T{})) / row(i)[i];
    }
  }

  void solveAdjoint(T* z) const {
    for (Size i = 0; i < n; ++i) {
      z[i] /= conj(row(i)[i]);
      for (Size j = i + 1; j < n; ++j) z[j] -= conj(row(i)[j]) * z[i];
    }
    for (Size i = n; i-- > 0;) {
      for (Size j = 0; j < i; ++j) z[j] -= conj(row(i)[j]) * z[i];
    }
  }
};

template <class E>
class Exact final : public Smoother {
  using T = ScalarOf<E>;

 public:
  explicit Exact(DenseFactors<T> lu) : lu_(std::move(lu)) {}

  void before(Operation op, const LevelVectors& v) const override {
    const bool plain = op == Operation::plain;
    const Permutation& in = plain ? lu_.rowOrder : lu_.columnOrder;
    const Permutation& out = plain ? lu_.columnOrder : lu_.rowOrder;
    Scratch<T> z(lu_.n);
    for (Size k = 0; k < lu_.n; ++k) z[k] = lu_.scale[in[k]] * scalars<T>(v.b)[placeOf<E>(in[k])];
    plain ? lu_.solve(z.data()) : lu_.solveAdjoint(z.data());
    std::fill_n(v.x, lu_.n / orderOf<E> * strideOf<E>, 0.0);
    for (Size k = 0; k < lu_.n; ++k) scalars<T>(v.x)[placeOf<E>(out[k])] = lu_.scale[out[k]] * z[k];
  }
  void after(Operation /*op*/, const LevelVectors& /*v*/) const override {}

  Size bytes() const override {
    return bytesOf(lu_.entries, lu_.scale, lu_.rowOrder, lu_.columnOrder);
  }

 private:
  DenseFactors<T> lu_;
};

}  // namespace

template <class E>
std::unique_ptr<const Smoother> exactSolver(const Csr<E>& a, const Array<double>& size,
                                            Pivots& pivots) {
  DenseFactors<ScalarOf<E>> lu(a, size);
  pivots.include(lu.pivots);
  return std::make_unique<Exact<E>>(std::move(lu));
}

// NOLINTBEGIN(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E)                                                            \
  template std::unique_ptr<const Smoother> exactSolver(const Csr<E>&, const Array<double>&, \
                                                       Pivots&);
// NOLINTEND(bugprone-macro-parentheses)
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)

}  // namespace skewsolve::multigrid
