#include "factor/householder/pseudo_inverse.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "factor/householder/layers.hpp"
#include "factor/multifrontal/saving.hpp"
#include "sparse/algebra.hpp"
#include "sparse/scatter_map.hpp"

namespace skewsolve::householder {
namespace {

template <class T>
Csr<T> tallForm(const Matrix& a) {
  return a.rows() < a.cols() ? transpose(a.toCsr<T>(), true) : a.toCsr<T>();
}

template <class T>
std::shared_ptr<const Analysis> analyzeTall(const Csr<T>& b, bool isNatural) {
  auto analysis = std::make_shared<Analysis>();
  analysis->isNatural = isNatural;
  analysis->pattern = b;
  if (!isNatural) analysis->stretching = Stretching(b);
  const bool isStretched = analysis->stretching.isNeeded();
  const Csr<T> stretched = isStretched ? analysis->stretching.stretch(b) : Csr<T>();
  const Pattern& pattern = isStretched ? stretched : b;
  Permutation order(isNatural ? pattern.cols : 0);
  std::iota(order.begin(), order.end(), 0);
  analysis->plan =
      std::make_shared<Plan>(makePlan(pattern, isNatural ? order : orderColumns(pattern)));
  constexpr double width = widthOf(fieldOf<T>);
  const auto& real = analysis->plan->prediction;
  analysis->prediction = {real.fill, real.flops * width * width, real.peakBytes * width};
  return analysis;
}

std::shared_ptr<const Analysis> loadAnalysis(SectionReader& from, Index rows, Index cols) {
  auto analysis = std::make_shared<Analysis>();
  analysis->isNatural = from.flag("natural");
  analysis->pattern.cols = cols;
  analysis->prediction = multifrontal::loadPrediction(from);
  analysis->stretching = Stretching(from, rows);
  return analysis;
}

/// Least squares and least norm with a matrix B, which is cheap only if B has few dependent
/// columns.
template <class T>
class TallSolver {
 public:
  TallSolver(const Csr<T>& b, std::shared_ptr<const Analysis> analysis, Rank rank)
      : rows_(b.rows),
        cols_(b.cols),
        analysis_(std::move(analysis)),
        layers_(factor(b, *analysis_, rank)) {
    if (nullity() == 0) return;
    const Csr<T>& basis = qr().nullBasis;
    nullSolver_ = std::make_unique<TallSolver>(basis, analyzeTall(basis, false), Rank::full);
  }

  // NOLINTBEGIN(misc-no-recursion): a basis of the null space has no null space of its own
  TallSolver(SectionReader& from, Index rows, Index cols, Rank rank)
      : rows_(rows),
        cols_(cols),
        analysis_(loadAnalysis(from, rows, cols)),
        layers_(from, rows + analysis_->stretching.links(), cols + analysis_->stretching.links()) {
    const Factors<T>& factors = *qr().factors;
    from.require(nullity() == (rank == Rank::full ? 0 : factors.cols() - factors.rank()));
    if (nullity() == 0) return;
    from.require(qr().nullBasis.rows == cols && nullity() <= cols);
    nullSolver_ = std::make_unique<TallSolver>(from, cols, nullity(), Rank::full);
  }

  void save(SectionWriter& to) const {
    to.flag("natural", analysis_->isNatural);
    multifrontal::savePrediction(analysis_->prediction, to);
    analysis_->stretching.save(to);
    layers_.save(to);
    if (nullSolver_) nullSolver_->save(to);
  }
  // NOLINTEND(misc-no-recursion)

  const std::shared_ptr<const Analysis>& analysis() const { return analysis_; }
  const RevealedFactors<T>& qr() const { return layers_.last(); }
  double rowSpread() const { return layers_.rowSpread(); }
  Index nullity() const { return qr().nullBasis.cols; }
  Size bytes() const { return layers_.bytes() + (nullSolver_ ? nullSolver_->bytes() : 0); }

