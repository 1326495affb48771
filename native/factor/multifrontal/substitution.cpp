#include "factor/multifrontal/substitution.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Columns are taken this many at a time, and stay in the cache for all the vectors.
constexpr Index group = 4;

/// x ← D⁻¹·x for a 2×2 block D = [a b; c d].
template <class T>
SKEWSOLVE_INLINE void dividePair(T a, T b, T c, T d, T* x) {
  const T inverse = T(1) / (a * d - b * c);
  const T first = (d * inverse) * x[0] - (b * inverse) * x[1];
  x[1] = (a * inverse) * x[1] - (c * inverse) * x[0];
  x[0] = first;
}

template <class T>
SKEWSOLVE_INLINE void divideByPivots(const Pivot<T>* pivots, Index count, Middle middle, T* x) {
  for (Index k = 0; k < count; ++k) {
    const T a = pivots[k].diagonal;
    if (pivots[k].mate == 0) {
      x[k] = a == T(0) ? T(0) : middle == Middle::absolute ? x[k] / magnitude(a) : x[k] / a;
      continue;
    }
    T b = pivots[k].coupling;
    T c = pivots[k + 1].coupling;
    const T d = pivots[k + 1].diagonal;
    if (middle == Middle::absolute) {
      // The square root of a 2×2 definite S is (S + δI)/√(tr S + 2δ), where δ = √det S.
      const double delta = magnitude(a * d - b * c);
      const double top = squaredMagnitude(a) + squaredMagnitude(b) + delta;
      const double bottom = squaredMagnitude(c) + squaredMagnitude(d) + delta;
      const double norm = std::sqrt(top + bottom);
      const T corner = (a * conj(c) + b * conj(d)) / norm;
      dividePair(T(top / norm), corner, conj(corner), T(bottom / norm), x + k);
    } else {
      if (middle == Middle::transposed) std::swap(b, c);
      dividePair(a, b, c, d, x + k);
    }
    ++k;
  }
}

/// One triangle of one front, with the labels of its rows.
template <class T>
struct Triangle {
  Trapezoid<T> entries;
  const Index* labels;
  const Index* border;
  Index candidates;
  Index columns;

  SKEWSOLVE_INLINE Triangle(const Front<T>& front, const Index* borderLabels, Factor factor)
      : entries(factor == Factor::left ? front.lower : front.upper),
        labels(factor == Factor::left ? front.rowLabel : front.columnLabel),
        border(borderLabels),
        candidates(front.candidates),
        columns(front.eliminated) {}

  SKEWSOLVE_INLINE void gather(const T* from, T* local) const {
    for (Index k = 0; k < candidates; ++k) local[k] = from[labels[k]];
    for (Index k = candidates; k < entries.rows; ++k) local[k] = from[border[k - candidates]];
  }
  SKEWSOLVE_INLINE void scatterRest(const T* local, T* to) const {
    for (Index k = columns; k < candidates; ++k) to[labels[k]] = local[k];
    for (Index k = candidates; k < entries.rows; ++k) to[border[k - candidates]] = local[k];
  }

  template <int W>
  SKEWSOLVE_INLINE void solve(T* locals, Index count) const {
    for (Index first = 0; first < columns; first += group) {
      const Index end = std::min(first + group, columns);
      for (T* x = locals; x < locals + Size{count} * entries.rows; x += entries.rows) {
        for (Index j = first; j < end; ++j) {
          for (Index i = j + 1; i < end; ++i) x[i] -= entries.column(j)[i] * x[j];
        }
        subtractColumns<W>(x, entries, first, end - first, x + first, end);
      }
    }
  }

  template <int W>
  SKEWSOLVE_INLINE void solveTransposed(T* locals, Index count) const {
    for (Index end = columns; end > 0;) {
      const Index first = end - (end >= group ? group : 1);
      for (T* x = locals; x < locals + Size{count} * entries.rows; x += entries.rows) {
        end >= group ? subtractDots<W, group>(x, entries, first, end)
                     : subtractDots<W, 1>(x, entries, first, end);
        for (Index j = end - 2; j >= first; --j) {
          for (Index i = j + 1; i < end; ++i) x[j] -= entries.column(j)[i] * x[i];
        }
      }
      end = first;
    }
  }
};

}  // namespace

template <class T>
void substitute(const AssemblyTree& tree, const Array<Front<T>>& fronts, Index begin, Index end,
                const Sweep& sweep, const LabelledVectors<T>& vectors) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int width = decltype(lanes)::value;
    const Size n = tree.labels();
    const auto [y, x, count, work] = vectors;
    for (Index f = begin; f < end; ++f) {
      const Triangle<T> forward(fronts[f], tree.border(f), sweep.forward);
      const Index* solvedLabels = Triangle<T>(fronts[f], nullptr, sweep.backward).labels;
      const Size order = forward.entries.rows;
      for (Index v = 0; v < count; ++v) forward.gather(y + v * n, work + v * order);
      forward.template solve<width>(work, count);
      for (Index v = 0; v < count; ++v) {
        T* local = work + v * order;
        forward.scatterRest(local, y + v * n);
        if (sweep.middle != Middle::none) {
          divideByPivots(fronts[f].pivots, forward.columns, sweep.middle, local);
        }
        for (Index k = 0; sweep.truncated && k < forward.columns; ++k) {
          if (fronts[f].pivots[k].negligible) local[k] = 0;
        }
        for (Index k = 0; k < forward.columns; ++k) {
          x[v * n + solvedLabels[k]] = sweep.conjugate ? conj(local[k]) : local[k];
        }
      }
    }
    if (sweep.middle == Middle::none) return;
    for (Index f = end - 1; f >= begin; --f) {
      const Triangle<T> backward(fronts[f], tree.border(f), sweep.backward);
      const Size order = backward.entries.rows;
      if (order == 1) continue;
      for (Index v = 0; v < count; ++v) backward.gather(x + v * n, work + v * order);
      backward.template solveTransposed<width>(work, count);
      for (Index v = 0; v < count; ++v) {
        for (Index k = 0; k < backward.columns; ++k) {
          x[v * n + backward.labels[k]] = work[v * order + k];
        }
      }
    }
  });
}

template void substitute(const AssemblyTree&, const Array<Front<double>>&, Index, Index,
                         const Sweep&, const LabelledVectors<double>&);
template void substitute(const AssemblyTree&, const Array<Front<Complex>>&, Index, Index,
                         const Sweep&, const LabelledVectors<Complex>&);

}  // namespace skewsolve::multifrontal
