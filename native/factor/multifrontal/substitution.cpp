#include "factor/multifrontal/substitution.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Columns are taken this many at a time, and stay in the cache for all the vectors.
constexpr Index group = 4;
/// Up to this order a front fills hardly one pack, and plain loops are faster.
constexpr Index smallOrder = 8;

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
template <class Stored>
struct Triangle {
  using T = Wide<Stored>;

  Trapezoid<Stored> entries;
  const Index* labels;
  const Index* border;
  Index candidates;
  Index columns;

  SKEWSOLVE_INLINE Triangle(const Front<Stored>& front, const Index* borderLabels, Factor factor)
      : entries(factor == Factor::left ? front.lower : front.upper),
        labels(factor == Factor::left ? front.rowLabel : front.columnLabel),
        border(borderLabels),
        candidates(front.candidates),
        columns(front.eliminated) {}

  SKEWSOLVE_INLINE Index labelOf(Index row) const {
    return row < candidates ? labels[row] : border[row - candidates];
  }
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
    if (entries.rows <= smallOrder) {
      for (T* x = locals; x < locals + Size{count} * entries.rows; x += entries.rows) {
        for (Index j = 0; j < columns; ++j) {
          const T solved = x[j];
          for (Index i = j + 1; i < entries.rows; ++i) x[i] -= entries.column(j)[i] * solved;
        }
      }
      return;
    }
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
    if (entries.rows <= smallOrder) {
      for (T* x = locals; x < locals + Size{count} * entries.rows; x += entries.rows) {
        for (Index j = columns - 1; j >= 0; --j) {
          T sum = x[j];
          for (Index i = j + 1; i < entries.rows; ++i) sum -= entries.column(j)[i] * x[i];
          x[j] = sum;
        }
      }
      return;
    }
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

/// One entry of each of the interleaved vectors.
template <int W>
struct Entries {
  static constexpr int width = W < abreast ? W : abreast;
  static constexpr int packs = abreast / width;
  Pack<width> pack[packs];

  static SKEWSOLVE_INLINE Entries at(const double* vectors, Size i) {
    Entries entries;
    for (Size k = 0; k < packs; ++k) {
      entries.pack[k] = Pack<width>::load(vectors + i * abreast + k * width);
    }
    return entries;
  }
  SKEWSOLVE_INLINE void store(double* vectors, Size i) const {
    for (Size k = 0; k < packs; ++k) pack[k].store(vectors + i * abreast + k * width);
  }
  SKEWSOLVE_INLINE void subtract(double factor, const Entries& other) {
    for (int k = 0; k < packs; ++k) pack[k] -= factor * other.pack[k];
  }
};

/// The same for a single vector.
struct Entry {
  double value;

