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
Arrowheads<T> arrange(Csr<T> a, Factors<Stored>& factors) {
  const Analysis& analysis = *factors.analysis;
  const Array<Index>& block = analysis.blockOfLabel;
  const Permutation columnLabel = inverse(analysis.columnOrder);
  const bool general = analysis.form == Form::general;
  const Mirror mirror = mirrorOf(analysis.form);
  const Index n = a.rows;
  // In the symmetric forms, the lower triangle is the mirror image of what lies from the diagonal
  // on.
  const Index firstOnRight = general ? 1 : 0;
  Size onRight = 0;
  for (Index i = 0; i < n; ++i) {
    const Index row = analysis.rowOrder[i];
    for (Index at = a.start[row], end = a.start[row + 1]; at < end; ++at) {
      a.column[at] = columnLabel[a.column[at]];
      onRight += a.column[at] >= i + firstOnRight ? 1 : 0;
    }
  }
  const auto withRoom = [&](Size entries) {
    Csr<T> part(n, n);
    part.start.resize(Size{n} + 1);
    part.column.resize(entries + 1);
    part.value.resize(entries + 1);
    return part;
  };
  Csr<T> right = withRoom(onRight);
  Csr<T> left = withRoom(general ? a.entries() - onRight : 0);
  for (Index i = 0, nextRight = 0, nextLeft = 0; i < n; ++i) {
    const Index row = analysis.rowOrder[i];
    for (Index at = a.start[row], end = a.start[row + 1]; at < end; ++at) {
      const Index j = a.column[at];
      const T entry = mirror(a.value[at] * factors.rows.scale[i] * factors.columns.scale[j]);
      if (!block.empty() && block[i] != block[j]) {
        factors.coupling.append(j, entry);
        continue;
      }
      // Both parts get the entry and one keeps it, since a branch would be mispredicted.
      right.column[nextRight] = left.column[nextLeft] = j;
      right.value[nextRight] = left.value[nextLeft] = entry;
      nextRight += j >= i + firstOnRight ? 1 : 0;
      nextLeft += general && j <= i ? 1 : 0;
    }
    right.start[i + 1] = nextRight;
    left.start[i + 1] = nextLeft;
    if (!block.empty()) factors.coupling.endRow();
  }
  if (!block.empty()) factors.coupling.rows = factors.coupling.cols = n;
  if (!general) return {std::move(right), {}};
  left.column.resize(left.entries());
  left.value.resize(left.entries());
  return {transpose(left), std::move(right)};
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
