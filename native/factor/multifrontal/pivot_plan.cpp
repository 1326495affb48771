#include "factor/multifrontal/pivot_plan.hpp"

#include <numeric>

#include "ordering/matching.hpp"
#include "ordering/pairing.hpp"
#include "ordering/strong_pairs.hpp"
#include "ordering/unit_free.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multifrontal {
namespace {

/// The diagonal is good enough if, scaled to 1, no other entry exceeds this. Keeping it saves the
/// matching, and the symmetry of the pattern.
constexpr double toleratedOffDiagonal = 10;
/// Scales within this ratio of each other cannot make a sound pivot look like a rounding error.
constexpr double harmlessSpread = 0x1p12;
/// With fewer entries the best matching takes only a millisecond or two.
constexpr Index worthSavingMatching = 10000;
/// So many sweeps bring the largest entries of lines that lie a harmless spread apart close to 1.
constexpr int quickSweeps = 4;

void roundToPowersOfTwo(Array<double>& scales) {
  constexpr std::uint64_t exponentBits = std::uint64_t{0x7FF} << 52;
  for (double& scale : scales) {
    const double raised = std::clamp(scale * std::sqrt(2.0), 0x1p-1022, 0x1p1023);
    std::uint64_t bits;
    std::memcpy(&bits, &raised, sizeof bits);
    bits &= exponentBits;
    std::memcpy(&scale, &bits, sizeof bits);
  }
}

template <class T>
double uniformScale(const Csr<T>& a) {
  const double largest = largestMagnitude(a);
  return largest > 0 ? 1 / std::sqrt(largest) : 1;
}

/// Scales each nonzero diagonal entry to modulus 1. True if there is no other.
template <class T>
bool scaleByDiagonal(const Csr<T>& a, Array<double>& scale) {
  const Array<T> diagonal = diagonalOf(a);
  const bool full = std::find(diagonal.begin(), diagonal.end(), T(0)) == diagonal.end();
  scale.assign(a.rows, full ? 1 : uniformScale(a));
  for (Index i = 0; i < a.rows; ++i) {
    if (diagonal[i] != T(0)) scale[i] = 1 / std::sqrt(magnitude(diagonal[i]));
  }
  return full;
}

template <class T>
bool isTolerable(const Csr<T>& a, const Array<double>& scale) {
  for (Index i = 0; i < a.rows; ++i) {
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      const double entry = largestPart(a.value[at]) * scale[i] * scale[a.column[at]];
      if (entry > toleratedOffDiagonal) return false;
    }
  }
  return true;
}

bool liesFarApart(const Scaling& scaling) {
  const auto isWide = [](const Array<double>& scales) {
    const auto [least, largest] = std::minmax_element(scales.begin(), scales.end());
    return !scales.empty() && *largest > harmlessSpread * *least;
  };
  return isWide(scaling.rowScale) || isWide(scaling.columnScale);
}

template <class T>
Scaling maxNormScaling(const Csr<T>& a, Form form, int sweeps = 10) {
  return form == Form::general ? ruizScaling(a, sweeps)
                               : Scaling{symmetricRuizScaling(a, sweeps), {}};
}

template <class T>
bool chooseQuickly(const Csr<T>& a, Form form, PivotPlan& plan) {
  if (a.entries() < worthSavingMatching) return false;
  Scaling scaling = maxNormScaling(a, form, quickSweeps);
  if (liesFarApart(scaling)) return false;
  std::optional<Array<Index>> partner = strongPairs(a, scaling, form != Form::general);
  if (!partner) return false;
  plan.scaling = std::move(scaling);
  plan.mate = std::move(*partner);
  return plan.loose = true;
}