  static SKEWSOLVE_INLINE Entry at(const double* vector, Size i) { return {vector[i]}; }
  SKEWSOLVE_INLINE void store(double* vector, Size i) const { vector[i] = value; }
  SKEWSOLVE_INLINE void subtract(double factor, Entry other) { value -= factor * other.value; }
};

/// Most fronts of a sparse factor have only a few columns. Those stay in registers, and one loop
/// goes through the border where it lies, in place of a gather, several short loops and a scatter.
/// Calls body(columns as a constant) and returns true, if the front is such a one.
template <class T, class Body>
SKEWSOLVE_INLINE bool ifNarrow(const Triangle<T>& front, const Body& body) {
  if (front.columns != front.candidates) return false;
  switch (front.columns) {
    case 1:
      return body(std::integral_constant<int, 1>{}), true;
    case 2:
      return body(std::integral_constant<int, 2>{}), true;
    case 3:
      return body(std::integral_constant<int, 3>{}), true;
    case 4:
      return body(std::integral_constant<int, 4>{}), true;
    case 5:
      return body(std::integral_constant<int, 5>{}), true;
    case 6:
      return body(std::integral_constant<int, 6>{}), true;
    case 7:
      return body(std::integral_constant<int, 7>{}), true;
    case 8:
      return body(std::integral_constant<int, 8>{}), true;
    default:
      return false;
  }
}

/// Updates y in the border of a narrow front, and leaves the solved entries in `local`.
template <class E, class T>
SKEWSOLVE_INLINE bool forwardNarrow(const Triangle<T>& front, double* y, double* local) {
  return ifNarrow(front, [&](auto columns) SKEWSOLVE_KERNEL {
    constexpr int count = decltype(columns)::value;
    const T* column[count];
    E solved[count];
    for (int k = 0; k < count; ++k) {
      column[k] = front.entries.column(k);
      solved[k] = E::at(y, front.labels[k]);
      for (int j = 0; j < k; ++j) solved[k].subtract(column[j][k], solved[j]);
      solved[k].store(local, k);
    }
    for (Size i = count; i < front.entries.rows; ++i) {
      const Size label = front.border[i - count];
      E sum = E::at(y, label);
      for (int k = 0; k < count; ++k) sum.subtract(column[k][i], solved[k]);
      sum.store(y, label);
    }
  });
}

/// Solves for the unknowns of a narrow front, given those of its border.
template <class E, class T>
SKEWSOLVE_INLINE bool backwardNarrow(const Triangle<T>& front, double* x) {
  return ifNarrow(front, [&](auto columns) SKEWSOLVE_KERNEL {
    constexpr int count = decltype(columns)::value;
    const T* column[count];
    E sum[count];
    for (int k = 0; k < count; ++k) {
      column[k] = front.entries.column(k);
      sum[k] = E::at(x, front.labels[k]);
    }
    // From the far end, whose unknowns were found the longest ago.
    for (Size i = front.entries.rows - 1; i >= count; --i) {
      const E known = E::at(x, front.border[i - count]);
      for (int k = 0; k < count; ++k) sum[k].subtract(column[k][i], known);
    }
    for (int k = count - 1; k >= 0; --k) {
      for (int j = 0; j < k; ++j) sum[j].subtract(column[j][k], sum[k]);
      sum[k].store(x, front.labels[k]);
    }
  });
}

/// Eliminates Count columns from `first` on.
template <int W, int Count, class T>
SKEWSOLVE_INLINE void forwardAbreast(Trapezoid<T> a, Index first, double* x) {
  const T* column[Count];
  Entries<W> solved[Count];
  for (int k = 0; k < Count; ++k) {
    column[k] = a.column(first + k);
    solved[k] = Entries<W>::at(x, first + k);
    for (int j = 0; j < k; ++j) solved[k].subtract(column[j][first + k], solved[j]);
    solved[k].store(x, first + k);
  }
  for (Size i = first + Count; i < a.rows; ++i) {
    Entries<W> sum = Entries<W>::at(x, i);
    for (int k = 0; k < Count; ++k) sum.subtract(column[k][i], solved[k]);
    sum.store(x, i);
  }
}

/// Solves for Count unknowns from `first` on, given all the later ones.
template <int W, int Count, class T>
SKEWSOLVE_INLINE void backwardAbreast(Trapezoid<T> a, Index first, double* x) {
  const T* column[Count];
  Entries<W> sum[Count];
  for (int k = 0; k < Count; ++k) {
    column[k] = a.column(first + k);
    sum[k] = Entries<W>::at(x, first + k);
  }
  for (Size i = first + Count; i < a.rows; ++i) {
    const Entries<W> known = Entries<W>::at(x, i);
    for (int k = 0; k < Count; ++k) sum[k].subtract(column[k][i], known);
  }
  for (int k = Count - 1; k >= 0; --k) {
    for (int j = 0; j < k; ++j) sum[j].subtract(column[j][first + k], sum[k]);
    sum[k].store(x, first + k);
  }
}

SKEWSOLVE_INLINE void divideAbreast(const Pivot<double>* pivots, Index count, Middle middle,
                                    double* x) {
  for (Index k = 0; k < count; ++k, x += abreast) {
    const double a = pivots[k].diagonal;
    if (pivots[k].mate == 0) {
      for (int v = 0; v < abreast; ++v) x[v] = a == 0 ? 0 : x[v] / a;
      continue;
    }
    for (int v = 0; v < abreast; ++v) {
      double pair[] = {x[v], x[abreast + v]};
      divideByPivots(pivots + k, 2, middle, pair);
      x[v] = pair[0];
      x[abreast + v] = pair[1];
    }
    ++k;
    x += abreast;
  }
}

}  // namespace

