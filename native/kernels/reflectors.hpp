// Householder reflectors I − τ·v·v*, with τ real, applied to vectors and to blocks held by rows.
#pragma once

#include <algorithm>

#include "kernels/simd.hpp"

namespace skewsolve {

/// Σ a[i]·x[i], or with Conjugate Σ conj(a[i])·x[i].
template <int W, bool Conjugate, class T>
SKEWSOLVE_INLINE T dotOf(const T* a, const T* x, Index count) {
  using P = Pack<W>;
  constexpr int step = P::template holds<T>;
  T sum = 0;
  Index i = 0;
  if (count >= step) {
    P even = P::zero();
    P odd = P::zero();
    for (; i + 2 * step <= count; i += 2 * step) {
      even += times<T, Conjugate>(P::load(a + i), P::load(x + i));
      odd += times<T, Conjugate>(P::load(a + i + step), P::load(x + i + step));
    }
    if (i + step <= count) even += times<T, Conjugate>(P::load(a + i), P::load(x + i)), i += step;
    if constexpr (isComplex<T>) {
      sum = (even + odd).pairSum();
    } else {
      sum = (even + odd).sum();
    }
  }
  for (int left = 1; left < step && i < count; ++left, ++i) sum += conjIf<Conjugate>(a[i]) * x[i];
  return sum;
}

/// y −= weight·a, or with Conjugate weight·conj(a).
template <int W, bool Conjugate, class T>
SKEWSOLVE_INLINE void subtractMultiple(T* y, T weight, const T* a, Index count) {
  using P = Pack<W>;
  constexpr int step = P::template holds<T>;
  Index i = 0;
  for (; i + step <= count; i += step) {
    P entries = P::load(a + i);
    if constexpr (Conjugate && isComplex<T>) entries = P::alternate(1, -1) * entries;
    (P::load(y + i) - weight * entries).store(y + i);
  }
  for (int left = 1; left < step && i < count; ++left, ++i)
    y[i] -= weight * conjIf<Conjugate>(a[i]);
}

/// The doubles in one row of a panel: eight real reflectors, or four complex ones.
inline constexpr int panelDoubles = 8;

/// Reflectors that act together as I − V·T·V* (Schreiber and Van Loan 1989). T is not formed, since
/// substitution with V*V does the same (Puglisi 1992). An unused reflector has τ = 0.
template <class T>
struct ReflectorPanel {
  static constexpr int width = panelDoubles / widthOf(fieldOf<T>);

  /// V, row by row.
  const double* v;
  Index rows;
  double tau[width];
  /// v_k*·v_l, for l < k.
  T gram[width][width];
};

namespace detail {

template <int W, int Packs, class T>
SKEWSOLVE_INLINE void reflectTile(const ReflectorPanel<T>& panel, double* block, Size stride) {
  using P = Pack<W>;
  // As many columns of V at once as leave room in the registers.
  constexpr int group = W == 8 ? 8 : 4;
  constexpr int parts = widthOf(fieldOf<T>);
  const Index rows = panel.rows;
  P w[panelDoubles][Packs];
  for (int first = 0; first < panelDoubles; first += group) {
    P sum[group][Packs];
    for (int k = 0; k < group; ++k) {
      for (int q = 0; q < Packs; ++q) sum[k][q] = P::zero();
    }
    const double* v = panel.v + first;
    const double* row = block;
    for (Index i = 0; i < rows; ++i, v += panelDoubles, row += stride) {
      P c[Packs];
      for (int q = 0; q < Packs; ++q) c[q] = P::load(row + Size{q} * W);
      for (int k = 0; k < group; ++k) {
        for (int q = 0; q < Packs; ++q) sum[k][q] += v[k] * c[q];
      }
    }
    for (int k = 0; k < group; ++k) {
      for (int q = 0; q < Packs; ++q) w[first + k][q] = sum[k][q];
    }
  }

  // A complex V is a real one of twice the width: v*c = Re v·c − i·Im v·c, v·w = Re v·w + Im v·i·w.
  for (int k = 0; k < ReflectorPanel<T>::width; ++k) {
    for (int q = 0; q < Packs; ++q) {
      P sum = w[parts * k][q];
      if constexpr (isComplex<T>) sum += P::alternate(1, -1) * w[2 * k + 1][q].swapped();
      for (int l = 0; l < k; ++l) sum -= panel.gram[k][l] * w[parts * l][q];
      w[parts * k][q] = sum = panel.tau[k] * sum;
      if constexpr (isComplex<T>) w[2 * k + 1][q] = P::alternate(-1, 1) * sum.swapped();
    }
  }

  for (int first = 0; first < panelDoubles; first += group) {
    P weight[group][Packs];
    for (int k = 0; k < group; ++k) {
      for (int q = 0; q < Packs; ++q) weight[k][q] = w[first + k][q];
    }
    const double* v = panel.v + first;
    double* row = block;
    for (Index i = 0; i < rows; ++i, v += panelDoubles, row += stride) {
      P c[Packs];
      for (int q = 0; q < Packs; ++q) c[q] = P::load(row + Size{q} * W);
      for (int k = 0; k < group; ++k) {
        for (int q = 0; q < Packs; ++q) c[q] -= v[k] * weight[k][q];
      }
      for (int q = 0; q < Packs; ++q) c[q].store(row + Size{q} * W);
    }
  }
}

}  // namespace detail

/// Applies the reflectors, first to last, to a block whose rows hold a multiple of 8 doubles.
template <int W, class T>
SKEWSOLVE_INLINE void reflectBlock(const ReflectorPanel<T>& panel, double* block, Size stride,
                                   int rowDoubles) {
  int packs = rowDoubles / W;
  for (; packs >= 3; packs -= 3, block += Size{3} * W)
    detail::reflectTile<W, 3>(panel, block, stride);
  if (packs == 2) detail::reflectTile<W, 2>(panel, block, stride);
  if (packs == 1) detail::reflectTile<W, 1>(panel, block, stride);
}

}  // namespace skewsolve