/// Leaves the column scales empty if they are those of the rows.
template <class T>
void choose(const Csr<T>& a, Form form, Balance balance, PivotPlan& plan) {
  Array<double>& scale = plan.scaling.rowScale;
  if (balance == Balance::uniform) return scale.assign(a.rows, uniformScale(a));
  if (form != Form::skew) {
    const bool full = scaleByDiagonal(a, scale);
    if (form == Form::definite || (full && isTolerable(a, scale))) return;
  }
  if (balance == Balance::quickMatching && chooseQuickly(a, form, plan)) return;
  if (balance == Balance::maxNorm) {
    plan.scaling = maxNormScaling(a, form);
    // Where the scales lie far apart, each line may owe its 1 to the same few lines.
    if (!liesFarApart(plan.scaling)) return;
    plan.scaling = {};
  }
  if (form == Form::general) {
    Matching matching = maximumProductMatching(a);
    plan.mate = std::move(matching.columnOfRow);
    plan.structuralRank = matching.matched;
    plan.scaling = {std::move(matching.rowScale), std::move(matching.columnScale)};
  } else {
    Pairing pairing = pairPivots(a, form == Form::skew ? Leftovers::paired : Leftovers::single);
    plan.mate = std::move(pairing.partner);
    plan.structuralRank = pairing.matched;
    scale = std::move(pairing.scale);
  }
  if (balance == Balance::mildMatching) plan.scaling = maxNormScaling(a, form);
  plan.dependsOnUnits = liesFarApart(plan.scaling);
}

template <class T>
void chooseUnitFree(Csr<T> a, Form form, PivotPlan& plan) {
  const Scaling start = unitFreeScaling(a, form != Form::general);
  scale(a, start.rowScale, start.columnScale);
  plan.scaling = {};
  choose(a, form, Balance::matching, plan);
  auto& [rowScale, columnScale] = plan.scaling;
  if (columnScale.empty()) columnScale = rowScale;
  for (Index i = 0; i < a.rows; ++i) {
    rowScale[i] *= start.rowScale[i];
    columnScale[i] *= start.columnScale[i];
  }
  plan.dependsOnUnits = false;
}

/// A dense row, such as a constraint on the mean, collects a sum over everything eliminated so far.
/// It would soon outgrow each pivot and delay it to the root, so it is scaled to a 2-norm of 1.
template <class T>
void shrinkDenseRows(const Csr<T>& a, bool symmetric, Scaling& scaling) {
  const double dense = std::max(64.0, 10.0 * a.entries() / std::max(a.rows, 1));
  for (Index i = 0; i < a.rows; ++i) {
    if (a.rowLength(i) <= dense) continue;
    double squares = 0;
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      squares +=
          squaredMagnitude(a.value[at] * scaling.rowScale[i] * scaling.columnScale[a.column[at]]);
    }
    const double norm = std::sqrt(std::max(squares, 1.0));
    scaling.rowScale[i] /= norm;
    if (symmetric) scaling.columnScale[i] /= norm;
  }
}

}  // namespace

template <class T>
std::optional<Scaling> scalingOfRowsAlone(const Csr<T>& a) {
  Scaling scaling{Array<double>(a.rows), Array<double>(a.cols, 1)};
  Array<double> inColumn(a.cols);
  for (Index i = 0; i < a.rows; ++i) {
    const double scale = 1 / largestPart(a.value.data(), a.start[i], a.start[i + 1]);
    if (!std::isnormal(scale)) return std::nullopt;
    scaling.rowScale[i] = scale;
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      inColumn[a.column[at]] = std::max(inColumn[a.column[at]], largestPart(a.value[at]) * scale);
    }
  }
  const auto isSmall = [](double largest) { return largest * harmlessSpread < 1; };
  if (std::any_of(inColumn.begin(), inColumn.end(), isSmall)) return std::nullopt;
  return scaling;
}

template <class T>
PivotPlan planPivots(const Csr<T>& a, Form form, Balance balance) {
  PivotPlan plan;
  plan.mate.resize(a.rows);
  std::iota(plan.mate.begin(), plan.mate.end(), 0);
  plan.structuralRank = a.rows;
  choose(a, form, balance, plan);
  if (plan.dependsOnUnits && balance == Balance::unitFreeMatching) chooseUnitFree(a, form, plan);
  if (plan.scaling.columnScale.empty()) plan.scaling.columnScale = plan.scaling.rowScale;
  const bool matched = balance != Balance::uniform && balance != Balance::maxNorm;
  if (matched && form != Form::definite) {
    shrinkDenseRows(a, form != Form::general, plan.scaling);
  }
  roundToPowersOfTwo(plan.scaling.rowScale);
  roundToPowersOfTwo(plan.scaling.columnScale);
  return plan;
}

template std::optional<Scaling> scalingOfRowsAlone(const Csr<double>&);
template std::optional<Scaling> scalingOfRowsAlone(const Csr<Complex>&);
template PivotPlan planPivots(const Csr<double>&, Form, Balance);
template PivotPlan planPivots(const Csr<Complex>&, Form, Balance);

}  // namespace skewsolve::multifrontal
