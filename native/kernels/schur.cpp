#include "kernels/schur.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "base/interrupt.hpp"

namespace skewsolve {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

template <class T>
struct Square {
  T* data;
  Index order;

  T& operator()(Index i, Index j) const { return data[i + Size{j} * order]; }
  Size size() const { return Size{order} * order; }
  /// The order of the diagonal block that starts at row i.
  Index blockAt(Index i) const { return i + 1 < order && (*this)(i + 1, i) != 0 ? 2 : 1; }
};

template <class T>
double largestOf(const T* x, Size count) {
  double largest = 0;
  for (Size i = 0; i < count; ++i) largest = std::max(largest, magnitude(x[i]));
  return largest;
}

Complex squareRoot(Complex a) {
  const double larger = std::sqrt((magnitude(a) + std::fabs(a.re)) / 2);
  if (larger == 0) return 0;
  const double smaller = a.im / (2 * larger);
  if (a.re >= 0) return {larger, smaller};
  return {std::fabs(smaller), a.im < 0 ? -larger : larger};
}

/// λ − d for the eigenvalue λ of the block [a b; c d] at row i that suffers no cancellation.
template <class T>
Complex offsetOfRoot(Square<T> t, Index i) {
  const Complex half = (t(i, i) - t(i + 1, i + 1)) / 2;
  const Complex b = t(i, i + 1);
  const Complex c = t(i + 1, i);
  const double scale = std::max({magnitude(half), magnitude(b), magnitude(c)});
  const Complex p = half / scale;
  const Complex root = squareRoot(p * p + (b / scale) * (c / scale));
  return scale * (realPart(conj(p) * root) < 0 ? p - root : p + root);
}

/// A matrix T under unitary similarities, whose product gathers in Z.
template <class T>
class Similarity {
 public:
  Similarity(Index order, T* t, T* z) : t_{t, order}, z_{z, order}, image_(order) {}

  /// Householder's reduction, then Francis's double-shift QR iteration (1961).
  bool reduce() {
    const Index n = t_.order;
    std::fill_n(z_.data, z_.size(), T{0});
    for (Index i = 0; i < n; ++i) z_(i, i) = 1;
    for (Index j = 0; j + 2 < n; ++j) {
      checkInterrupt();
      clearBelow(j, n - j - 1, n);
    }
    int sweeps = 0;
    for (Index last = n - 1; last > 0;) {
      checkInterrupt();
      const Index first = startOfUnreduced(last, sweeps > 30);
      if (last - first >= 2) {
        if (++sweeps > 300) return false;
        sweep(first, last, sweeps % 10 == 0);
        continue;
      }
      if (first < last) split(first);
      last = first - 1;
      sweeps = 0;
    }
    return true;
  }

  void sort(const double* ranks) {
    std::vector<std::pair<double, Index>> blocks;
    for (Index row = 0; row < t_.order;) {
      checkInterrupt();
      const Index size = t_.blockAt(row);
      blocks.emplace_back(ranks[row], size);
      Index at = row;
      for (auto k = blocks.size() - 1; k > 0 && blocks[k].first < blocks[k - 1].first; --k) {
        at -= blocks[k - 1].second;
        exchange(at, blocks[k - 1].second, size);
        std::swap(blocks[k], blocks[k - 1]);
      }
      row += size;
    }
    for (Index i = 0; i + 1 < t_.order; ++i) {
      if (t_.blockAt(i) == 2) split(i);
    }
  }

 private:
  /// Turns x into the v for which I − v·v* takes x to a multiple of e₁. False if it is one already.
  static bool makeReflector(T* x, Index length) {
    if (largestOf(x + 1, length - 1) == 0) return false;
    const double scale = largestOf(x, length);
    double square = 0;
    for (Index i = 0; i < length; ++i) square += squaredMagnitude(x[i] /= scale);
    const double norm = std::sqrt(square);
    const double head = magnitude(x[0]);
    x[0] += head == 0 ? T{norm} : x[0] / head * norm;
    const double factor = 1 / std::sqrt(norm * (norm + head));
    for (Index i = 0; i < length; ++i) x[i] *= factor;
    return true;
  }

  static void reflectColumn(const T* v, Index length, T* x) {
    T sum = 0;
    for (Index i = 0; i < length; ++i) sum += conj(v[i]) * x[i];
    for (Index i = 0; i < length; ++i) x[i] -= v[i] * sum;
  }

  void reflectRows(const T* v, Index length, T* columns, Index rows) {
    T* image = image_.data();
    std::fill_n(image, rows, T{0});
    for (Index j = 0; j < length; ++j) {
      const T* column = columns + Size{j} * t_.order;
      const T factor = v[j];
      for (Index i = 0; i < rows; ++i) image[i] += column[i] * factor;
    }
    for (Index j = 0; j < length; ++j) {
      T* column = columns + Size{j} * t_.order;
      const T factor = conj(v[j]);
      for (Index i = 0; i < rows; ++i) column[i] -= image[i] * factor;
    }
  }