  /// Solves [αI B; B* 0]·(s, y) = (f, g) (Björck 1967). A null f or g is zero, and a null s or y is
  /// not wanted. s may be f.
  void solve(const T* f, const T* g, T* s, T* y, double alpha = 1) const {
    const Factors<T>& factors = *qr().factors;
    const Permutation& order = factors.plan().columnOrder;
    const Index labels = factors.cols();
    Scratch<T> c(factors.rows());
    Scratch<T> h(labels);
    if (f != nullptr) {
      analysis_->stretching.spread(f, rows_, c.data());
      layers_.applyQ(Operation::adjoint, c.data());
    } else {
      std::fill_n(c.data(), factors.rows(), T(0));
    }
    std::fill_n(h.data(), labels, T(0));
    if (g != nullptr) {
      Scratch<T> projected(cols_);
      std::copy_n(g, cols_, projected.data());
      dropNullPart(projected.data());
      for (Index k = 0; k < labels; ++k) {
        if (order[k] < cols_) h[k] = (alpha * qr().columnScale[order[k]]) * projected[order[k]];
      }
      factors.solve(Operation::adjoint, h.data());
    }
    for (Index k = 0; k < labels; ++k) {
      const Index slot = factors.slotOf(k);
      if (slot != none) h[k] = std::exchange(c[slot], h[k]) - h[k];
    }
    if (y != nullptr) {
      factors.solve(Operation::plain, h.data());
      for (Index k = 0; k < labels; ++k) {
        if (order[k] < cols_) y[order[k]] = qr().columnScale[order[k]] * h[k];
      }
      // The first pass may cancel most of y, and leave its rounding errors.
      dropNullPart(y);
      dropNullPart(y);
    }
    if (s != nullptr) {
      layers_.applyQ(Operation::plain, c.data());
      analysis_->stretching.collect(c.data(), rows_, s);
      for (Index i = 0; alpha != 1 && i < rows_; ++i) s[i] /= alpha;
    }
  }

  /// The columns of Q that span the range of B, which must not be stretched, or else the others.
  void columnsOfQ(bool inRange, double* const* vectors) const {
    const Factors<T>& factors = *qr().factors;
    Array<bool> isTaken(factors.rows());
    for (Index k = 0; k < factors.cols(); ++k) {
      if (factors.slotOf(k) != none) isTaken[factors.slotOf(k)] = true;
    }
    Array<T> c;
    for (Index slot = 0; slot < factors.rows(); ++slot) {
      if (isTaken[slot] != inRange) continue;
      checkInterrupt();
      c.assign(factors.rows(), T(0));
      c[slot] = 1;
      layers_.applyQ(Operation::plain, c.data());
      analysis_->stretching.collect(c.data(), rows_, scalars<T>(*vectors++));
    }
  }

 private:
  static LayeredFactors<T> factor(const Csr<T>& b, const Analysis& analysis, Rank rank) {
    if (!analysis.stretching.isNeeded()) return {b, analysis.plan, b.cols, rank};
    return {analysis.stretching.stretch(b), analysis.plan, b.cols, rank};
  }

  /// What a least-squares fit by the null vectors leaves over is orthogonal to them.
  void dropNullPart(T* x) const {
    if (nullSolver_) nullSolver_->solve(x, nullptr, x, nullptr);
  }

  Index rows_;
  Index cols_;
  std::shared_ptr<const Analysis> analysis_;
  LayeredFactors<T> layers_;
  std::unique_ptr<const TallSolver> nullSolver_;
};

template <class T>
class PseudoInverseOf final : public PseudoInverse {
 public:
  PseudoInverseOf(const Matrix& a, const Csr<T>& b, std::shared_ptr<const Analysis> analysis)
      : PseudoInverse(a.cols(), a.rows(), a.field()),
        isWide_(a.rows() < a.cols()),
        alpha_(b.entries() == 0 ? 1 : std::ldexp(1.0, std::ilogb(largestMagnitude(b)))),
        solver_(b, std::move(analysis), Rank::unknown) {}

  PseudoInverseOf(const Matrix& a, SectionReader& from)
      : PseudoInverse(a.cols(), a.rows(), a.field()),
        isWide_(a.rows() < a.cols()),
        alpha_(from.scales("alpha", 1)[0]),
        solver_(from, std::max(rows(), cols()), std::min(rows(), cols()), Rank::unknown) {}

