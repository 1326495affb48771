#include "factor/householder/rank.hpp"

#include "base/interrupt.hpp"
#include "base/noise.hpp"
#include "kernels/dense_block.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::householder {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// With unlike rows, a singular value of R₁₁ below this may only mean that the order is unstable.
constexpr double doubtfulValue = 1e-9;
/// A null vector with a larger entry than this, beside its 1, has lost as many digits.
constexpr double mostGrowth = 1e4;
constexpr int mostRounds = 10;
constexpr int mostProbes = 256;
constexpr std::size_t mostMoved = 2048;

double inversePowerOfTwo(double size) {
  return size > 0 ? std::ldexp(1.0, -std::clamp(std::ilogb(size), -1000, 1000)) : 1;
}

/// Scales the columns of A, and describes the rounding errors that factoring it will make.
template <class T>
NoiseModel normalize(Csr<T>& a, RevealedFactors<T>& result) {
  Array<double> rowSize(a.rows);
  Array<double> largest(a.cols);
  // The size that a column has when every row is divided by its own.
  Array<double> share(a.cols);
  double heaviest = 0;
  double lightest = std::numeric_limits<double>::infinity();
  for (Index i = 0; i < a.rows; ++i) {
    if (a.rowLength(i) == 0) continue;
    rowSize[i] = largestPart(a.value.data(), a.start[i], a.start[i + 1]);
    heaviest = std::max(heaviest, rowSize[i]);
    lightest = std::min(lightest, rowSize[i]);
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      const Index j = a.column[at];
      largest[j] = std::max(largest[j], largestPart(a.value[at]));
      share[j] = std::max(share[j], largestPart(a.value[at]) / rowSize[i]);
    }
  }
  Array<double>& scale = result.columnScale;
  for (const double size : largest) scale.push_back(inversePowerOfTwo(size));
  Array<double> squares(a.cols);
  for (Index at = 0; at < a.entries(); ++at) {
    squares[a.column[at]] += squaredMagnitude(scale[a.column[at]] * a.value[at]);
  }
  for (Index j = 0; j < a.cols; ++j) scale[j] *= inversePowerOfTwo(std::sqrt(squares[j]));
  for (Index at = 0; at < a.entries(); ++at) a.value[at] *= scale[a.column[at]];

  NoiseModel noise;
  noise.tolerance = 16 * epsilon * std::sqrt(static_cast<double>(a.rows) + a.cols);
  const bool isGraded = heaviest > likeSpread * lightest;
  // Sizes are taken against the middle of their range, so that their squares stay in that of
  // doubles.
  const double unit = std::sqrt(heaviest) * std::sqrt(lightest);
  for (Index j = 0; j < a.cols; ++j) {
    noise.columns.push_back({noise.tolerance, isGraded ? share[j] * (scale[j] * unit) : 1});
  }
  if (!isGraded) return noise;
  for (double& size : rowSize) size = squaredMagnitude(std::clamp(size / unit, 1e-140, 1e140));
  noise.variance = std::move(rowSize);
  return noise;
}

/// A column that would do better at the end of the order.
struct Suspect {
  Index label;
  /// For one that depends on the others, ‖z‖ over its entry in the null vector z. Otherwise 0.
  double spread;
};

template <class T>
double normOf(const Array<T>& x) {
  const double unit = inversePowerOfTwo(largestPart(x.data(), 0, static_cast<Index>(x.size())));
  double sum = 0;
  for (const T entry : x) sum += squaredMagnitude(unit * entry);
  return std::sqrt(sum) / unit;
}

template <class T>
void subtract(Array<T>& y, T weight, const Array<T>& x) {
  subtractMultiple<2, false>(y.data(), weight, x.data(), static_cast<Index>(y.size()));
}

/// Inverse iteration with R₁₁, whose rows and columns are taken at the scale of their noise.
template <class T>
class DependenceSearch {
 public:
  DependenceSearch(const Factors<T>& factors, const NoiseModel& noise, Index unknowns)
      : factors_(factors), noise_(noise), unknowns_(unknowns), n_(factors.cols()) {}

  /// At most `count` columns, the most nearly dependent first.
  std::vector<Suspect> run(int count) {
    std::vector<Probe> probes;
    for (int k = 0; k < std::min(count, factors_.rank()); ++k) probes.push_back(nextProbe(probes));
    for (Probe& probe : probes) solveFor(probe);

    // Elimination with complete pivoting finds a different column for each independent vector.
    std::vector<Suspect> suspects;
    while (!probes.empty()) {
      checkInterrupt();
      const auto best =
          std::max_element(probes.begin(), probes.end(),
                           [](const Probe& p, const Probe& q) { return p.peak < q.peak; });
      const Probe probe = std::move(*best);
      probes.erase(best);
      if (probe.label == none) break;
      const double value = singularValueOf(probe);
      if (!(value <= (noise_.variance.empty() ? noise_.tolerance : doubtfulValue))) break;
      const double spread = normOf(probe.z) / magnitude(probe.z[probe.label]);
      suspects.push_back({probe.label, value <= noise_.tolerance ? spread : 0});
      for (Probe& other : probes) {
        const T multiple = other.z[probe.label] / probe.z[probe.label];
        subtract(other.z, multiple, probe.z);
        subtract(other.y, multiple, probe.y);
        other.z[probe.label] = 0;
        findPeak(other);
      }
    }
    return suspects;
  }