  /// Reflects the coordinates from `at` on. T is zero in them left of `left` and from row `rows`
  /// on.
  void reflect(const T* v, Index length, Index at, Index left, Index rows) {
    for (Index j = left; j < t_.order; ++j) reflectColumn(v, length, &t_(at, j));
    reflectRows(v, length, &t_(0, at), rows);
    reflectRows(v, length, &z_(0, at), t_.order);
  }

  /// Gathers the `length` entries under the diagonal of column j into the first of them.
  void clearBelow(Index j, Index length, Index rows) {
    reflector_.assign(&t_(j + 1, j), &t_(j + 1, j) + length);
    if (!makeReflector(reflector_.data(), length)) return;
    reflect(reflector_.data(), length, j + 1, j, rows);
    std::fill_n(&t_(j + 2, j), length - 1, T{0});
  }

  /// The neighbours on the subdiagonal count too, since a skew matrix has no diagonal.
  Index startOfUnreduced(Index last, bool isSlow) {
    const double least = isSlow ? largestOf(t_.data, t_.size()) : 0;
    for (Index i = last; i > 0; --i) {
      double around = magnitude(t_(i, i)) + magnitude(t_(i - 1, i - 1));
      if (i > 1) around += magnitude(t_(i - 1, i - 2));
      if (i < last) around += magnitude(t_(i + 1, i));
      if (magnitude(t_(i, i - 1)) > epsilon * std::max(around, least)) continue;
      t_(i, i - 1) = 0;
      return i;
    }
    return 0;
  }

  /// One QR step, shifted by the eigenvalues of [a b; c d]. An exceptional one breaks cycles.
  void sweep(Index first, Index last, bool isExceptional) {
    T a = t_(last - 1, last - 1);
    T b = t_(last - 1, last);
    T c = t_(last, last - 1);
    T d = t_(last, last);
    if (isExceptional) {
      const double size = magnitude(c) + magnitude(t_(last - 1, last - 2));
      a = d = d + 0.75 * size;
      b = -0.4375 * size;
      c = size;
    }
    const T top = t_(first, first);
    const T below = t_(first + 1, first);
    const double scale = magnitude(top - a) + magnitude(c) + magnitude(below);
    T v[3] = {(top - a) / scale * (top - d) - c / scale * b + below / scale * t_(first, first + 1),
              below / scale * ((top - a) + (t_(first + 1, first + 1) - d)),
              below / scale * t_(first + 2, first + 1)};
    if (makeReflector(v, 3)) reflect(v, 3, first, first, std::min(first + 3, last) + 1);
    for (Index j = first; j + 2 <= last; ++j) {
      clearBelow(j, std::min(3, last - j), std::min(j + 4, last) + 1);
    }
  }

  /// Makes the 2×2 block at row i triangular, if the field holds its eigenvalues.
  void split(Index i) {
    const Complex offset = offsetOfRoot(t_, i);
    if (!isComplex<T> && offset.im != 0) return;
    T v[2] = {narrowed<T>(offset), t_(i + 1, i)};
    if (makeReflector(v, 2)) reflect(v, 2, i, i, i + 2);
    t_(i + 1, i) = 0;
  }

  /// Exchanges the blocks of [A C; 0 B], of orders p and q, by rotating the invariant subspace
  /// [X; I] to the front, where A·X − X·B = −C (Bai and Demmel 1993).
  void exchange(Index at, Index p, Index q) {
    std::array<std::array<T, 5>, 4> system{};
    for (Index j = 0; j < q; ++j) {
      for (Index i = 0; i < p; ++i) {
        auto& row = system[i + j * p];
        for (Index k = 0; k < p; ++k) row[k + j * p] += t_(at + i, at + k);
        for (Index k = 0; k < q; ++k) row[i + k * p] -= t_(at + p + k, at + p + j);
        row[4] = -t_(at + i, at + p + j);
      }
    }
    const std::array<T, 4> x = solveSmall(system, p * q);
    T basis[2][4] = {};
    for (Index j = 0; j < q; ++j) {
      std::copy_n(x.data() + Size{j} * p, p, basis[j]);
      basis[j][p + j] = 1;
    }
    for (Index j = 0; j < q; ++j) {
      T* v = basis[j] + j;
      if (!makeReflector(v, p + q - j)) continue;
      if (j + 1 < q) reflectColumn(v, p + q, basis[1]);
      reflect(v, p + q - j, at + j, at, at + p + q);
    }
    for (Index j = 0; j < q; ++j) std::fill_n(&t_(at + q, at + j), p, T{0});
  }

