// The fronts give entry (i, j) of A⁻¹ if they have a place for entry (j, i) of A. That fails only
// where `lu` took pivots off the diagonal or split A into blocks.
#include "factor/inverse/selected_inverse.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "factor/inverse/takahashi.hpp"
#include "factor/multifrontal/stability.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Sorts the wanted entries by where they come from. Those in neither list are zero.
template <class T>
class Selection {
 public:
  Selection(const Factors<T>& factors, const Pattern& wanted)
      : factors_(factors),
        analysis_(*factors.analysis),
        frontOf_(frontsOfLabels(analysis_.tree)),
        rowLabel_(labelsOf(factors.rows)),
        columnLabel_(labelsOf(factors.columns)),
        outside_(wanted.rows, wanted.cols) {
    inFronts_.reserve(wanted.entries());
    for (Index i = 0; i < wanted.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      for (Index at = wanted.start[i]; at < wanted.start[i + 1]; ++at) {
        classify(i, wanted.column[at], at);
      }
      outside_.endRow();
    }
    byColumn_ = transpose(outside_);
  }

  /// How many solves the entries outside the fronts take.
  Index solves() const {
    Index count = 0;
    for (Index j = 0; j < byColumn_.rows; ++j) count += byColumn_.rowLength(j) > 0 ? 1 : 0;
    return count;
  }

  /// A's pattern, and the positions that would bring the other entries into the fronts.
  Pattern room(const Matrix& a) const {
    Csr<double> ones;
    static_cast<Pattern&>(ones) = a.toCsr<T>();
    ones.value.assign(ones.entries(), 1);
    return add(1.0, ones, 1.0, byColumn_);
  }

  void compute(const Factorization& factorization, T* values) const {
    if (!inFronts_.empty()) computeInverseEntries(factors_, inFronts_, values);
    for (const auto [columnLabel, rowLabel, slot] : inFronts_) {
      values[slot] =
          values[slot] * factors_.columns.scale[columnLabel] * factors_.rows.scale[rowLabel];
    }
    for (const Index slot : negated_) values[slot] = -values[slot];
    solveForOthers(factorization, values);
  }

 private:
  Array<Index> labelsOf(const Labelling& labelling) const {
    Array<Index> label(analysis_.order, none);
    for (Index k = 0; k < analysis_.tree.labels(); ++k) label[labelling.index[k]] = k;
    return label;
  }

  bool shareFront(Index first, Index second) const {
    const auto [least, most] = std::minmax(first, second);
    const AssemblyTree& tree = analysis_.tree;
    const Index f = frontOf_[least];
    return most < tree.firstLabel[f + 1] ||
           std::binary_search(tree.border(f), tree.border(f + 1), most);
  }

  void classify(Index i, Index j, Index slot) {
    if (i == j && analysis_.settings.method == Method::skewLdl) return;
    // The inverse of [0 B; −Bᵀ 0] is [0 −B⁻ᵀ; B⁻¹ 0].
    const bool isOpposite = columnLabel_[i] == none;
    const Index column = columnLabel_[isOpposite ? j : i];
    const Index row = rowLabel_[isOpposite ? i : j];
    if (column == none || row == none) return;
    // An unknown does not depend on the equations of a block that is solved later.
    const Array<Index>& block = analysis_.blockOfLabel;
    if (!block.empty() && block[column] < block[row]) return;
    if (shareFront(column, row)) {
      inFronts_.push_back({column, row, slot});
      if (isOpposite) negated_.push_back(slot);
    } else {
      outside_.append(j, slot + 1.0);
    }
  }

  void solveForOthers(const Factorization& factorization, T* values) const {
    if (byColumn_.entries() == 0) return;
    constexpr Index batch = 8;
    const Size n = analysis_.order;
    Array<T> vectors(2 * n * batch);
    Index columns[batch];
    const double* units[batch];
    double* solved[batch];
    for (Index j = 0; j < n;) {
      checkInterrupt();
      Index count = 0;
      for (; j < n && count < batch; ++j) {
        if (byColumn_.rowLength(j) == 0) continue;
        vectors[count * n + j] = 1;
        units[count] = doubles(&vectors[count * n]);
        solved[count] = doubles(&vectors[(batch + count) * n]);
        columns[count++] = j;
      }
      if (count > 0) factorization.applyMany(Operation::plain, units, solved, count);
      for (Index v = 0; v < count; ++v) {
        vectors[v * n + columns[v]] = 0;
        for (Index at = byColumn_.start[columns[v]]; at < byColumn_.start[columns[v] + 1]; ++at) {
          const Index slot = static_cast<Index>(byColumn_.value[at]) - 1;
          values[slot] = scalars<T>(solved[v])[byColumn_.column[at]];
        }
      }
    }
  }

  const Factors<T>& factors_;
  const Analysis& analysis_;
  const Array<Index> frontOf_;
  /// For each row and column of A, or `none` on the other side of a bipartite matrix.
  const Array<Index> rowLabel_;
  const Array<Index> columnLabel_;
  RawArray<InverseEntry> inFronts_;
  RawArray<Index> negated_;
  /// The other entries, each with its slot plus one as its value, and the transpose of that.
  Csr<double> outside_;
  Csr<double> byColumn_;
};

/// A flop in a solve takes about ten times as long as one in a front.
bool areSolvesCheaper(Index solves, const Factorization& factorization) {
  constexpr Index fewSolves = 32;
  return solves <= fewSolves || 20.0 * solves * static_cast<double>(factorization.summary().fill) <=
                                    factorization.analysis()->prediction.flops;
}

/// Whether it was done: the fuller factors may not fit in memory, or may lose rank.
template <class T>
bool computeWithRoom(const std::shared_ptr<const Matrix>& a, AnalysisSettings settings,
                     Pattern room, const Pattern& wanted, T* values) {
  settings.room = std::make_shared<Pattern>(std::move(room));
  try {
    const auto fuller = factorize(a, analyzeFully(a, settings), {}).factorization;
    if (fuller->summary().rank < a->rows()) return false;
    Selection<T>(fuller->factorsInDouble<T>(), wanted).compute(*fuller, values);
    return true;
  } catch (const Error& error) {
    if (std::string_view(error.code()) != code::memoryBudget) throw;
    return false;
  }
}

}  // namespace

template <class T>
Csr<T> selectedInverse(const Factorization& factorization, const std::shared_ptr<const Matrix>& a,
                       const Pattern& wanted) {
  const Factorization& precise = factorization.inDouble();
  if (precise.summary().rank < precise.rows()) {
    fail(code::factorization, "A has no inverse: its rank is ", precise.summary().rank,
         " and its order ", precise.rows(), ".");
  }
  Csr<T> result;
  static_cast<Pattern&>(result) = wanted;
  result.value.assign(wanted.entries(), T(0));
  T* const values = result.value.data();

  const Selection<T> selection(precise.factorsInDouble<T>(), wanted);
  const AnalysisSettings& settings = precise.analysis()->settings;
  if (settings.method != Method::lu || areSolvesCheaper(selection.solves(), precise) ||
      !computeWithRoom(a, settings, selection.room(*a), wanted, values)) {
    selection.compute(precise, values);
  }
  if (!isFinite(largestPart(values, 0, wanted.entries()))) {
    fail(code::notFinite, "Some entries of the inverse are too large for double precision.");
  }
  return result;
}

template Csr<double> selectedInverse(const Factorization&, const std::shared_ptr<const Matrix>&,
                                     const Pattern&);
template Csr<Complex> selectedInverse(const Factorization&, const std::shared_ptr<const Matrix>&,
                                      const Pattern&);

}  // namespace skewsolve::multifrontal