 private:
  /// R̂·z = y, where R̂ is the scaled R₁₁. The largest entry of z, among the unknowns, is at `label`.
  struct Probe {
    Array<T> y;
    Array<T> z;
    Index label = none;
    double peak = 0;
  };

  bool isLink(Index label) const { return factors_.plan().columnOrder[label] >= unknowns_; }

  /// A link is a long partial sum, so it counts only for the rounding errors that it really causes.
  double weightOf(Index label) const { return isLink(label) ? 16 * epsilon / noise_.tolerance : 1; }
  double gaugeOf(Index label) const {
    return noise_.columns[factors_.plan().columnOrder[label]].gauge;
  }

  /// y = R̂⁻*·noise, made orthonormal to the earlier ones.
  Probe nextProbe(const std::vector<Probe>& earlier) {
    checkInterrupt();
    Probe probe;
    Array<T>& y = probe.y;
    y.resize(n_);
    for (Index k = 0; k < n_; ++k) y[k] = random_() * gaugeOf(k) * weightOf(k);
    factors_.solve(Operation::adjoint, y.data(), true);
    for (Index k = 0; k < n_; ++k) y[k] *= factors_.rowSize(k);
    for (int pass = 0; pass < 2; ++pass) {
      for (const Probe& other : earlier) {
        subtract(y, dotOf<2, true>(other.y.data(), y.data(), n_), other.y);
      }
    }
    const double norm = normOf(y);
    for (T& entry : y) entry = norm > 0 ? entry / norm : T(0);
    return probe;
  }

  void solveFor(Probe& probe) const {
    checkInterrupt();
    probe.z = probe.y;
    for (Index k = 0; k < n_; ++k) probe.z[k] *= factors_.rowSize(k);
    if (factors_.solve(Operation::plain, probe.z.data(), true)) probe.y.assign(n_, T(0));
    for (Index k = 0; k < n_; ++k) probe.z[k] *= gaugeOf(k) * weightOf(k);
    findPeak(probe);
  }

  void findPeak(Probe& probe) const {
    probe.peak = 0;
    probe.label = none;
    for (Index k = 0; k < n_; ++k) {
      const double size = largestPart(probe.z[k]);
      if (size > probe.peak && !isLink(k)) probe.peak = size, probe.label = k;
    }
  }

  /// A dependence must show both with the rows at a common scale and with the columns at one.
  double singularValueOf(const Probe& probe) const {
    const double byRows = normOf(probe.y) / normOf(probe.z);
    if (noise_.variance.empty()) return byRows;
    Array<T> y = probe.y;
    Array<T> z = probe.z;
    for (Index k = 0; k < n_; ++k) {
      y[k] *= factors_.rowSize(k);
      if (gaugeOf(k) > 0) z[k] /= gaugeOf(k);
    }
    return std::max(byRows, normOf(y) / normOf(z));
  }

  const Factors<T>& factors_;
  const NoiseModel& noise_;
  Index unknowns_;
  Index n_;
  Noise random_;
};

/// Where a null vector has grown large, its own column and that of its peak had better change roles
/// (Gu and Eisenstat 1996). The first of these are listed, and then the second.
template <class T>
std::vector<Suspect> exchanges(const Csr<T>& vectors, const Plan& plan, const NoiseModel& noise,
                               Index unknowns) {
  struct Growth {
    double size;
    Index own;
    Index peak;
  };
  const auto gaugeOf = [&](Index label) { return noise.columns[plan.columnOrder[label]].gauge; };
  Array<Growth> growths;
  for (Index k = 0; k < vectors.rows; ++k) {
    Growth growth{mostGrowth, vectors.column[vectors.start[k]], none};
    for (Index at = vectors.start[k]; at < vectors.start[k + 1]; ++at) {
      const Index label = vectors.column[at];
      const double size = largestPart(vectors.value[at]) * gaugeOf(label) / gaugeOf(growth.own);
      if (size > growth.size && plan.columnOrder[label] < unknowns)
        growth = {size, growth.own, label};
    }
    if (growth.peak != none) growths.push_back(growth);
  }
  std::stable_sort(growths.begin(), growths.end(),
                   [](const Growth& p, const Growth& q) { return p.size > q.size; });
  std::vector<Suspect> entering;
  std::vector<Suspect> leaving;
  Array<bool> isLeaving(vectors.cols);
  for (const Growth& growth : growths) {
    if (isLeaving[growth.peak] || leaving.size() == mostProbes) continue;
    isLeaving[growth.peak] = true;
    entering.push_back({growth.own, 0});
    leaving.push_back({growth.peak, 0});
  }
  entering.insert(entering.end(), leaving.begin(), leaving.end());
  return entering;
}

