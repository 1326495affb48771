#include <algorithm>
#include <vector>

#include "base/interrupt.hpp"
#include "factor/multigrid/smoother.hpp"
#include "ordering/weighted_graph.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multigrid {
namespace {

template <class T>
Index countPositive(const Array<T>& diagonal) {
  return static_cast<Index>(
      std::count_if(diagonal.begin(), diagonal.end(), [](T d) { return realPart(d) > 0; }));
}

template <class T>
double gershgorinBound(const Csr<T>& a, const Array<T>& diagonal) {
  double bound = 1;
  for (Index i = 0; i < a.rows; ++i) {
    double sum = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) sum += magnitude(a.value[p]);
    bound = std::max(bound, sum / magnitude(diagonal[i]));
  }
  return bound;
}

/// The largest eigenvalue, up to `bound`, of the tridiagonal matrix (βₖ, αₖ, βₖ₊₁), by bisection.
double largestEigenvalue(const std::vector<double>& alpha, const std::vector<double>& beta,
                         double bound) {
  double below = 0;
  while (bound - below > 1e-3 * std::max(bound, 1.0)) {
    const double middle = (below + bound) / 2;
    double pivot = 1;
    for (std::size_t k = 0; k < alpha.size() && pivot > 0; ++k) {
      pivot = middle - alpha[k] - beta[k] * beta[k] / pivot;
    }
    (pivot > 0 ? bound : below) = middle;
  }
  return bound;
}

template <class T>
class Chebyshev final : public Smoother {
 public:
  Chebyshev(const Array<T>& diagonal, double bound, int steps)
      : Smoother(steps, countPositive(diagonal) == static_cast<Index>(diagonal.size())),
        inverse_(diagonal.size()) {
    for (std::size_t i = 0; i < diagonal.size(); ++i) inverse_[i] = 1 / realPart(diagonal[i]);
    // The polynomial is least on [lowest, bound], and below 1 in modulus up to lowest + bound.
    // The eigenvalues average 1, so under a bound near 1 they cluster there.
    const double lowest = bound < 1.25 ? 2 - bound : bound / (3 * steps);
    const double pi = std::acos(-1.0);
    for (int k = 0; k < steps; ++k) {
      const double node = std::cos(pi * (k + 0.5) / steps);
      weight_.push_back(2 / (bound + lowest + (bound - lowest) * node));
    }
  }

  void correct(Operation /*op*/, int step, const double* residual, double* x,
               bool overwrite) const override {
    const auto rows = static_cast<Size>(inverse_.size());
    parallelRanges(rows, lightWork(rows), [&](Size begin, Size end) {
      const double weight = weight_[step];
      const double* inverse = inverse_.data();
      const T* r = scalars<T>(residual);
      T* y = scalars<T>(x);
      if (overwrite) {
        for (Size i = begin; i < end; ++i) y[i] = weight * inverse[i] * r[i];
      } else {
        for (Size i = begin; i < end; ++i) y[i] += weight * inverse[i] * r[i];
      }
    });
  }

  Size bytes() const override { return bytesOf(inverse_); }

 private:
  RawArray<double> inverse_;
  std::vector<double> weight_;
};

}  // namespace

template <class T>
double spectralBound(const Matrix& matrix, const Csr<T>& a, const Array<T>& diagonal) {
  constexpr int mostSteps = 12;
  constexpr double margin = 1.1;
  const Index n = a.rows;
  const double bound = gershgorinBound(a, diagonal);
  const Index positive = countPositive(diagonal);
  if (positive != 0 && positive != n) return bound;
  const double sign = positive == n ? 1 : -1;

  // Lanczos steps on ±D⁻¹A in the inner product of |D|, with v = |D|·u. They run on each level
  // inside one native set-up, which cannot call the process that src/processes has.
  RawArray<T> u(n);
  RawArray<T> v(n);
  Array<T> next(n);
  RandomIndices random(n);
  for (Index i = 0; i < n; ++i) {
    v[i] = (random.below(1024) - 511.5) * std::sqrt(magnitude(diagonal[i]));
  }
  const int parts = partsFor(4 * static_cast<Size>(n));
  const auto sumOverRows = [&](const auto& term) {
    return parallelSum(parts, [&](int part) {
      double sum = 0;
      for (Size i = partStart(n, part, parts), end = partStart(n, part + 1, parts); i < end; ++i) {
        sum += term(i);
      }
      return sum;
    });
  };
  const auto solveAndMeasure = [&](Size i) {
    u[i] = v[i] / magnitude(realPart(diagonal[i]));
    return realPart(conj(u[i]) * v[i]);
  };

  std::vector<double> alpha;
  std::vector<double> beta{0};
  double norm = std::sqrt(sumOverRows(solveAndMeasure));
  double estimate = bound;
  for (int step = 0; step < mostSteps; ++step) {
    checkInterrupt();
    // u and v are held at `norm` times their length; `next` holds the previous v at unit length.
    const double shrink = 1 / norm;
    const Sums sums =
        matrix.multiply({Operation::plain, doubles(u.data()), doubles(next.data()), sign * shrink,
                         -beta.back(), doubles(next.data()), true, doubles(u.data())});
    const double quotient = sums.dot.re * shrink;
    alpha.push_back(quotient);
    estimate = std::min(margin * largestEigenvalue(alpha, beta, bound), bound);
    if (estimate == bound) break;
    norm = std::sqrt(sumOverRows([&](Size i) {
      const T current = shrink * v[i];
      v[i] = next[i] - quotient * current;
      next[i] = current;
      return solveAndMeasure(i);
    }));
    if (!(norm > 1e-8)) break;
    beta.push_back(norm);
  }
  return std::max(estimate, 1.0);
}

template <class T>
std::unique_ptr<const Smoother> chebyshevSmoother(const Array<T>& diagonal, double spectralBound,
                                                  int steps) {
  return std::make_unique<Chebyshev<T>>(diagonal, spectralBound, steps);
}

template double spectralBound(const Matrix&, const Csr<double>&, const Array<double>&);
template double spectralBound(const Matrix&, const Csr<Complex>&, const Array<Complex>&);
template std::unique_ptr<const Smoother> chebyshevSmoother(const Array<double>&, double, int);
template std::unique_ptr<const Smoother> chebyshevSmoother(const Array<Complex>&, double, int);

}  // namespace skewsolve::multigrid
