#include "factor/refinement.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "base/noise.hpp"
#include "kernels/dense_block.hpp"
#include "kernels/givens.hpp"
#include "kernels/vector.hpp"

namespace skewsolve {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
/// The backward error of a good solve with factors in double precision.
constexpr double wantedError = 2 * epsilon;
constexpr double nearEnough = 16 * epsilon;
constexpr int mostPolishes = 3;
/// A plain step that leaves more than this share of the error hands over to GMRES.
constexpr double slowRate = 1.0 / 32;
constexpr Index gmresSteps = 24;
constexpr int gmresCycles = 4;

/// The largest part of any x[i]·weight[i], or infinity if one is not finite.
template <class T>
double weightedNorm(const T* x, const Array<double>& weight) {
  double largest = 0;
  double poison = 0;
  for (std::size_t i = 0; i < weight.size(); ++i) {
    largest = std::max(largest, largestPart(x[i]) * weight[i]);
    poison += squaredMagnitude(0.0 * x[i]);
  }
  return poison == 0 ? largest : infinity;
}

}  // namespace

template <class T>
class Refiner::System {
 public:
  System(const Refiner& refiner, Operation op)
      : a_(refiner.a_),
        rough_(refiner.rough_),
        norms_(op == Operation::plain ? refiner.plain_ : refiner.adjoint_),
        op_(op),
        n_(a_.rows()),
        length_(n_ * widthOf(fieldOf<T>)) {}

  std::vector<Index> solve(const double* const* b, double* const* x, Index count) const {
    Scratch<double> work(2 * length_ * count);
    std::vector<double*> residuals;
    std::vector<double*> corrections;
    for (Index k = 0; k < count; ++k) {
      residuals.push_back(work.data() + 2 * length_ * k);
      corrections.push_back(residuals.back() + length_);
    }
    std::vector<Progress> progress(count);
    std::vector<Index> unsolved;
    std::vector<Index> open(count);
    std::iota(open.begin(), open.end(), 0);
    for (rough_.applyMany(op_, b, x, count); !open.empty();) {
      std::vector<Index> going;
      for (const Index v : open) {
        double* r = residuals[going.size()];
        Progress& state = progress[v];
        const double before = std::exchange(state.error, backwardError(b[v], x[v], r));
        if (state.error <= wantedError) {
          if (needsPolish(x[v], r, state)) going.push_back(v);
        } else if (state.error <= slowRate * before) {
          going.push_back(v);
        } else if (!finishByGmres(b[v], x[v], r, state.error)) {
          unsolved.push_back(v);
        }
      }
      open = std::move(going);
      const auto size = static_cast<Index>(open.size());
      if (size > 0) rough_.applyMany(op_, residuals.data(), corrections.data(), size);
      for (Index k = 0; k < size; ++k) addTo(x[open[k]], 1, corrections[k]);
    }
    return unsolved;
  }

 private:
  struct Progress {
    double error = 1;
    /// The backward error entry by entry, and the steps that were taken for its sake.
    double ownError = infinity;
    int polishes = 0;
  };

  /// Factors in double precision usually get the small unknowns right too, whatever their units. So
  /// a few more steps are taken while they bring r towards ε·|A|·|x| (Oettli and Prager 1964).
  bool needsPolish(const double* x, const double* r, Progress& state) const {
    if (state.polishes++ == mostPolishes) return false;
    Scratch<double> sizes(2 * Size{n_});
    double* terms = sizes.data() + n_;
    for (Index i = 0; i < n_; ++i) sizes[i] = largestPart(scalars<T>(x)[i]), terms[i] = 0;
    a_.run({op_, sizes.data(), terms});
    double error = 0;
    for (Index i = 0; i < n_; ++i) {
      if (terms[i] > 0) error = std::max(error, largestPart(scalars<T>(r)[i]) / terms[i]);
    }
    const double before = std::exchange(state.ownError, error);
    return error > nearEnough && error <= slowRate * before;
  }

  void addTo(double* y, Complex factor, const double* x) const {
    combine(fieldOf<T>, length_, Combination{y}.add(1, y).add(factor, x));
  }

  /// Leaves the residual in r.
  double backwardError(const double* b, const double* x, double* r) const {
    a_.multiply({op_, x, r, -1, 1, b});
    const double residual = weightedNorm(scalars<T>(r), norms_.weight);
    if (residual == 0 || residual == infinity) return residual;
    return residual / weightedNorm(scalars<T>(x), norms_.unit);
  }

  bool finishByGmres(const double* b, double* x, double* r, double error) const {
    for (int cycle = 0; cycle < gmresCycles && error > nearEnough && error < infinity; ++cycle) {
      correctByGmres(x, scalars<T>(r), wantedError / error);
      const double before = std::exchange(error, backwardError(b, x, r));
      // The residual of a long row cannot be computed any better.
      if (!(error < before / 2)) return error <= nearEnough + std::sqrt(n_) * epsilon;
    }
    return error <= nearEnough;
  }

