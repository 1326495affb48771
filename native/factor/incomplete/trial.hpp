// How well incomplete factors solve a system whose solution is known.
#pragma once

#include <algorithm>
#include <vector>

#include "base/interrupt.hpp"
#include "base/noise.hpp"
#include "factor/incomplete/ldu.hpp"
#include "kernels/triangular_schedule.hpp"

namespace skewsolve::incomplete {

/// x ← (I + N)⁻¹·x, straight from the rows of N.
template <class T>
void substitute(const Csr<T>& strict, Side side, T* x) {
  for (Index step = 0; step < strict.rows; ++step) {
    const Index i = sweptRow(side, strict.rows, step);
    T sum = x[i];
    for (Index p = strict.start[i]; p < strict.start[i + 1]; ++p) {
      sum -= strict.value[p] * x[strict.column[p]];
    }
    x[i] = sum;
  }
}

/// x ← (I + N)⁻*·x for a lower N.
template <class T>
void substituteAdjoint(const Csr<T>& strict, T* x) {
  for (Index i = strict.rows; i-- > 0;) {
    const T solved = x[i];
    for (Index p = strict.start[i]; p < strict.start[i + 1]; ++p) {
      x[strict.column[p]] -= conj(strict.value[p]) * solved;
    }
  }
}

/// A system A·y = b with a fixed random solution, on which factors are tried. Errors are measured
/// in the scaled unknowns.
template <class T>
class Trial {
 public:
  Trial(const Matrix& a, const Frame& frame) : a_(a), frame_(frame), y_(a.rows()), b_(a.rows()) {
    Noise noise;
    for (Index k = 0; k < a.rows(); ++k) y_[unknown(k)] = unit(k) * noise();
    a.apply(Operation::plain, doubles(y_.data()), doubles(b_.data()));
  }

  RawArray<T> solve(const LinearMap& inverse) const {
    RawArray<T> x(b_.size());
    inverse.apply(Operation::plain, doubles(b_.data()), doubles(x.data()));
    return x;
  }

  /// With the triangles as they were computed, whose scales have been absorbed.
  RawArray<T> solve(const Ldu<T>& ldu, const BlockDiagonal<T>& inverse) const {
    const Index n = ldu.lower.rows;
    RawArray<T> work(n);
    for (Index k = 0; k < n; ++k) work[k] = b_[frame_.rowOrder.empty() ? k : frame_.rowOrder[k]];
    substitute(ldu.lower, Side::lower, work.data());
    inverse.applyPairs(Operation::plain, work.data(), 1);
    for (Index k = 0; k < n; ++k) work[k] *= inverse.single[k];
    ldu.upper ? substitute(*ldu.upper, Side::upper, work.data())
              : substituteAdjoint(ldu.lower, work.data());
    RawArray<T> x(n);
    for (Index k = 0; k < n; ++k) x[unknown(k)] = work[k];
    return x;
  }

  /// ‖x − other‖/‖y‖
  double distance(const RawArray<T>& x, const RawArray<T>& other) const {
    double error = 0;
    double size = 0;
    for (Index k = 0; k < static_cast<Index>(y_.size()); ++k) {
      error += squaredMagnitude((x[unknown(k)] - other[unknown(k)]) / unit(k));
      size += squaredMagnitude(y_[unknown(k)] / unit(k));
    }
    if (std::isnan(error)) return std::numeric_limits<double>::infinity();
    return y_.empty() ? 0 : std::sqrt(error / size);
  }
  double error(const RawArray<T>& x) const { return distance(x, y_); }

  /// The mean factor by which a step of GMRES shrinks the residual. Where the scales lie far apart
  /// they may hide what the caller will see, so that it is then measured without them too.
  double contraction(const LinearMap& inverse) const {
    constexpr double harmlessSpread = 1e3;
    const Index n = a_.rows();
    if (n == 0) return 0;
    RawArray<double> weight(n);
    for (Index k = 0; k < n; ++k) {
      weight[frame_.rowOrder.empty() ? k : frame_.rowOrder[k]] = frame_.rowScale[k];
    }
    const double scaled = contraction(inverse, b_, weight);
    const auto [leastRow, mostRow] = std::minmax_element(weight.begin(), weight.end());
    const auto [least, most] =
        std::minmax_element(frame_.columnScale.begin(), frame_.columnScale.end());
    if (*mostRow / *leastRow * (*most / *least) <= harmlessSpread) return scaled;
    RawArray<T> y(n);
    RawArray<T> b(n);
    for (Index k = 0; k < n; ++k) y[unknown(k)] = y_[unknown(k)] * (*least / unit(k));
    a_.apply(Operation::plain, doubles(y.data()), doubles(b.data()));
    // As the criterion of a solve does, this brings each equation to a common size.
    const RawArray<double> constant(n, *least);
    weight.assign(n, 0);
    a_.run({Operation::plain, constant.data(), weight.data()});
    for (double& size : weight) size = std::isnormal(size) ? 1 / size : 1;
    return std::max(scaled, contraction(inverse, b, weight));
  }

 private:
  /// The basis is that of Walker and Zhou (1994), in which the residual is a plain projection.
  double contraction(const LinearMap& inverse, RawArray<T> residual,
                     const RawArray<double>& weight) const {
    constexpr int mostSteps = 15;
    constexpr double enough = 1e-7;
    const Index n = a_.rows();
    const auto dot = [&](const RawArray<T>& u, const RawArray<T>& v) {
      T sum{};
      for (Index i = 0; i < n; ++i) sum += conj(u[i]) * v[i];
      return sum;
    };
    const auto project = [&](RawArray<T>& u, const RawArray<T>& unit) {
      const T share = dot(unit, u);
      for (Index i = 0; i < n; ++i) u[i] -= share * unit[i];
    };
    const auto norm = [&](const RawArray<T>& u) { return std::sqrt(realPart(dot(u, u))); };

    for (Index i = 0; i < n; ++i) residual[i] *= weight[i];
    const double start = norm(residual);
    if (start == 0) return 0;
    std::vector<RawArray<T>> basis;
    RawArray<T> x(n);
    for (int step = 1;; ++step) {
      checkInterrupt();
      RawArray<T> v(basis.empty() ? residual : basis.back());
      for (Index i = 0; i < n; ++i) v[i] /= weight[i];
      inverse.apply(Operation::plain, doubles(v.data()), doubles(x.data()));
      a_.apply(Operation::plain, doubles(x.data()), doubles(v.data()));
      for (Index i = 0; i < n; ++i) v[i] *= weight[i];
      for (const RawArray<T>& unit : basis) project(v, unit);
      const double length = norm(v);
      if (!std::isnormal(length)) return 1;
      for (T& entry : v) entry /= length;
      project(residual, v);
      basis.push_back(std::move(v));
      const double left = norm(residual) / start;
      if (left <= enough || step == mostSteps) return std::pow(left, 1.0 / step);
    }
  }

  Index unknown(Index k) const { return frame_.columnOrder.empty() ? k : frame_.columnOrder[k]; }
  double unit(Index k) const { return frame_.columnScale.empty() ? 1 : frame_.columnScale[k]; }

  const Matrix& a_;
  const Frame& frame_;
  RawArray<T> y_;
  RawArray<T> b_;
};

}  // namespace skewsolve::incomplete
