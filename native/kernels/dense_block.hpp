// Dense blocks on half storage, and the matrix-vector kernels that work on them.
#pragma once

#include <algorithm>
#include <cstring>

#include "kernels/simd.hpp"

namespace skewsolve {

/// The leading columns of a lower triangle, packed: column j holds the rows from j on.
template <class T>
struct Trapezoid {
  T* data = nullptr;
  Index rows = 0;

  static Size entries(Size rows, Size cols) { return cols * rows - cols * (cols - 1) / 2; }
  /// Indexed by row number, so that column(j)[j] is on the diagonal.
  SKEWSOLVE_INLINE T* column(Size j) const { return data + j * rows - (j * (j + 1) >> 1); }
  /// What is left without the first k rows and columns.
  Trapezoid from(Index k) const { return {column(k) + k, rows - k}; }
};

/// Row k of a matrix D with 1×1 and 2×2 blocks on its diagonal.
template <class T>
struct Pivot {
  T diagonal;
  /// D[k, k + mate].
  T coupling;
  /// 1 and −1 in the two rows of a 2×2 block; otherwise 0.
  std::int8_t mate;
  /// No larger than rounding errors, so it does not count towards the rank.
  bool negligible;
};

/// y[i] −= Σ weight[k]·a[i, first + k], over k < Count and the rows from `begin` on. Here and
/// below, the arithmetic is in the vector's precision, which may be higher than that of a.
template <int W, int Count, class T, class Stored>
SKEWSOLVE_INLINE void subtractSomeColumns(T* y, Trapezoid<Stored> a, Index first, const T* weight,
                                          Index begin) {
  using P = PackOf<W, T>;
  constexpr int step = P::template holds<T>;
  const Stored* column[Count];
  T w[Count];
  for (int k = 0; k < Count; ++k) column[k] = a.column(first + k), w[k] = weight[k];
  Size i = begin;
  for (; i + step <= a.rows; i += step) {
    P sum = P::load(y + i);
    for (int k = 0; k < Count; ++k) sum -= w[k] * P::load(column[k] + i);
    sum.store(y + i);
  }
  for (int left = 1; left < step && i < a.rows; ++left, ++i) {
    T sum = y[i];
    for (int k = 0; k < Count; ++k) sum -= w[k] * column[k][i];
    y[i] = sum;
  }
}

/// The same for any number of columns.
template <int W, class T, class Stored>
SKEWSOLVE_INLINE void subtractColumns(T* y, Trapezoid<Stored> a, Index first, Index count,
                                      const T* weight, Index begin) {
  Index k = 0;
  for (; k + 4 <= count; k += 4) subtractSomeColumns<W, 4>(y, a, first + k, weight + k, begin);
  if (k + 2 <= count) subtractSomeColumns<W, 2>(y, a, first + k, weight + k, begin), k += 2;
  if (k < count) subtractSomeColumns<W, 1>(y, a, first + k, weight + k, begin);
}

/// x[first + k] −= Σ a[i, first + k]·x[i], over the rows from `begin` on, for each k < Count.
template <int W, int Count, class T, class Stored>
SKEWSOLVE_INLINE void subtractDots(T* x, Trapezoid<Stored> a, Index first, Index begin) {
  using P = Pack<W>;
  constexpr int step = P::template holds<T>;
  const Stored* column[Count];
  P partial[Count];
  for (int k = 0; k < Count; ++k) column[k] = a.column(first + k), partial[k] = P::zero();
  Size i = begin;
  for (; i + step <= a.rows; i += step) {
    const P factor = P::load(x + i);
    for (int k = 0; k < Count; ++k) partial[k] += times<T>(factor, P::load(column[k] + i));
  }
  T sum[Count];
  for (int k = 0; k < Count; ++k) {
    if constexpr (isComplex<T>) {
      sum[k] = partial[k].pairSum();
    } else {
      sum[k] = partial[k].sum();
    }
  }
  for (int left = 1; left < step && i < a.rows; ++left, ++i) {
    for (int k = 0; k < Count; ++k) sum[k] += column[k][i] * x[i];
  }
  for (int k = 0; k < Count; ++k) x[first + k] -= sum[k];
}

/// The cheap stand-in for the modulus that pivots are compared by.
SKEWSOLVE_INLINE double largestPart(double a) { return std::fabs(a); }
SKEWSOLVE_INLINE double largestPart(Complex a) {
  return std::max(std::fabs(a.re), std::fabs(a.im));
}

/// The largest real or imaginary part in x[begin … end − 1], or NaN if there is one. It compares
/// bit patterns, which compilers vectorize and which rank NaN above everything.
template <class T>
SKEWSOLVE_INLINE double largestPart(const T* x, Index begin, Index end) {
  using Bits = std::conditional_t<isSingle<T>, std::int32_t, std::int64_t>;
  const PartOf<T>* part = partsOf(x + begin);
  const Size count = (end - begin) * widthOf(fieldOf<T>);
  Bits largest = 0;
  for (Size i = 0; i < count; ++i) {
    Bits bits;
    std::memcpy(&bits, part + i, sizeof bits);
    bits &= std::numeric_limits<Bits>::max();
    largest = bits > largest ? bits : largest;
  }
  PartOf<T> result;
  std::memcpy(&result, &largest, sizeof result);
  return result;
}

}  // namespace skewsolve
