// The entries of a level's matrices: real or complex numbers, or small dense real blocks.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve::multigrid {

/// It has the arithmetic of a scalar, except that products do not commute.
template <int B>
struct Block {
  double at[B][B];

  Block() = default;
  explicit Block(double diagonal) : at{} {
    for (int r = 0; r < B; ++r) at[r][r] = diagonal;
  }

  Block& operator+=(const Block& b) {
    for (int r = 0; r < B; ++r) {
      for (int c = 0; c < B; ++c) at[r][c] += b.at[r][c];
    }
    return *this;
  }
  friend Block operator*(double factor, Block b) {
    for (auto& row : b.at) {
      for (double& entry : row) entry *= factor;
    }
    return b;
  }
  friend Block operator*(const Block& a, const Block& b) {
    Block product;
    for (int r = 0; r < B; ++r) {
      for (int c = 0; c < B; ++c) product.at[r][c] = a.at[r][0] * b.at[0][c];
      for (int k = 1; k < B; ++k) {
        for (int c = 0; c < B; ++c) product.at[r][c] += a.at[r][k] * b.at[k][c];
      }
    }
    return product;
  }
  /// The adjoint.
  friend Block conj(const Block& b) {
    Block transposed;
    for (int r = 0; r < B; ++r) {
      for (int c = 0; c < B; ++c) transposed.at[c][r] = b.at[r][c];
    }
    return transposed;
  }
};

/// How many unknowns a row of such entries stands for. They are its _slots_.
template <class E>
inline constexpr int orderOf = 1;
template <int B>
inline constexpr int orderOf<Block<B>> = B;

template <class E>
using ScalarOf = std::conditional_t<(orderOf<E> > 1), double, E>;

/// How many doubles a row takes in a vector. Three are padded to four, which fill a register.
template <class E>
inline constexpr Size strideOf = std::is_same_v<E, double> ? 1 : (orderOf<E> == 3 ? 4 : 2);

/// Where a slot lies in a vector, counted in scalars.
template <class E>
constexpr Size placeOf(Size slot) {
  return orderOf<E> == 3 ? slot + slot / 3 : slot;
}

template <class E>
auto& element(E& entry, [[maybe_unused]] int row, [[maybe_unused]] int column) {
  if constexpr (orderOf < std::remove_const_t < E >>> 1) {
    return entry.at[row][column];
  } else {
    return entry;
  }
}

/// Calls MACRO(E) for each type of entry, to instantiate templates.
#define SKEWSOLVE_FOR_ENTRIES(MACRO) MACRO(double) MACRO(Complex) MACRO(Block<2>) MACRO(Block<3>)

}  // namespace skewsolve::multigrid
