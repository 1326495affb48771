#include "factor/multifrontal/stability.hpp"

#include <string_view>

#include "base/error.hpp"

namespace skewsolve::multifrontal {
namespace {

struct Attempt {
  PivotSettings pivoting;
  /// Even partial pivoting lets entries double at each link of a chain of fronts (Wright 1993,
  /// Foster 1994). Nested dissection has no chain longer than about log n.
  bool dissect = false;
};

/// The caller's own settings, then ever safer and dearer ones.
std::vector<Attempt> attemptsFor(const Analysis& analysis, const PivotSettings& asked) {
  std::vector<Attempt> attempts{{asked}};
  const double highest = highestThreshold(analysis.form);
  for (const double threshold : {0.1, highest}) {
    if (threshold > asked.threshold) attempts.push_back({{threshold}});
  }
  if (asked.search == Search::bunch) attempts.push_back({{highest}});
  const bool sparse = analysis.chosenOrdering != Ordering::dense;
  if (sparse && analysis.chosenOrdering != Ordering::dissection) attempts.push_back({{0.5}, true});
  if (analysis.form == Form::general) attempts.push_back({{0.5, Search::rook}, sparse});
  return attempts;
}

bool hasCode(const Error& error, std::string_view code) { return error.code() == code; }

CheckedFactorization factorizeStably(const std::shared_ptr<const Matrix>& a,
                                     std::shared_ptr<const Analysis> analysis,
                                     const PivotSettings& pivoting) {
  // Without pivoting there is nothing to choose, and in a definite matrix nothing grows.
  if (analysis->form == Form::definite) return {factorizeOnce(a, analysis, pivoting), 1};

  // Only the recipe of the best is kept, so that two sets of factors are never held at once.
  double leastError = std::numeric_limits<double>::infinity();
  std::shared_ptr<const Analysis> bestAnalysis;
  PivotSettings bestPivoting;
  int count = 0;
  for (const Attempt& attempt : attemptsFor(*analysis, pivoting)) {
    ++count;
    try {
      if (attempt.dissect && analysis->chosenOrdering != Ordering::dissection) {
        AnalysisSettings settings = analysis->settings;
        settings.ordering = Ordering::dissection;
        analysis = analyzeFully(a, settings);
      }
      auto result = factorizeOnce(a, analysis, attempt.pivoting);
      if (result->isStable()) return {std::move(result), count};
      analysis = result->analysis();
      if (result->backwardError() < leastError) {
        leastError = result->backwardError();
        bestAnalysis = analysis;
        bestPivoting = attempt.pivoting;
      }
    } catch (const Error& error) {
      const bool overflowed = hasCode(error, code::factorization);
      if (!overflowed && !(hasCode(error, code::memoryBudget) && count > 1)) throw;
    }
  }
  if (!bestAnalysis) {
    fail(code::factorization,
         "The entries overflowed during the elimination, under every way of pivoting that fits in "
         "the memory budget.");
  }
  return {factorizeOnce(a, bestAnalysis, bestPivoting), count};
}

}  // namespace

CheckedFactorization factorize(const std::shared_ptr<const Matrix>& a,
                               std::shared_ptr<const Analysis> analysis,
                               const PivotSettings& pivoting) {
  CheckedFactorization result = factorizeStably(a, std::move(analysis), pivoting);
  const std::optional<Balance> balance = result.factorization->betterBalance(*a);
  if (!balance) return result;

  const Index rank = result.factorization->summary().rank;
  analysis = result.factorization->analysis();
  const auto replaceBy = [&](std::shared_ptr<const Analysis> other) {
    result.factorization.reset();
    const int before = result.attempts;
    result = factorizeStably(a, std::move(other), pivoting);
    result.attempts += before;
  };
  AnalysisSettings settings = analysis->settings;
  settings.rebalance = balance;
  replaceBy(analyzeFully(a, settings));
  // A poor scaling makes sound pivots look negligible, so the higher of two ranks is the truer.
  if (result.factorization->summary().rank < rank || !result.factorization->isStable()) {
    replaceBy(analysis);
  }
  return result;
}

}  // namespace skewsolve::multifrontal