  /// Gaussian elimination on rows that end in their right-hand side. Tiny pivots are raised.
  static std::array<T, 4> solveSmall(std::array<std::array<T, 5>, 4>& rows, Index count) {
    double least = std::numeric_limits<double>::min();
    for (const auto& row : rows) least = std::max(least, epsilon * largestOf(row.data(), 5));
    for (Index k = 0; k < count; ++k) {
      for (Index i = k + 1; i < count; ++i) {
        if (magnitude(rows[i][k]) > magnitude(rows[k][k])) std::swap(rows[i], rows[k]);
      }
      if (magnitude(rows[k][k]) < least) rows[k][k] = least;
      for (Index i = k + 1; i < count; ++i) {
        const T factor = rows[i][k] / rows[k][k];
        for (Index j = k; j < 5; ++j) rows[i][j] -= factor * rows[k][j];
      }
    }
    std::array<T, 4> x{};
    for (Index k = count - 1; k >= 0; --k) {
      for (Index j = k + 1; j < count; ++j) rows[k][4] -= rows[k][j] * x[j];
      x[k] = rows[k][4] / rows[k][k];
    }
    return x;
  }

  Square<T> t_;
  Square<T> z_;
  std::vector<T> image_;
  std::vector<T> reflector_;
};

/// The eigenvalue at row i, which starts a block. Of a pair it is the upper one.
template <class T>
Complex leadingValue(Square<const T> t, Index i) {
  if (t.blockAt(i) == 1) return t(i, i);
  const Complex value = offsetOfRoot(t, i) + t(i + 1, i + 1);
  return {value.re, std::fabs(value.im)};
}

/// Solves (B − value·I)·y = x in place, for the diagonal block B of this size at row i.
template <class T>
void solveBlock(Square<const T> t, Index i, Index size, Complex value, double level, Complex* x) {
  const Complex own = leadingValue(t, i);
  const Complex other = conj(own) - value;
  // The part of x along the block's eigenvector for `own`, if that equals `value`.
  Complex part[2] = {x[i], 0};
  if (size == 2) {
    part[0] = (t(i + 1, i + 1) - value) / other * x[i] - t(i, i + 1) / other * x[i + 1];
    part[1] = (t(i, i) - value) / other * x[i + 1] - t(i + 1, i) / other * x[i];
  }
  const double distance = magnitude(own - value);
  const double later = largestOf(x + i + size, t.order - i - size);
  const bool isCopy = distance <= level && largestOf(part, size) <= level * later;
  const double least = std::max(epsilon * level, 1e-300);
  const Complex gap = distance > least ? own - value : Complex{least};
  for (Index k = 0; k < size; ++k) {
    if (!isCopy) {
      x[i + k] = part[k] / gap;
    } else {
      x[i + k] = size == 2 ? (x[i + k] - part[k]) / other : Complex{0};
    }
  }
}

template <class T>
void findVector(Square<const T> t, Index index, double level, Complex* x) {
  const auto startOfBlock = [&](Index i) { return i > 0 && t.blockAt(i - 1) == 2 ? i - 1 : i; };
  Index first = startOfBlock(index);
  const bool isLower = first < index;
  const Complex value = leadingValue(t, first);
  std::fill_n(x, t.order, Complex{0});
  x[first] = 1;
  if (t.blockAt(first) == 2) x[first + 1] = (value - t(first, first)) / t(first, first + 1);
  while (first > 0) {
    for (Index j = first; j < first + t.blockAt(first); ++j) {
      for (Index i = 0; i < first; ++i) x[i] -= t(i, j) * x[j];
    }
    first = startOfBlock(first - 1);
    solveBlock(t, first, t.blockAt(first), value, level, x);
    const double size = largestOf(x + first, t.blockAt(first));
    for (Index i = 0; size > 1 && i < t.order; ++i) x[i] /= size;
  }
  for (Index i = 0; isLower && i < t.order; ++i) x[i] = conj(x[i]);
}

}  // namespace

bool reduceToSchur(Field field, Index order, double* a, double* z) {
  return withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    return Similarity<T>(order, scalars<T>(a), scalars<T>(z)).reduce();
  });
}

void reorderSchur(Field field, Index order, double* t, double* z, const double* ranks) {
  withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    Similarity<T>(order, scalars<T>(t), scalars<T>(z)).sort(ranks);
  });
}

void schurValues(Field field, Index order, const double* t, Complex* values) {
  withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    const Square<const T> form{scalars<T>(t), order};
    for (Index i = 0; i < order; i += form.blockAt(i)) {
      values[i] = leadingValue(form, i);
      if (form.blockAt(i) == 2) values[i + 1] = conj(values[i]);
    }
  });
}

void schurVector(Field field, Index order, const double* t, Index index, double level, Complex* x) {
  withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    findVector(Square<const T>{scalars<T>(t), order}, index, level, x);
  });
}

}  // namespace skewsolve
