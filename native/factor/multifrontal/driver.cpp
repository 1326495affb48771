#include "factor/multifrontal/driver.hpp"

#include "sparse/algebra.hpp"

namespace skewsolve::multifrontal {
namespace {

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
template <class T, class Stored>
Arrowheads<T> arrange(const Csr<T> a, Factors<Stored>& factors) {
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

}  // namespace

template <class T>
std::optional<Factors<T>> computeFactors(const std::shared_ptr<const Matrix>& matrix,
                                         const std::shared_ptr<const Analysis>& analysis,
                                         const PivotSettings& pivoting) {
  const std::optional<Sides>& sides = analysis->sides;
  const Form form = formOf(analysis->settings.method, *matrix);
  if (!analysis->complete || analysis->order != matrix->rows() || analysis->field != fieldOf<T> ||
      (!sides && analysis->form != form)) {
    return std::nullopt;
  }
  requireMemory(analysis->prediction.peakBytesIn(isSingle<T>), "The factorization");
  std::optional<Csr<Wide<T>>> a = matrix->toCsr<Wide<T>>();
  if (sides) a = betweenSides(*a, *sides);
  const bool fresh = analysis->source.lock() == matrix;
  if (!a) return std::nullopt;
  // What the analysis found singular by its pattern may not be so with other entries.
  if (!fresh && (analysis->structuralRank() < analysis->order || !covers(*analysis, *a))) {
    return std::nullopt;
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
  const Arrowheads<Wide<T>> entries = arrange(std::move(*a), factors);
  static_cast<FactoredFronts<T>&>(factors) =
      factorFronts<T>(analysis->tree, entries, ruleFor(*analysis, pivoting));
  return factors;
}

template std::optional<Factors<float>> computeFactors(const std::shared_ptr<const Matrix>&,
                                                      const std::shared_ptr<const Analysis>&,
                                                      const PivotSettings&);
template std::optional<Factors<SingleComplex>> computeFactors(
    const std::shared_ptr<const Matrix>&, const std::shared_ptr<const Analysis>&,
    const PivotSettings&);
template std::optional<Factors<double>> computeFactors(const std::shared_ptr<const Matrix>&,
                                                       const std::shared_ptr<const Analysis>&,
                                                       const PivotSettings&);
template std::optional<Factors<Complex>> computeFactors(const std::shared_ptr<const Matrix>&,
                                                        const std::shared_ptr<const Analysis>&,
                                                        const PivotSettings&);

}  // namespace skewsolve::multifrontal