  /// One cycle, in the weighted equations, that tries to shrink r by `share`. It overwrites r.
  void correctByGmres(double* x, T* r, double share) const {
    const Array<double>& weight = norms_.weight;
    std::vector<RawArray<T>> basis;
    std::vector<RawArray<double>> directions;
    Array<T> triangle((gmresSteps + 1) * (gmresSteps + 2) / 2);
    Array<T> rotations(2 * Size{gmresSteps});
    Array<T> rhs(gmresSteps + 1);
    const auto normalize = [&](double* v) {
      const double norm = std::sqrt(measure(fieldOf<T>, length_, nullptr, v).squaredNorm);
      if (norm > 0) combine(fieldOf<T>, length_, Combination{v}.add(1 / norm, v));
      return norm;
    };

    const double size = weightedNorm(r, weight);
    T* first = basis.emplace_back(n_).data();
    for (Index i = 0; i < n_; ++i) first[i] = r[i] * weight[i] / size;
    const double start = normalize(doubles(first));
    rhs[0] = start;
    Index k = 0;
    for (; k < gmresSteps && magnitude(rhs[k]) > share * start; ++k) {
      for (Index i = 0; i < n_; ++i) r[i] = basis[k][i] / weight[i];
      double* direction = directions.emplace_back(length_).data();
      rough_.apply(op_, doubles(r), direction);
      T* next = basis.emplace_back(n_).data();
      a_.apply(op_, direction, doubles(next));
      for (Index i = 0; i < n_; ++i) next[i] *= weight[i];
      T* column = &triangle[k * (k + 1) / 2];
      for (Index j = 0; j <= k; ++j) {
        const double* v = doubles(basis[j].data());
        column[j] = narrowed<T>(measure(fieldOf<T>, length_, v, doubles(next)).dot);
        addTo(doubles(next), -column[j], v);
      }
      column[k + 1] = normalize(doubles(next));
      appendHessenbergColumn(k, triangle.data(), rotations.data(), rhs.data());
    }
    solvePackedUpper(k, triangle.data(), rhs.data());
    for (Index j = 0; j < k; ++j) addTo(x, size * rhs[j], directions[j].data());
  }

  const Matrix& a_;
  const LinearMap& rough_;
  const Norms& norms_;
  Operation op_;
  Index n_;
  Size length_;
};

Refiner::Refiner(const Matrix& a, const LinearMap& rough, Scaling scaling)
    : a_(a),
      rough_(rough),
      plain_(normsOf(Operation::plain, std::move(scaling.columnScale))),
      adjoint_(normsOf(Operation::adjoint, std::move(scaling.rowScale))) {}

Refiner::Norms Refiner::normsOf(Operation op, Array<double> scale) const {
  Array<double> size(scale.size());
  a_.run({op, scale.data(), size.data()});
  for (double& entry : scale) entry = 1 / entry;
  for (double& entry : size) entry = 1 / entry;
  return {std::move(scale), std::move(size)};
}

std::vector<Index> Refiner::solve(Operation op, const double* const* b, double* const* x,
                                  Index count) const {
  return withScalar(
      a_.field(), [&](auto zero) { return System<decltype(zero)>(*this, op).solve(b, x, count); });
}

/// A null vector stays in the error for ever. So does one whose eigenvalue has the wrong sign.
template <class Solve>
bool Refiner::contracts(double rate, const Solve& solve) const {
  // A random vector has far more than this share of any direction that refinement cannot shrink.
  constexpr double decisive = 0x1p-30;
  return withScalar(a_.field(), [&](auto zero) {
    using T = decltype(zero);
    const Index n = a_.rows();
    RawArray<T> error(n);
    RawArray<T> image(n);
    RawArray<T> correction(n);
    Noise noise;
    for (Index i = 0; i < n; ++i) error[i] = noise() / plain_.unit[i];
    // One step's grace, since the first may raise the error for no other reason than the scaling.
    for (double allowed = 1;; allowed *= rate) {
      checkInterrupt();
      a_.apply(Operation::plain, doubles(error.data()), doubles(image.data()));
      if (!solve(doubles(image.data()), doubles(correction.data()))) return false;
      for (Index i = 0; i < n; ++i) error[i] -= correction[i];
      const double left = weightedNorm(error.data(), plain_.unit);
      if (left <= decisive || left > allowed) return left <= decisive;
    }
  });
}

bool Refiner::contractsPlainly(double rate) const {
  return contracts(rate, [&](const double* b, double* x) {
    rough_.apply(Operation::plain, b, x);
    return true;
  });
}

bool Refiner::contractsWithGmres() const {
  // A solve leaves about ε times the condition number, so this fails long before the rank is in
  // doubt.
  constexpr double rate = 0x1p-30;
  return contracts(
      rate, [&](const double* b, double* x) { return solve(Operation::plain, &b, &x, 1).empty(); });
}

}  // namespace skewsolve
