#include "factor/multifrontal/single_precision.hpp"

#include <mutex>
#include <string_view>

#include "base/error.hpp"
#include "factor/multifrontal/solves.hpp"
#include "factor/refinement.hpp"

namespace skewsolve::multifrontal {
namespace {

/// The check and the refinement take about seven solves, each of which reads all the factors. Half
/// the time of this many flops for each real number in them is more than that.
constexpr double flopsPerEntryThatPay = 1000;
/// The share of the error that a plain step may leave: if the precision was our choice, or not.
constexpr double quickRate = 1.0 / 16;
constexpr double tolerableRate = 0.5;

/// One solve with the factors, unrefined.
template <class T>
class RoughInverse final : public LinearMap {
 public:
  explicit RoughInverse(Factors<T> made)
      : LinearMap(made.analysis->order, made.analysis->order, fieldOf<T>),
        factors(std::move(made)) {}

  Size bytes() const override { return factors.bytes(); }
  void apply(Operation op, const double* b, double* x) const override { applyMany(op, &b, &x, 1); }
  void applyMany(Operation op, const double* const* b, double* const* x,
                 Index count) const override {
    solveMany(factors, op, false, b, x, count);
  }

  const Factors<T> factors;
};

/// Only ever handed out for a matrix of full rank.
template <class T>
class SingleFactorization final : public Factorization {
 public:
  SingleFactorization(std::shared_ptr<const Matrix> a, Factors<T> factors,
                      const PivotSettings& pivoting)
      : Factorization(a->rows(), a->cols(), fieldOf<T>),
        a_(std::move(a)),
        pivoting_(pivoting),
        rough_(std::move(factors)),
        summary_(summarize(rough_.factors)),
        refiner_(*a_, rough_, scalingOf(rough_.factors)) {}

  /// Whether the rank and the inertia are those of A, and refinement works.
  bool isSound(Precision asked) const {
    if (summary_.rank < rows()) return false;
    const bool hasInertia = mirrorOf(analysis()->form).conjugate;
    const bool insisted = asked == Precision::single;
    const bool contracts =
        refiner_.contractsPlainly(insisted && hasInertia ? tolerableRate : quickRate) ||
        (insisted && !hasInertia && refiner_.contractsWithGmres());
    return contracts &&
           (!rough_.factors.dependsOnUnits || suitsGivenUnits(*a_, rough_.factors.columns.scale));
  }

  const std::shared_ptr<const Analysis>& analysis() const override {
    return rough_.factors.analysis;
  }
  Precision precision() const override { return Precision::single; }
  StoredFactors stored() const override { return &rough_.factors; }
  const Summary& summary() const override { return summary_; }
  Size bytes() const override { return rough_.bytes() + refiner_.bytes(); }
  double backwardError() const override { return 0; }
  std::optional<Balance> betterBalance(const Matrix& /*a*/) const override { return std::nullopt; }
  void markNullPivots(double* /*rows*/, double* /*columns*/) const override {}

  /// Each vector tries the single factors first, so that its bits do not depend on earlier calls.
  void applyMany(Operation op, const double* const* b, double* const* x,
                 Index count) const override {
    for (const Index v : refiner_.solve(op, b, x, count)) {
      const bool finite = isFinite(largestPart(scalars<Wide<T>>(b[v]), 0, rows()));
      if (finite) inDouble().apply(op, b[v], x[v]);
    }
  }
  void applyTruncated(Operation op, const double* b, double* x) const override { apply(op, b, x); }

  double determinantError(const Matrix& a) const override { return inDouble().determinantError(a); }
  SignedLog determinant() const override { return inDouble().determinant(); }
  SignedLog pfaffian() const override { return inDouble().pfaffian(); }
  ExplicitFactors explicitFactors() const override { return inDouble().explicitFactors(); }
  void visitPositions(const PositionVisitor& visit) const override {
    inDouble().visitPositions(visit);
  }
  void applyAbsolute(const double* b, double* x) const override { inDouble().applyAbsolute(b, x); }

  const Factorization& inDouble() const override {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (!inDouble_) inDouble_ = factorize(a_, analysis(), pivoting_).factorization;
    return *inDouble_;
  }

 private:
  std::shared_ptr<const Matrix> a_;
  PivotSettings pivoting_;
  RoughInverse<T> rough_;
  Summary summary_;
  Refiner refiner_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Factorization> inDouble_;
};

bool isWorthTrying(Precision precision, const Matrix& a, const Analysis& analysis) {
  if (precision == Precision::full || a.rows() == 0) return false;
  const bool oddSkew = analysis.form == Form::skew && a.rows() % 2 == 1;
  if (oddSkew || a.rowSummary().sumsVanish) return false;
  const Prediction& predicted = analysis.prediction;
  return precision == Precision::single ||
         predicted.flops > flopsPerEntryThatPay * predicted.fill * widthOf(a.field());
}

/// Null if the factors will not do. It replaces an analysis that does not serve.
template <class T>
std::shared_ptr<const Factorization> trySingle(Precision precision,
                                               const std::shared_ptr<const Matrix>& a,
                                               std::shared_ptr<const Analysis>& analysis,
                                               const PivotSettings& pivoting) {
  std::optional<Factors<T>> factors;
  for (;; analysis = analyzeFully(a, analysis->settings)) {
    if (analysis->structuralRank() < analysis->order) return nullptr;
    try {
      factors = computeFactors<T>(a, analysis, pivoting);
    } catch (const Error& error) {
      // An overflow, or a pivot of Cholesky's that is not positive, may be due to the precision.
      if (error.code() != std::string_view(code::factorization)) throw;
      return nullptr;
    }
    if (factors) break;
  }
  auto made = std::make_shared<SingleFactorization<T>>(a, std::move(*factors), pivoting);
  return made->isSound(precision) ? made : nullptr;
}

}  // namespace

template <class T>
std::shared_ptr<const Factorization> restoredInSingle(std::shared_ptr<const Matrix> a,
                                                      Factors<T> factors,
                                                      const PivotSettings& pivoting) {
  return std::make_shared<SingleFactorization<T>>(std::move(a), std::move(factors), pivoting);
}

template std::shared_ptr<const Factorization> restoredInSingle(std::shared_ptr<const Matrix>,
                                                               Factors<float>,
                                                               const PivotSettings&);
template std::shared_ptr<const Factorization> restoredInSingle(std::shared_ptr<const Matrix>,
                                                               Factors<SingleComplex>,
                                                               const PivotSettings&);

CheckedFactorization factorizeIn(Precision precision, const std::shared_ptr<const Matrix>& a,
                                 std::shared_ptr<const Analysis> analysis,
                                 const PivotSettings& pivoting) {
  if (isWorthTrying(precision, *a, *analysis)) {
    auto single = withScalar(a->field(), [&](auto zero) {
      return trySingle<Single<decltype(zero)>>(precision, a, analysis, pivoting);
    });
    if (single) return {std::move(single), 1};
  }
  return factorize(a, std::move(analysis), pivoting);
}

}  // namespace skewsolve::multifrontal
