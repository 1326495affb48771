// The two ways in which a Sweep stores its entries, and what their inner loops share.
#pragma once

#include <algorithm>

#include "kernels/simd.hpp"
#include "kernels/triangular.hpp"

namespace skewsolve::substitution {

template <class T>
class Layout {
 public:
  virtual ~Layout() = default;
  /// Solves for the rows of the schedule's blocks [begin, end).
  virtual void solve(const Substitution<T>& job, Index begin, Index end) const = 0;
  virtual Csr<T> strictPart() const = 0;
  virtual Size bytes() const = 0;
};

template <class T>
struct Source {
  const Csr<T>& strict;
  Side side;
  const SweepSchedule& schedule;
  bool single;
};

/// Whether most rows have their entries at the same distances from the diagonal as the row before.
bool repeatsRows(const Pattern& strict);
/// For such a triangle: the rows in their order, with those distances stored once for each run.
template <class T>
std::unique_ptr<const Layout<T>> layOutRuns(const Source<T>& source);
/// For any other: slices of independent rows of about one length, which are solved side by side.
template <class T>
std::unique_ptr<const Layout<T>> layOutSlices(const Source<T>& source);

/// An entry as it is stored. It is widened as it is read, so all arithmetic is in double.
template <class T, class Real>
struct Stored {
  Real value;
  static Stored of(T entry) { return {static_cast<Real>(entry)}; }
  SKEWSOLVE_INLINE T operator*() const { return value; }
};

template <class Real>
struct Stored<Complex, Real> {
  Real re;
  Real im;
  static Stored of(Complex entry) {
    return {static_cast<Real>(entry.re), static_cast<Real>(entry.im)};
  }
  SKEWSOLVE_INLINE Complex operator*() const { return {re, im}; }
};

/// The position of the k-th entry of a row, counted from the farthest from the diagonal.
inline Index towardsDiagonal(const Pattern& a, Side side, Index row, Index k) {
  return side == Side::lower ? a.start[row] + k : a.start[row + 1] - 1 - k;
}

/// One row of the vectors being solved for, `Doubles` wide, in registers of up to W lanes.
template <int Doubles, int W>
struct Row {
  using Part = Pack<std::min(Doubles, W)>;
  static constexpr int parts = Doubles / Part::lanes;
  Part part[parts];

  static SKEWSOLVE_INLINE Row load(const double* vectors, Size row) {
    Row loaded;
    for (Size k = 0; k < parts; ++k) {
      loaded.part[k] = Part::load(vectors + row * Doubles + k * Part::lanes);
    }
    return loaded;
  }
  SKEWSOLVE_INLINE void store(double* vectors, Size row) const {
    for (Size k = 0; k < parts; ++k) part[k].store(vectors + row * Doubles + k * Part::lanes);
  }
  template <class T>
  SKEWSOLVE_INLINE Row times(T factor) const {
    Row product;
    for (int k = 0; k < parts; ++k) product.part[k] = factor * part[k];
    return product;
  }
  template <class T>
  SKEWSOLVE_INLINE void subtract(T factor, const Row& other) {
    for (int k = 0; k < parts; ++k) part[k] -= factor * other.part[k];
  }
  SKEWSOLVE_INLINE void subtract(const Row& other) {
    for (int k = 0; k < parts; ++k) part[k] -= other.part[k];
  }
};

template <int W>
struct Row<1, W> {
  double value;

  static SKEWSOLVE_INLINE Row load(const double* vector, Size row) { return {vector[row]}; }
  SKEWSOLVE_INLINE void store(double* vector, Size row) const { vector[row] = value; }
  SKEWSOLVE_INLINE Row times(double factor) const { return {factor * value}; }
  SKEWSOLVE_INLINE void subtract(double factor, Row other) { value -= factor * other.value; }
  SKEWSOLVE_INLINE void subtract(Row other) { value -= other.value; }
};

/// Runs kernel(R{}), where R is the Row that holds so many vectors at the current SIMD level.
template <class T, class Kernel>
void withRow(int vectors, const Kernel& kernel) {
  const auto run = [&](auto doublesInRow) {
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      kernel(Row<decltype(doublesInRow)::value, decltype(lanes)::value>{});
    });
  };
  switch (vectors * widthOf(fieldOf<T>)) {
    case 8:
      return run(std::integral_constant<int, 8>{});
    case 4:
      return run(std::integral_constant<int, 4>{});
    case 2:
      return run(std::integral_constant<int, 2>{});
    default:
      return run(std::integral_constant<int, widthOf(fieldOf<T>)>{});
  }
}

}  // namespace skewsolve::substitution
