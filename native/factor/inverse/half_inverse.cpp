// The scaled matrix S·A·S is L·D·L*, and D is C·C* with C lower triangular. So G is S⁻¹·L·C.
#include "factor/inverse/half_inverse.hpp"

#include "base/error.hpp"
#include "factor/multifrontal/labels.hpp"
#include "factor/multifrontal/substitution.hpp"

namespace skewsolve::multifrontal {
namespace {

template <class T>
class HalfInverse final : public LinearMap {
 public:
  explicit HalfInverse(std::shared_ptr<const Factorization> owner)
      : LinearMap(owner->rows(), owner->cols(), fieldOf<T>),
        owner_(std::move(owner)),
        factors_(owner_->factorsInDouble<T>()),
        tree_(factors_.analysis->tree) {}

  Size bytes() const override { return 0; }

  void apply(Operation op, const double* given, double* solved) const override {
    const Size n = rows();
    const Array<Index>& index = factors_.rows.index;
    const T* b = scalars<T>(given);
    T* x = scalars<T>(solved);
    Scratch<T> memory(3 * n);
    const LabelledVectors<T> vectors{memory.data(), memory.data() + n, 1, memory.data() + 2 * n};
    if (op == Operation::plain) {
      for (Size k = 0; k < n; ++k) vectors.y[k] = b[index[k]] * scale(k);
      substitute(tree_, factors_.fronts, 0, tree_.fronts(),
                 {Factor::left, Middle::none, Factor::left, false}, vectors);
      divideByRoot(false, vectors.x);
      for (Size k = 0; k < n; ++k) x[index[k]] = vectors.x[k];
    } else {
      // G*·x = b is Gᵀ·conj(x) = conj(b).
      for (Size k = 0; k < n; ++k) vectors.x[k] = conj(b[index[k]]);
      divideByRoot(true, vectors.x);
      solveTransposed(vectors.x, vectors.work);
      for (Size k = 0; k < n; ++k) x[index[k]] = conj(vectors.x[k]) * scale(k);
    }
  }

 private:
  /// The scales of the rows and of the columns differ by at most a constant factor.
  double scale(Size label) const {
    const double row = factors_.rows.scale[label];
    const double column = factors_.columns.scale[label];
    return row == column ? row : std::sqrt(row) * std::sqrt(column);
  }

  /// x ← L⁻ᵀ·x.
  void solveTransposed(T* x, T* local) const {
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      for (Index f = tree_.fronts() - 1; f >= 0; --f) {
        const Front<T>& front = factors_.fronts[f];
        forEachLabel(tree_, f, front, true, 0, [&](Index k, Index label) { local[k] = x[label]; });
        for (Index j = front.eliminated - 1; j >= 0; --j) {
          subtractDots<decltype(lanes)::value, 1>(local, front.lower, j, j + 1);
          x[front.rowLabel[j]] = local[j];
        }
      }
    });
  }

  /// x ← C⁻¹·x, or C⁻ᵀ·x.
  void divideByRoot(bool transposed, T* x) const {
    for (const Front<T>& front : factors_.fronts) {
      for (Index k = 0; k < front.eliminated; ++k) {
        const double root = std::sqrt(realPart(front.pivots[k].diagonal));
        T& first = x[front.rowLabel[k]];
        if (front.pivots[k].mate == 0) {
          first /= root;
          continue;
        }
        const Pivot<T>& next = front.pivots[++k];
        T& second = x[front.rowLabel[k]];
        const T below = next.coupling / root;
        const double last = std::sqrt(realPart(next.diagonal) - squaredMagnitude(below));
        if (transposed) {
          second /= last;
          first = (first - below * second) / root;
        } else {
          first /= root;
          second = (second - below * first) / last;
        }
      }
    }
  }

  std::shared_ptr<const Factorization> owner_;
  const Factors<T>& factors_;
  const AssemblyTree& tree_;
};

}  // namespace

std::shared_ptr<const LinearMap> halfInverse(std::shared_ptr<const Factorization> factorization) {
  const Factorization& precise = factorization->inDouble();
  const Summary& summary = precise.summary();
  if (!mirrorOf(precise.analysis()->form).conjugate || summary.rank < precise.rows() ||
      summary.negative > 0) {
    fail(code::factorization, "A half solve needs the factors of a positive definite matrix.");
  }
  return withScalar(precise.field(), [&](auto zero) -> std::shared_ptr<const LinearMap> {
    return std::make_shared<HalfInverse<decltype(zero)>>(std::move(factorization));
  });
}

}  // namespace skewsolve::multifrontal
