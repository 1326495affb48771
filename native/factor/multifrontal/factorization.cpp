#include "factor/multifrontal/factorization.hpp"

#include "base/error.hpp"
#include "factor/multifrontal/probes.hpp"
#include "factor/multifrontal/rank.hpp"
#include "factor/multifrontal/substitution.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multifrontal {
namespace {

/// How many right-hand sides share one pass over the factors.
constexpr Index vectorsPerPass = 8;

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double halfTheDigits = 0x1p-26;

/// Rounding errors add up with the order, and reach several ε even in a small matrix.
double roundingLevel(Index order) { return (order + 64.0) * epsilon; }

/// Threshold pivoting gives up a few digits to keep the factors sparse, and refinement regains
/// them.
double toleratedError(Index order) { return 128 * roundingLevel(order); }

template <class T>
class FactorizationOf final : public Factorization {
 public:
  explicit FactorizationOf(Factors<T> factors)
      : Factorization(factors.analysis->order, factors.analysis->order, fieldOf<T>),
        factors_(std::move(factors)),
        summary_(summarize(factors_)) {}

  const std::shared_ptr<const Analysis>& analysis() const override { return factors_.analysis; }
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

  Size bytes() const override {
    Size total = analysis()->bytes() + factors_.coupling.bytes() +
                 bytesOf(factors_.fronts, factors_.rows.index, factors_.rows.scale,
                         factors_.columns.index, factors_.columns.scale);
    for (const FrontStorage<T>& storage : factors_.storage) total += storage.bytes();
    return total;
  }