  void save(SectionWriter& to) const override {
    to.number("alpha", alpha_);
    solver_.save(to);
  }

  Size bytes() const override { return solver_.bytes(); }
  const std::shared_ptr<const Analysis>& analysis() const override { return solver_.analysis(); }

  Summary summary() const override {
    const RevealedFactors<T>& qr = solver_.qr();
    return {std::min(rows(), cols()) - solver_.nullity(), qr.factors->fill(), solver_.rowSpread(),
            alpha_};
  }

  void apply(Operation op, const double* x, double* y) const override {
    if (isOfB(op)) {
      solver_.solve(scalars<T>(x), nullptr, nullptr, scalars<T>(y));
    } else {
      solver_.solve(nullptr, scalars<T>(x), scalars<T>(y), nullptr);
    }
  }

  void solveAugmented(const double* given, double* solved) const override {
    const T* f = scalars<T>(given);
    T* s = scalars<T>(solved);
    const Index tall = std::max(rows(), cols());
    const auto unlessZero = [](const T* x, Index count) {
      return std::all_of(x, x + count, [](T entry) { return entry == T(0); }) ? nullptr : x;
    };
    solver_.solve(unlessZero(f, tall), unlessZero(f + tall, std::min(rows(), cols())), s, s + tall,
                  alpha_);
  }

  void nullBasis(Operation op, double* const* vectors) const override {
    if (!isOfB(op)) {
      solver_.columnsOfQ(false, vectors);
    } else if (solver_.nullity() > 0) {
      const Csr<T>& basis = solver_.qr().nullBasis;
      TallSolver<T>(basis, analyzeTall(basis, true), Rank::full).columnsOfQ(true, vectors);
    }
  }

 private:
  /// Whether op(A) is B.
  bool isOfB(Operation op) const { return (op == Operation::adjoint) == isWide_; }

  bool isWide_;
  double alpha_;
  TallSolver<T> solver_;
};

class AugmentedInverse final : public LinearMap {
 public:
  AugmentedInverse(Index order, std::shared_ptr<const PseudoInverse> inverse)
      : LinearMap(order, order, inverse->field()), inverse_(std::move(inverse)) {}

  Size bytes() const override { return 0; }
  void apply(Operation /*op*/, const double* x, double* y) const override {
    inverse_->solveAugmented(x, y);
  }

 private:
  std::shared_ptr<const PseudoInverse> inverse_;
};

}  // namespace

std::shared_ptr<const Analysis> analyze(const Matrix& a, bool isNatural) {
  return withScalar(a.field(),
                    [&](auto zero) { return analyzeTall(tallForm<decltype(zero)>(a), isNatural); });
}

bool serves(const Analysis& analysis, const Matrix& a) {
  return withScalar(a.field(), [&](auto zero) {
    return isSamePattern(tallForm<decltype(zero)>(a), analysis.pattern);
  });
}

std::shared_ptr<const PseudoInverse> factorize(const Matrix& a,
                                               std::shared_ptr<const Analysis> analysis) {
  return withScalar(a.field(), [&](auto zero) -> std::shared_ptr<const PseudoInverse> {
    using T = decltype(zero);
    const Csr<T> b = tallForm<T>(a);
    if (!analysis->plan || !isSamePattern(b, analysis->pattern)) {
      analysis = analyzeTall(b, analysis->isNatural);
    }
    return std::make_shared<PseudoInverseOf<T>>(a, b, std::move(analysis));
  });
}

std::shared_ptr<const PseudoInverse> load(SectionReader& from, const Matrix& a) {
  return withScalar(a.field(), [&](auto zero) -> std::shared_ptr<const PseudoInverse> {
    return std::make_shared<PseudoInverseOf<decltype(zero)>>(a, from);
  });
}

std::shared_ptr<const LinearMap> augmentedInverse(std::shared_ptr<const PseudoInverse> inverse) {
  const Index order = checkedIndex(Size{inverse->rows()} + inverse->cols(), "rows and columns");
  return std::make_shared<AugmentedInverse>(order, std::move(inverse));
}

}  // namespace skewsolve::householder
