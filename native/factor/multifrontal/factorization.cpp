#include "factor/multifrontal/factorization.hpp"

#include "base/error.hpp"
#include "factor/multifrontal/probes.hpp"
#include "factor/multifrontal/rank.hpp"
#include "factor/multifrontal/solves.hpp"

namespace skewsolve::multifrontal {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double halfTheDigits = 0x1p-26;

/// Threshold pivoting gives up a few digits to keep the factors sparse, and refinement regains
/// them.
double toleratedError(Index order) { return 128 * roundingLevel(order); }

template <class T>
class FactorizationOf final : public Factorization {
 public:
  explicit FactorizationOf(Factors<T> factors, double backwardError = 0)
      : Factorization(factors.analysis->order, factors.analysis->order, fieldOf<T>),
        factors_(std::move(factors)),
        summary_(summarize(factors_)),
        backwardError_(backwardError) {}

  const std::shared_ptr<const Analysis>& analysis() const override { return factors_.analysis; }
  Precision precision() const override { return Precision::full; }
  StoredFactors stored() const override { return &factors_; }
  const Summary& summary() const override { return summary_; }
  double backwardError() const override { return backwardError_; }
  double determinantError(const Matrix& a) const override {
    // Where no pivot subtracts anything, as in a triangular matrix, the pivots are entries of A.
    const bool exact = analysis()->form == Form::general && factors_.growth() == 0;
    return exact ? 0 : rateUnder(a, 4 * epsilon);
  }
  SignedLog determinant() const override { return singular() ? zero : determinantOf(factors_); }
  SignedLog pfaffian() const override { return singular() ? zero : pfaffianOf(factors_); }

  ExplicitFactors explicitFactors() const override {
    if (factors_.coupling.entries() > 0) {
      fail(code::invalidArgument, "Only the diagonal blocks of this matrix were factored.");
    }
    return explicitFactorsOf(factors_);
  }

  void visitPositions(const PositionVisitor& visit) const override {
    visitPositionsOf(factors_, visit);
  }

  Size bytes() const override { return factors_.bytes(); }

  void applyMany(Operation op, const double* const* b, double* const* x,
                 Index count) const override {
    solveMany(factors_, op, false, b, x, count);
  }
  void applyTruncated(Operation op, const double* b, double* x) const override {
    solveMany(factors_, op, true, &b, &x, 1);
  }

  void markNullPivots(double* rows, double* columns) const override {
    factors_.forEachPivot([&](const Pivot<T>& pivot, Index row, Index column) {
      if (!pivot.negligible) return;
      const Index i = factors_.rows.index[row];
      const Index j = factors_.columns.index[column];
      rows[i] = columns[j] = 1;
      if (analysis()->sides) rows[j] = columns[i] = 1;
    });
  }

  /// Whether the part that was factored stands for the whole, and without much growth.
  bool spansRangeOf(const Matrix& a) const {
    if (!analysis()->surplus && factors_.tally().trimmed == 0) return true;
    return errorInRange(a.toCsr<T>(), *this, scalingOf(factors_).columnScale) <=
           toleratedError(rows());
  }

  std::optional<Balance> betterBalance(const Matrix& a) const override {
    if (factors_.loose && hasTinyPivot() && matchingScalesWidely(a))
      return Balance::unitFreeMatching;
    if (!factors_.dependsOnUnits) return std::nullopt;
    if (summary_.rank < analysis()->structuralRank()) return Balance::unitFreeMatching;
    if (suitsGivenUnits(a, factors_.columns.scale)) return std::nullopt;
    return Balance::mildMatching;
  }

  /// The error is about ε times the growth, so a solve is spent only if that is within a wide
  /// margin.
  void measureStability(const Matrix& a) {
    if (16 * epsilon * factors_.growth() <= toleratedError(rows())) return;
    backwardError_ = multifrontal::backwardError<T>(a, *this, scalingOf(factors_));
  }

  /// A pivot is judged in one scaling of A, and may look negligible only because of that scaling.
  /// The rank is full after all if thousands of rounding errors in each entry cannot lower it.
  void reviewRank(const Matrix& a) {
    if (!singular()) return;
    bool invertible = true;
    factors_.forEachPivot([&](const Pivot<T>& pivot, Index /*row*/, Index /*column*/) {
      if (pivot.mate == 0 && pivot.diagonal == T(0)) invertible = false;
    });
    if (!invertible || rateUnder(a, 8192 * epsilon) > 0.25) return;
    for (const Front<T>& front : factors_.fronts) {
      for (Index k = 0; k < front.eliminated; ++k) front.pivots[k].negligible = false;
    }
    summary_ = summarize(factors_);
  }