/// A column that depends on a suspect must stay behind it, or it would merely take its place.
template <class T>
void addDependents(std::vector<Suspect>& suspects, const Csr<T>& vectors) {
  Array<bool> isSuspect(vectors.cols);
  double spread = 0;
  for (const Suspect& suspect : suspects) {
    isSuspect[suspect.label] = true;
    spread = std::max(spread, suspect.spread);
  }
  for (Index k = 0; k < vectors.rows && suspects.size() < mostMoved; ++k) {
    const Index* own = vectors.column.data() + vectors.start[k];
    const bool depends = std::any_of(own + 1, own + vectors.rowLength(k),
                                     [&](Index label) { return isSuspect[label]; });
    if (depends && !isSuspect[*own]) suspects.push_back({*own, spread});
  }
}

/// The columns that have been moved to the end, in their order there.
class Postponed {
 public:
  explicit Postponed(const Plan& plan) : first_(plan.columnOrder), isMoved_(first_.size()) {}

  bool holds(Index column) const { return isMoved_[column] != 0; }

  void add(Index column) {
    if (std::exchange(isMoved_[column], 1) != 0) {
      last_.erase(std::find(last_.begin(), last_.end(), column));
    }
    last_.push_back(column);
  }

  Permutation order() const {
    Permutation result;
    std::copy_if(first_.begin(), first_.end(), std::back_inserter(result),
                 [&](Index column) { return isMoved_[column] == 0; });
    result.insert(result.end(), last_.begin(), last_.end());
    return result;
  }

 private:
  Permutation first_;
  Array<char> isMoved_;
  Array<Index> last_;
};

/// The vectors as columns, in the numbering and the units of A.
template <class T>
Csr<T> asBasis(Csr<T> vectors, const Plan& plan, const Array<double>& scale, Index unknowns) {
  for (Index k = 0; k < vectors.rows; ++k) {
    const double unit = scale[plan.columnOrder[vectors.column[vectors.start[k]]]];
    for (Index at = vectors.start[k]; at < vectors.start[k + 1]; ++at) {
      vectors.column[at] = plan.columnOrder[vectors.column[at]];
      vectors.value[at] *= scale[vectors.column[at]] / unit;
    }
  }
  return slice(transpose(vectors), 0, unknowns, 0, vectors.rows);
}

}  // namespace

template <class T>
RevealedFactors<T> revealRank(Csr<T> a, std::shared_ptr<const Plan> plan, Index unknowns,
                              Rank rank) {
  RevealedFactors<T> result;
  NoiseModel noise = normalize(a, result);
  if (rank == Rank::full) {
    noise.tolerance = 0;
    for (ColumnNoise& column : noise.columns) column.tolerance = 0;
    result.factors = std::make_unique<Factors<T>>(a, plan, noise);
    return result;
  }
  Postponed postponed(*plan);
  for (int round = 1, probes = 8;; ++round) {
    result.factors = std::make_unique<Factors<T>>(a, plan, noise);
    const bool mayRetry = round < mostRounds;
    DependenceSearch<T> search(*result.factors, noise, unknowns);
    std::vector<Suspect> suspects;
    if (mayRetry && !search.run(1).empty()) suspects = search.run(probes);
    if (static_cast<int>(suspects.size()) == probes) probes = std::min(4 * probes, mostProbes);
    std::reverse(suspects.begin(), suspects.end());
    const auto isStale = [&](const Suspect& suspect) {
      return suspect.spread == 0 && postponed.holds(plan->columnOrder[suspect.label]);
    };
    if (std::all_of(suspects.begin(), suspects.end(), isStale)) suspects.clear();
    if (suspects.empty() && rank == Rank::rangeOnly) break;

    Csr<T> vectors = result.factors->nullVectors(noise);
    if (suspects.empty() && mayRetry) suspects = exchanges(vectors, *plan, noise, unknowns);
    if (suspects.empty()) {
      if (vectors.rows > 0)
        result.nullBasis = asBasis(std::move(vectors), *plan, result.columnScale, unknowns);
      break;
    }
    addDependents(suspects, vectors);
    for (const auto& [label, spread] : suspects) {
      postponed.add(plan->columnOrder[label]);
      // The last pivot is ‖A·z‖ over this column's entry in z.
      noise.columns[plan->columnOrder[label]].tolerance *= std::max(1.0, 2 * spread);
    }
    result.factors.reset();
    plan = std::make_shared<Plan>(makePlan(a, postponed.order()));
  }
  return result;
}

template RevealedFactors<double> revealRank(Csr<double>, std::shared_ptr<const Plan>, Index, Rank);
template RevealedFactors<Complex> revealRank(Csr<Complex>, std::shared_ptr<const Plan>, Index,
                                             Rank);

}  // namespace skewsolve::householder