template <class T>
void substituteAbreast(const AssemblyTree& tree, const Array<Front<T>>& fronts, const Sweep& sweep,
                       const LabelledVectors<double>& vectors) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int width = decltype(lanes)::value;
    using E = Entries<width>;
    double* const y = vectors.y;
    double* const x = vectors.x;
    double* const local = vectors.work;
    for (Index f = 0; f < tree.fronts(); ++f) {
      const Triangle<T> forward(fronts[f], tree.border(f), sweep.forward);
      const Index* solvedLabels = Triangle<T>(fronts[f], nullptr, sweep.backward).labels;
      const Trapezoid<T> a = forward.entries;
      const Index columns = forward.columns;
      if (!forwardNarrow<E>(forward, y, local)) {
        for (Index k = 0; k < a.rows; ++k) E::at(y, forward.labelOf(k)).store(local, k);
        Index j = 0;
        for (; j + 8 <= columns; j += 8) forwardAbreast<width, 8>(a, j, local);
        for (; j + 2 <= columns; j += 2) forwardAbreast<width, 2>(a, j, local);
        if (j < columns) forwardAbreast<width, 1>(a, j, local);
        for (Index k = columns; k < a.rows; ++k) E::at(local, k).store(y, forward.labelOf(k));
      }
      divideAbreast(fronts[f].pivots, columns, sweep.middle, local);
      for (Index k = 0; k < columns; ++k) E::at(local, k).store(x, solvedLabels[k]);
    }
    for (Index f = tree.fronts() - 1; f >= 0; --f) {
      const Triangle<T> backward(fronts[f], tree.border(f), sweep.backward);
      if (backwardNarrow<E>(backward, x)) continue;
      const Trapezoid<T> a = backward.entries;
      for (Index k = 0; k < a.rows; ++k) E::at(x, backward.labelOf(k)).store(local, k);
      Index j = backward.columns;
      for (; j >= 8; j -= 8) backwardAbreast<width, 8>(a, j - 8, local);
      for (; j >= 2; j -= 2) backwardAbreast<width, 2>(a, j - 2, local);
      if (j > 0) backwardAbreast<width, 1>(a, 0, local);
      for (Index k = 0; k < backward.columns; ++k) E::at(local, k).store(x, backward.labels[k]);
    }
  });
}

template <class T>
void substitute(const AssemblyTree& tree, const Array<Front<T>>& fronts, Index begin, Index end,
                const Sweep& sweep, const LabelledVectors<Wide<T>>& vectors) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int width = decltype(lanes)::value;
    const Size n = tree.labels();
    const auto [y, x, count, work] = vectors;
    for (Index f = begin; f < end; ++f) {
      const Triangle<T> forward(fronts[f], tree.border(f), sweep.forward);
      const Index* solvedLabels = Triangle<T>(fronts[f], nullptr, sweep.backward).labels;
      const Size order = forward.entries.rows;
      bool isNarrow = false;
      if constexpr (!isComplex<T>) isNarrow = count == 1 && forwardNarrow<Entry>(forward, y, work);
      if (!isNarrow) {
        for (Index v = 0; v < count; ++v) forward.gather(y + v * n, work + v * order);
        forward.template solve<width>(work, count);
        for (Index v = 0; v < count; ++v) forward.scatterRest(work + v * order, y + v * n);
      }
      for (Index v = 0; v < count; ++v) {
        Wide<T>* local = work + v * order;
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
      if constexpr (!isComplex<T>) {
        if (count == 1 && backwardNarrow<Entry>(backward, x)) continue;
      }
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

template void substituteAbreast(const AssemblyTree&, const Array<Front<float>>&, const Sweep&,
                                const LabelledVectors<double>&);
template void substituteAbreast(const AssemblyTree&, const Array<Front<double>>&, const Sweep&,
                                const LabelledVectors<double>&);
template void substitute(const AssemblyTree&, const Array<Front<float>>&, Index, Index,
                         const Sweep&, const LabelledVectors<double>&);
template void substitute(const AssemblyTree&, const Array<Front<SingleComplex>>&, Index, Index,
                         const Sweep&, const LabelledVectors<Complex>&);
template void substitute(const AssemblyTree&, const Array<Front<double>>&, Index, Index,
                         const Sweep&, const LabelledVectors<double>&);
template void substitute(const AssemblyTree&, const Array<Front<Complex>>&, Index, Index,
                         const Sweep&, const LabelledVectors<Complex>&);

}  // namespace skewsolve::multifrontal