  void applyAbsolute(const double* b, double* x) const override { solveAbsolute(factors_, b, x); }

 private:
  static constexpr SignedLog zero{0, -std::numeric_limits<double>::infinity()};

  /// An odd order gives a skew matrix one zero pivot in any scaling.
  bool hasTinyPivot() const {
    Index tiny = analysis()->form == Form::skew ? -(rows() % 2) : 0;
    factors_.forEachPivot([&](const Pivot<T>& pivot, Index /*row*/, Index /*column*/) {
      const T entry = pivot.mate == 0 ? pivot.diagonal : pivot.coupling;
      tiny += pivot.negligible || largestPart(entry) < 0x1p-26;
    });
    return tiny > 0;
  }

  /// Strong pairs may each be a little weaker than a neighbour, and along a chain that adds up to a
  /// bad condition which the scales of the best matching would remove.
  bool matchingScalesWidely(const Matrix& a) const {
    return planPivots(a.toCsr<T>(), analysis()->form, Balance::matching).dependsOnUnits;
  }

  bool singular() const { return summary_.rank < rows(); }
  double rateUnder(const Matrix& a, double change) const {
    return refinementRate(a.toCsr<T>(), *this, scalingOf(factors_).columnScale, change);
  }

  Factors<T> factors_;
  Summary summary_;
  double backwardError_;
};

/// Null if the analysis does not serve.
template <class T>
std::shared_ptr<const FactorizationOf<T>> tryFactorize(
    const std::shared_ptr<const Matrix>& matrix, const std::shared_ptr<const Analysis>& analysis,
    const PivotSettings& pivoting) {
  std::optional<Factors<T>> factors = computeFactors<T>(matrix, analysis, pivoting);
  if (!factors) return nullptr;
  markRoundingErrors(analysis->tree, *factors);
  auto result = std::make_shared<FactorizationOf<T>>(std::move(*factors));
  if (analysis->structuralRank() == analysis->order) result->reviewRank(*matrix);
  result->measureStability(*matrix);
  return result;
}

}  // namespace

bool Factorization::suitsGivenUnits(const Matrix& a, const Array<double>& columnScale) const {
  // A matching's scales can rise by a factor with each row of a band. An error that is small in
  // those units is larger in the caller's by up to the ratio of the scales.
  const auto [least, largest] = std::minmax_element(columnScale.begin(), columnScale.end());
  if (!analysis()->sides && *largest * halfTheDigits <= *least) return true;
  return withScalar(field(), [&](auto zero) {
    using T = decltype(zero);
    const std::optional<Scaling> given = scalingOfRowsAlone(a.toCsr<T>());
    return !given || multifrontal::backwardError<T>(a, *this, *given) <= halfTheDigits;
  });
}

bool Factorization::isStable() const { return backwardError() <= toleratedError(rows()); }

template <class T>
std::shared_ptr<const Factorization> restored(Factors<T> factors, double backwardError) {
  return std::make_shared<FactorizationOf<T>>(std::move(factors), backwardError);
}

template std::shared_ptr<const Factorization> restored(Factors<double>, double);
template std::shared_ptr<const Factorization> restored(Factors<Complex>, double);

std::shared_ptr<const Factorization> factorizeOnce(const std::shared_ptr<const Matrix>& a,
                                                   std::shared_ptr<const Analysis> analysis,
                                                   const PivotSettings& pivoting) {
  AnalysisSettings settings = analysis->settings;
  for (;; analysis = analyzeFully(a, settings)) {
    auto result = withScalar(a->field(), [&](auto zero) -> std::shared_ptr<const Factorization> {
      auto made = tryFactorize<decltype(zero)>(a, analysis, pivoting);
      if (!made || made->summary().rank == a->rows()) return made;
      // The ranks of singular diagonal blocks do not add up to the rank of the whole.
      if (!analysis->blockRoots.empty()) {
        settings.split = false;
      } else if (made->spansRangeOf(*a)) {
        return made;
      } else {
        settings.trim = false;
      }
      return nullptr;
    });
    if (result) return result;
  }
}

}  // namespace skewsolve::multifrontal
