#include "factor/multifrontal/driver.hpp"

#include <cstring>
#include <numeric>

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "parallel/thread_pool.hpp"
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

/// The entries (i, j) of the scaled and relabelled A for which wanted(i, j) holds, mirrored. Rows
/// are unsorted.
template <class T, class Stored, class Wanted>
Csr<T> entriesWhere(const Csr<T>& a, const Factors<Stored>& factors, const Permutation& columnLabel,
                    Mirror mirror, const Wanted& wanted) {
  const Index* const rowOrder = factors.analysis->rowOrder.data();
  const int parts = partsFor(4 * Size{a.entries()});
  // Each part has room for all the entries of its rows. The gaps are closed afterwards.
  std::array<Index, maxThreads + 1> first;
  std::array<Index, maxThreads> room;
  std::fill_n(first.begin(), parts + 1, a.rows);
  std::fill_n(room.begin(), parts, a.entries());
  Csr<T> result(a.rows, a.rows);
  result.start.resize(Size{a.rows} + 1);
  first[0] = room[0] = 0;
  for (Index i = 0, part = 1, seen = 0; part < parts && i < a.rows; ++i) {
    seen += a.rowLength(rowOrder[i]);
    if (seen < Size{a.entries()} * part / parts) continue;
    first[part] = i + 1;
    room[part++] = seen;
  }
  result.column.resize(a.entries());
  result.value.resize(a.entries());
  parallelFor(parts, [&](int part) {
    Index* const column = result.column.data();
    T* const value = result.value.data();
    Index next = room[part];
    for (Index i = first[part]; i < first[part + 1]; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      // The order of elimination jumps about in A.
      constexpr Index lead = 6;
      if (i < a.rows - 2 * lead) {
        prefetch(&a.start[rowOrder[i + 2 * lead]]);
        const Index ahead = a.start[rowOrder[i + lead]];
        for (const int bytes : {0, 64}) prefetch(a.column.data() + ahead, bytes);
        for (const int bytes : {0, 64, 128}) prefetch(a.value.data() + ahead, bytes);
      }
      const Index begin = next;
      for (Index at = a.start[rowOrder[i]], end = a.start[rowOrder[i] + 1]; at < end; ++at) {
        const Index j = column[next] = columnLabel[a.column[at]];
        value[next] = a.value[at];
        next += wanted(i, j) ? 1 : 0;
      }
      const double scale = factors.rows.scale[i];
      for (Index at = begin; at < next; ++at) {
        value[at] = mirror(value[at] * scale * factors.columns.scale[column[at]]);
      }
      result.start[i + 1] = next - begin;
    }
  });
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  for (int part = 1; part < parts; ++part) {
    const Index to = result.start[first[part]];
    const Index count = result.start[first[part + 1]] - to;
    std::memmove(result.column.data() + to, result.column.data() + room[part],
                 count * sizeof(Index));
    std::memmove(result.value.data() + to, result.value.data() + room[part], count * sizeof(T));
  }
  result.column.resize(result.entries());
  result.value.resize(result.entries());
  return result;
}

/// Deals the entries of A out to the arrowheads and the coupling.
template <class T, class Stored>
Arrowheads<T> arrange(const Csr<T> a, Factors<Stored>& factors) {
  const Analysis& analysis = *factors.analysis;
  const Array<Index>& block = analysis.blockOfLabel;
  const Permutation columnLabel = inverse(analysis.columnOrder);
  const auto where = [&](const auto& wanted) {
    return entriesWhere(a, factors, columnLabel, mirrorOf(analysis.form), wanted);
  };
  if (analysis.form != Form::general) return {where([](Index i, Index j) { return j >= i; }), {}};

  const auto inBlock = [&](Index i, Index j) { return block.empty() || block[i] == block[j]; };
  if (!block.empty()) {
    const Csr<T> outside = where([&](Index i, Index j) { return block[i] != block[j]; });
    factors.coupling = outside;  // A copy has no spare room.
  }
  Arrowheads<T> result;
  result.lower = transpose(where([&](Index i, Index j) { return inBlock(i, j) && j <= i; }));
  result.upper = where([&](Index i, Index j) { return inBlock(i, j) && j > i; });
  return result;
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
  factors.loose = plan.loose;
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
