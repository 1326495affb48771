// The analysis phase: everything about a factorization that can be known without computing it.
#pragma once

#include <memory>

#include "factor/multifrontal/assembly_tree.hpp"
#include "factor/multifrontal/fill_order.hpp"
#include "factor/multifrontal/pivot_plan.hpp"
#include "factor/multifrontal/splitting.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::multifrontal {

enum class Method { lu, cholesky, ldl, skewLdl };

struct AnalysisSettings {
  Method method = Method::lu;
  Ordering ordering = Ordering::automatic;
  bool scale = true;
  /// Whether to factor only the diagonal blocks of a reducible matrix, or half a bipartite one.
  bool split = true;
  /// An analysis that predicts more flops stops at the prediction.
  double flopLimit = std::numeric_limits<double>::infinity();
  /// Replaces the usual balance, where that has proved poor.
  std::optional<Balance> rebalance = std::nullopt;
  /// Whether to factor, of a singular matrix, only enough rows and columns to have its rank.
  bool trim = true;
  /// Further positions that later matrices may fill, and that therefore get a place in the fronts.
  std::shared_ptr<const Pattern> room = nullptr;

  Balance balance() const {
    if (!scale) return Balance::uniform;
    if (rebalance) return *rebalance;
    return ordering == Ordering::dense ? Balance::maxNorm : Balance::quickMatching;
  }
};

/// Exact or too high, unless pivots are delayed.
struct Prediction {
  double fill = 0;
  double flops = 0;
  double peakBytes = 0;
  /// The part of that which holds entries of fronts, and is halved in single precision.
  double entryBytes = 0;

  double peakBytesIn(bool single) const { return single ? peakBytes - entryBytes / 2 : peakBytes; }
};

/// All but `sides` describes the matrix that is factored: A, or the B of a bipartite skew A.
struct Analysis : Object {
  AnalysisSettings settings;
  /// The matrix whose values `plan` was made for.
  std::weak_ptr<const Matrix> source;
  Index order = 0;
  Field field = Field::real;
  Form form = Form::general;
  std::optional<Sides> sides;
  /// What is factored as if it were zero.
  std::optional<Surplus> surplus;
  PivotPlan plan;
  /// A pattern that is known to have its place in the fronts.
  Pattern pattern;

  Ordering chosenOrdering = Ordering::natural;
  Prediction prediction;
  /// False if it stopped at the prediction.
  bool complete = false;

  /// The row and the column that each label stands for.
  Permutation rowOrder;
  Permutation columnOrder;
  AssemblyTree tree;
  /// Empty unless there are several blocks: each label's, and the root of each block's tree.
  Array<Index> blockOfLabel;
  Array<Index> blockRoots;

  Index structuralRank() const { return plan.structuralRank * (sides ? 2 : 1); }
  Size bytes() const override;
};

/// Throws code::structure if the method does not apply to A.
Form formOf(Method method, const Matrix& a);

std::shared_ptr<const Analysis> analyze(const std::shared_ptr<const Matrix>& a,
                                        const AnalysisSettings& settings);

/// The same without a limit on the flops.
inline std::shared_ptr<const Analysis> analyzeFully(const std::shared_ptr<const Matrix>& a,
                                                    AnalysisSettings settings) {
  settings.flopLimit = std::numeric_limits<double>::infinity();
  return analyze(a, settings);
}

/// Whether the fronts and blocks have a place for every entry of the matrix to be factored.
bool covers(const Analysis& analysis, const Pattern& a);

/// Whether A can be factored without another analysis.
bool serves(const Analysis& analysis, const Matrix& a);

}  // namespace skewsolve::multifrontal