  void applyMany(Operation op, const double* const* b, double* const* x,
                 Index count) const override {
    solveMany(op, false, b, x, count);
  }
  void applyTruncated(Operation op, const double* b, double* x) const override {
    solveMany(op, true, &b, &x, 1);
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

  void solveMany(Operation op, bool truncated, const double* const* b, double* const* x,
                 Index count) const {
    const bool hermitian = mirrorOf(analysis()->form).conjugate;
    const bool adjoint = op == Operation::adjoint && !hermitian;
    const Sweep plain{Factor::left, Middle::plain, Factor::right, hermitian, truncated};
    const Sweep transposed{Factor::right, Middle::transposed, Factor::left, false, truncated};
    // A*·x = b is Aᵀ·conj(x) = conj(b). The two halves of a bipartite matrix are B and −Bᵀ.
    const int halves = analysis()->sides ? 2 : 1;
    const int threads = partsFor(summary_.fill * count);
    const Index size = std::clamp((count * halves + threads - 1) / threads, 1, vectorsPerPass);
    const int tasks = (count + size - 1) / size * halves;
    const auto run = [&](int task) {
      const Index first = task / halves * size;
      const bool transposing = adjoint != (task % halves == 1);
      solve(transposing ? transposed : plain, {task % halves == 1, adjoint}, b + first, x + first,
            std::min(size, count - first));
    };
    if (threads > 1) return parallelFor(tasks, run);
    for (int task = 0; task < tasks; ++task) run(task);
  }

  std::optional<Balance> betterBalance(const Matrix& a) const override {
    if (!factors_.dependsOnUnits) return std::nullopt;
    if (summary_.rank < analysis()->structuralRank()) return Balance::unitFreeMatching;
    // A matching's scales can rise by a factor with each row of a band. An error that is small in
    // those units is larger in the caller's by up to the ratio of the scales.
    const Array<double>& scales = factors_.columns.scale;
    const auto [least, largest] = std::minmax_element(scales.begin(), scales.end());
    if (!analysis()->sides && *largest * halfTheDigits <= *least) return std::nullopt;
    const std::optional<Scaling> given = scalingOfRowsAlone(a.toCsr<T>());
    if (!given || multifrontal::backwardError<T>(a, *this, *given) <= halfTheDigits)
      return std::nullopt;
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

  void applyAbsolute(const double* b, double* x) const override {
    solve({Factor::left, Middle::absolute, Factor::left, true}, {}, &b, &x, 1);
    if (analysis()->sides) {
      solve({Factor::right, Middle::absolute, Factor::right, true}, {}, &b, &x, 1);
    }
  }

 private:
  static constexpr SignedLog zero{0, -std::numeric_limits<double>::infinity()};

  bool singular() const { return summary_.rank < rows(); }
  double rateUnder(const Matrix& a, double change) const {
    return refinementRate(a.toCsr<T>(), *this, scalingOf(factors_).columnScale, change);
  }
  const Labelling& labelling(Factor factor) const {
    return factor == Factor::left ? factors_.rows : factors_.columns;
  }

  /// Solves with the mirror image of the matrix that the sweep stands for.
  void solve(const Sweep& sweep, Mirror mirror, const double* const* b, double* const* x,
             Index count) const {
    if constexpr (!isComplex<T>) {
      if (count > 1 && canGoAbreast(sweep)) {
        for (Index v = 0; v < count; v += abreast) {
          solveAbreast(sweep, mirror, b + v, x + v, std::min(abreast, count - v));
        }
        return;
      }
    }
    const Size n = analysis()->tree.labels();
    Scratch<T> memory(3 * n * count);
    const LabelledVectors<T> vectors{memory.data(), memory.data() + n * count, count,
                                     memory.data() + 2 * n * count};
    const Labelling& in = labelling(sweep.forward);
    const Labelling& out = labelling(sweep.backward);
    for (Index v = 0; v < count; ++v) {
      const T* from = scalars<T>(b[v]);
      for (Size i = 0; i < n; ++i) vectors.y[v * n + i] = mirror(from[in.index[i]]) * in.scale[i];
    }
    if (analysis()->blockRoots.empty()) {
      substitute(analysis()->tree, factors_.fronts, 0, analysis()->tree.fronts(), sweep, vectors);
    } else {
      solveByBlocks(sweep, vectors);
    }
    const Mirror back{false, mirror.conjugate != sweep.conjugate};
    for (Index v = 0; v < count; ++v) {
      T* to = scalars<T>(x[v]);
      for (Size i = 0; i < n; ++i) to[out.index[i]] = back(vectors.x[v * n + i]) * out.scale[i];
    }
  }

  bool canGoAbreast(const Sweep& sweep) const {
    const bool whole = sweep.middle == Middle::plain || sweep.middle == Middle::transposed;
    return whole && !sweep.truncated && analysis()->blockRoots.empty();
  }

  /// For real factors. The lanes beyond `count` repeat the last vector.
  void solveAbreast(const Sweep& sweep, Mirror mirror, const double* const* b, double* const* x,
                    Index count) const {
    const Size n = analysis()->tree.labels();
    Scratch<double> memory(3 * n * abreast);
    const LabelledVectors<double> vectors{memory.data(), memory.data() + n * abreast, abreast,
                                          memory.data() + 2 * n * abreast};
    const Labelling& in = labelling(sweep.forward);
    const Labelling& out = labelling(sweep.backward);
    const double* from[abreast];
    for (Index v = 0; v < abreast; ++v) from[v] = b[std::min(v, count - 1)];
    for (Size i = 0; i < n; ++i) {
      const double scale = mirror(in.scale[i]);
      for (Index v = 0; v < abreast; ++v) vectors.y[i * abreast + v] = from[v][in.index[i]] * scale;
    }
    if constexpr (!isComplex<T>)
      substituteAbreast(analysis()->tree, factors_.fronts, sweep, vectors);
    for (Index v = 0; v < count; ++v) {
      for (Size i = 0; i < n; ++i) x[v][out.index[i]] = vectors.x[i * abreast + v] * out.scale[i];
    }
  }

  void solveByBlocks(const Sweep& sweep, const LabelledVectors<T>& vectors) const {
    const AssemblyTree& tree = analysis()->tree;
    const Array<Index>& roots = analysis()->blockRoots;
    const Csr<T>& coupling = factors_.coupling;
    const bool transposed = sweep.middle == Middle::transposed;
    for (std::size_t k = 0; k < roots.size(); ++k) {
      const Index root = roots[transposed ? roots.size() - 1 - k : k];
      const Index first = tree.firstDescendant[root];
      const auto solveBlock = [&] {
        substitute(tree, factors_.fronts, first, root + 1, sweep, vectors);
      };
      if (transposed) solveBlock();
      for (Index v = 0; v < vectors.count; ++v) {
        T* y = vectors.y + Size{v} * tree.labels();
        const T* x = vectors.x + Size{v} * tree.labels();
        for (Index i = tree.firstLabel[first]; i < tree.firstLabel[root + 1]; ++i) {
          for (Index at = coupling.start[i]; at < coupling.start[i + 1]; ++at) {
            const Index j = coupling.column[at];
            y[transposed ? j : i] -= coupling.value[at] * x[transposed ? i : j];
          }
        }
      }
      if (!transposed) solveBlock();
    }
  }

  Factors<T> factors_;
  Summary summary_;
  double backwardError_ = 0;
};

Labelling labellingOf(const Permutation& order, const Array<double>& scale,
                      const Array<Index>* side) {
  Labelling result{order, Array<double>(order.size())};
  for (std::size_t i = 0; i < order.size(); ++i) {
    result.scale[i] = scale[order[i]];
    if (side != nullptr) result.index[i] = (*side)[order[i]];
  }
  return result;
}

/// Scales and relabels A, and deals its entries out to the arrowheads and the coupling.
template <class T>
Arrowheads<T> arrange(const Csr<T> a, Factors<T>& factors) {
  const Analysis& analysis = *factors.analysis;
  const Array<Index>& block = analysis.blockOfLabel;
  const Permutation columnLabel = inverse(analysis.columnOrder);
  const bool general = analysis.form == Form::general;
  const Mirror mirror = mirrorOf(analysis.form);
  const Size expected = std::min<Size>(a.entries(), a.entries() / 2 + Size{a.rows});
  Csr<T> lower(a.rows, a.rows, expected);
  Csr<T> upper(a.rows, a.rows, general ? expected : 0);
  for (Index i = 0; i < a.rows; ++i) {
    const Index row = analysis.rowOrder[i];
    for (Index at = a.start[row]; at < a.start[row + 1]; ++at) {
      const Index j = columnLabel[a.column[at]];
      const T entry = a.value[at] * factors.rows.scale[i] * factors.columns.scale[j];
      if (!general) {
        if (j >= i) lower.append(j, mirror(entry));
      } else if (!block.empty() && block[i] != block[j]) {
        factors.coupling.append(j, entry);
      } else {
        (j > i ? upper : lower).append(j, entry);
      }
    }
    lower.endRow();
    if (general) upper.endRow();
    if (!block.empty()) factors.coupling.endRow();
  }
  if (!block.empty()) factors.coupling.rows = factors.coupling.cols = a.rows;
  return {general ? transpose(lower) : std::move(lower), std::move(upper)};
}

PivotRule ruleFor(const Analysis& analysis, const PivotSettings& pivoting) {
  const Form form = analysis.form;
  const double threshold = std::min(pivoting.threshold, highestThreshold(form));
  double loyalty = form == Form::skew && threshold == 1 ? 0 : 0.1;
  // Only the largest entry of a column is sure to pass the test of its row in the end.
  if (form == Form::general && pivoting.search == Search::rook) loyalty = 1;
  return {form,
          threshold,
          loyalty,
          pivoting.search,
          roundingLevel(analysis.order),
          form == Form::general && analysis.settings.trim && analysis.settings.scale};
}

/// Null if the analysis does not serve.
template <class T>
std::shared_ptr<const FactorizationOf<T>> tryFactorize(
    const std::shared_ptr<const Matrix>& matrix, const std::shared_ptr<const Analysis>& analysis,
    const PivotSettings& pivoting) {
  const std::optional<Sides>& sides = analysis->sides;
  const Form form = formOf(analysis->settings.method, *matrix);
  if (!analysis->complete || analysis->order != matrix->rows() || analysis->field != fieldOf<T> ||
      (!sides && analysis->form != form)) {
    return nullptr;
  }
  requireMemory(analysis->prediction.peakBytes, "The factorization");
  std::optional<Csr<T>> a = matrix->toCsr<T>();
  if (sides) a = betweenSides(*a, *sides);
  const bool fresh = analysis->source.lock() == matrix;
  if (!a) return nullptr;
  // What the analysis found singular by its pattern may not be so with other entries.
  if (!fresh && (analysis->structuralRank() < analysis->order || !covers(*analysis, *a))) {
    return nullptr;
  }

  if (analysis->surplus) a = withoutSurplus(*a, *analysis->surplus);

  PivotPlan replanned;
  if (!fresh) replanned = planPivots(*a, analysis->form, analysis->settings.balance());
  const PivotPlan& plan = fresh ? analysis->plan : replanned;
  const Scaling& scaling = plan.scaling;
  Factors<T> factors;
  factors.dependsOnUnits = plan.dependsOnUnits;
  factors.analysis = analysis;
  factors.rows = labellingOf(analysis->rowOrder, scaling.rowScale, sides ? &sides->rows : nullptr);
  factors.columns =
      labellingOf(analysis->columnOrder, scaling.columnScale, sides ? &sides->columns : nullptr);
  const Arrowheads<T> entries = arrange(std::move(*a), factors);
  static_cast<FactoredFronts<T>&>(factors) =
      factorFronts(analysis->tree, entries, ruleFor(*analysis, pivoting));
  markRoundingErrors(analysis->tree, factors);
  auto result = std::make_shared<FactorizationOf<T>>(std::move(factors));
  if (analysis->structuralRank() == analysis->order) result->reviewRank(*matrix);
  result->measureStability(*matrix);
  return result;
}

}  // namespace

bool Factorization::isStable() const { return backwardError() <= toleratedError(rows()); }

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
