// The matrices that a cycle reads, in single or double precision, and its two inner loops. Vectors
// and arithmetic are always double, so a cycle is linear and symmetric to that precision.
#pragma once

#include <array>

#include "base/prefetch.hpp"
#include "factor/multigrid/block.hpp"
#include "kernels/simd.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::multigrid {

/// The part of a vector that belongs to one row.
template <int B>
struct Piece {
  double at[B];

  friend SKEWSOLVE_INLINE Piece operator+(Piece a, const Piece& b) {
    for (int r = 0; r < B; ++r) a.at[r] += b.at[r];
    return a;
  }
  friend SKEWSOLVE_INLINE Piece operator-(Piece a, const Piece& b) {
    for (int r = 0; r < B; ++r) a.at[r] -= b.at[r];
    return a;
  }
  friend SKEWSOLVE_INLINE Piece operator*(double factor, Piece a) {
    for (int r = 0; r < B; ++r) a.at[r] *= factor;
    return a;
  }
  friend SKEWSOLVE_INLINE Piece operator*(const Block<B>& block, const Piece& a) {
    Piece product;
    for (int r = 0; r < B; ++r) {
      product.at[r] = block.at[r][0] * a.at[0];
      for (int c = 1; c < B; ++c) product.at[r] += block.at[r][c] * a.at[c];
    }
    return product;
  }
};

template <class E>
using PieceOf = std::conditional_t<(orderOf<E> > 1), Piece<orderOf<E>>, E>;

template <class E>
SKEWSOLVE_INLINE PieceOf<E> loadPiece(const double* vector, Size row) {
  if constexpr (orderOf<E> == 1) {
    return scalars<E>(vector)[row];
  } else {
    PieceOf<E> piece;
    for (int r = 0; r < orderOf<E>; ++r) piece.at[r] = vector[row * strideOf<E> + r];
    return piece;
  }
}

/// Writes the padding too, in one store, since a load that spans several has to wait for them.
template <class E, int Lanes>
SKEWSOLVE_INLINE void storePiece(double* vector, Size row, const PieceOf<E>& piece) {
  double* to = vector + row * strideOf<E>;
  if constexpr (orderOf<E> == 1) {
    *scalars<E>(to) = piece;
  } else if constexpr (orderOf<E> == 3 && Lanes >= 4) {
    Pack<4>{{piece.at[0], piece.at[1], piece.at[2], 0}}.store(to);
  } else {
    Pack<2>::alternate(piece.at[0], piece.at[1]).store(to);
    if constexpr (orderOf<E> == 3) Pack<2>::alternate(piece.at[2], 0).store(to + 2);
  }
}

/// Entries of type E as numbers of type Real, a block row by row.
template <class E, class Real>
class StoredValues {
 public:
  static constexpr Size width = widthOf(fieldOf<E>) * orderOf<E> * orderOf<E>;

  StoredValues() = default;
  /// The last row of a block of three is read as four numbers.
  explicit StoredValues(Size count) : numbers_(count * width + 1) { numbers_.back() = 0; }

  void set(Size position, const E& entry) {
    for (Size k = 0; k < width; ++k) {
      numbers_[position * width + k] = static_cast<Real>(doubles(&entry)[k]);
    }
  }
  /// Whether no number has overflowed.
  bool fits() const {
    int overflowed = 0;
    for (const Real number : numbers_) {
      overflowed |= std::fabs(number) > std::numeric_limits<Real>::max() ? 1 : 0;
    }
    return overflowed == 0;
  }
  const Real* data() const { return numbers_.data(); }
  Size bytes() const { return bytesOf(numbers_); }

 private:
  RawArray<Real> numbers_;
};

/// A view of stored rows, for a kernel that is compiled for so many lanes.
template <class E, class Real, int Lanes>
class RowKernel {
 public:
  SKEWSOLVE_INLINE RowKernel(const Pattern& pattern, const StoredValues<E, Real>& values)
      : start_(pattern.start.data()), column_(pattern.column.data()), value_(values.data()) {}

  /// Σⱼ aᵢⱼ·xⱼ. `Backward` says that the rows before i come next.
  template <bool Backward = false>
  SKEWSOLVE_INLINE PieceOf<E> gather(Size i, const double* x) const {
    const Size end = start_[i + 1];
    if constexpr (B == 1) {
      prefetch(value_ + end * width, lead<Backward>);
      prefetch(column_ + end, lead<Backward>);
      E sum{};
      for (Size p = start_[i]; p < end; ++p) sum += scalarAt(p) * scalars<E>(x)[column_[p]];
      return sum;
    } else {
      std::array<std::array<P, packs>, B> sum{};
      prefetch(column_ + end, lead<Backward>);
      for (Size p = start_[i]; p < end; ++p) {
        prefetch(value_ + p * width, 4 * lead<Backward>);
        for (int k = 0; k < packs; ++k) {
          const P xj = P::load(x + column_[p] * strideOf<E> + k * W);
          for (int r = 0; r < B; ++r) sum[r][k] += packAt(p, r, k) * xj;
        }
      }
      PieceOf<E> total;
      for (int r = 0; r < B; ++r) {
        total.at[r] = sum[r][0].v[0] + sum[r][0].v[1];
        if constexpr (B == 3) total.at[r] += sum[r][2 / W].v[2 % W];
      }
      return total;
    }
  }

  /// yⱼ −= aᵢⱼ*·piece for each j. What this leaves in the padding is never used.
  SKEWSOLVE_INLINE void scatter(Size i, const PieceOf<E> piece, double* y) const {
    for (Size p = start_[i], end = start_[i + 1]; p < end; ++p) {
      if constexpr (B == 1) {
        scalars<E>(y)[column_[p]] -= conj(scalarAt(p)) * piece;
      } else {
        double* yj = y + column_[p] * strideOf<E>;
        for (int k = 0; k < packs; ++k) {
          P sum = P::load(yj + Size{k} * W);
          for (int r = 0; r < B; ++r) sum -= piece.at[r] * packAt(p, r, k);
          sum.store(yj + Size{k} * W);
        }
      }
    }
  }

 private:
  static constexpr int B = orderOf<E>;
  static constexpr int W = B == 3 && Lanes >= 4 ? 4 : 2;
  static constexpr int packs = B == 3 ? 4 / W : 1;
  static constexpr Size width = StoredValues<E, Real>::width;
  template <bool Backward>
  static constexpr std::uintptr_t lead = Backward ? 0 - streamLead : streamLead;
  using P = Pack<W>;

  SKEWSOLVE_INLINE ScalarOf<E> scalarAt(Size p) const {
    if constexpr (isComplex<E>) {
      return {value_[2 * p], value_[2 * p + 1]};
    } else {
      return value_[p];
    }
  }
  SKEWSOLVE_INLINE P packAt(Size p, int row, int k) const {
    const Real* from = value_ + (p * B + row) * B + k * W;
    if constexpr (W == 4 && isSingle<Real>) {
      // These loads overlap, and a compiler that sees their numbers one by one takes them apart.
      const auto narrow = Pack<2, float>::load(from).v;
      return P{{narrow[0], narrow[1], narrow[2], narrow[3]}};
    } else {
      return P::load(from);
    }
  }

  const Index* start_;
  const Index* column_;
  const Real* value_;
};

/// Calls body(float{}) or body(double{}).
template <class Body>
auto withReal(bool single, const Body& body) {
  return single ? body(float{}) : body(double{});
}

}  // namespace skewsolve::multigrid
