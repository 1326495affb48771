#include "kernels/diagonal_product.hpp"

#include "kernels/pack_loop.hpp"

namespace skewsolve {
namespace {

/// The terms that lie inside the matrix on a whole run of rows, from the run's first row on. They
/// are grouped by their transform, so that the inner loop tests nothing.
struct ActiveTerms {
  struct Group {
    const double* values[maxDiagonalTerms];
    const double* x[maxDiagonalTerms];
    int count = 0;
  };
  /// Indexed by [negate][conjugate].
  Group groups[2][2];

  void add(Mirror transform, const double* values, const double* x) {
    Group& group = groups[transform.negate][transform.conjugate];
    group.values[group.count] = values;
    group.x[group.count++] = x;
  }
};

template <class T, bool Negate, bool Conjugate, int W, int Packs, class Access>
SKEWSOLVE_INLINE void addGroup(const ActiveTerms& terms, Size i, Access access,
                               Pack<W> (&sum)[Packs]) {
  const ActiveTerms::Group& group = terms.groups[Negate][Conjugate];
  for (int t = 0; t < group.count; ++t) {
    const double* values = group.values[t] + i;
    const double* x = group.x[t] + i;
    for (Size k = 0; k < Packs; ++k) {
      const auto part = times<T, Conjugate>(access.load(values + k * W), access.load(x + k * W));
      sum[k] = Negate ? sum[k] - part : sum[k] + part;
    }
  }
}

/// Computes `length` doubles of the product from position `offset` on.
template <class T>
Sums multiplyRun(const ActiveTerms& terms, const Product& given, Size offset, Size length) {
  return withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int W = decltype(lanes)::value;
    const Product product = given;
    SumsAccumulator<T, W> sums;
    const auto multiplyPacks = [&](auto packs, Size i, auto access) SKEWSOLVE_KERNEL {
      constexpr int Packs = decltype(packs)::value;
      const Size at = offset + i;
      Pack<W> sum[Packs];
      for (Size k = 0; k < Packs; ++k) sum[k] = Pack<W>::zero();
      if (product.shift != 0) {
        for (Size k = 0; k < Packs; ++k) {
          sum[k] = product.shift * access.load(product.x + at + k * W);
        }
      }
      addGroup<T, false, false>(terms, i, access, sum);
      addGroup<T, true, false>(terms, i, access, sum);
      if constexpr (isComplex<T>) {
        addGroup<T, false, true>(terms, i, access, sum);
        addGroup<T, true, true>(terms, i, access, sum);
      }
      for (Size k = 0; k < Packs; ++k) sum[k] = product.alpha * sum[k];
      if (product.z != nullptr) {
        for (Size k = 0; k < Packs; ++k) {
          sum[k] += product.beta * access.load(product.z + at + k * W);
        }
      }
      for (Size k = 0; k < Packs; ++k) access.store(sum[k], product.y + at + k * W);
      if (!product.reduce) return;
      for (Size k = 0; k < Packs; ++k) sums.add(sum[k], product.w, at + k * W, access, k % 2);
    };
    constexpr Size stride = Size{4} * W;
    Size i = 0;
    for (; i + stride <= length; i += stride) {
      multiplyPacks(std::integral_constant<int, 4>{}, i, WholePack<W>{});
    }
    forEachPack<W, 1>(i, length, [&](Size at, auto access, int /*slot*/) SKEWSOLVE_KERNEL {
      multiplyPacks(std::integral_constant<int, 1>{}, at, access);
    });
    return sums.total();
  });
}

}  // namespace

template <class T>
Sums multiplyDiagonals(const DiagonalTerm<T>* terms, int count, Index n, const Product& product,
                       Size begin, Size end) {
  constexpr Size width = widthOf(fieldOf<T>);
  Sums sums{};
  // A run ends where a diagonal enters or leaves the matrix.
  for (Size row = begin, runEnd = end; row < end; row = std::exchange(runEnd, end)) {
    ActiveTerms active;
    for (const DiagonalTerm<T>* term = terms; term < terms + count; ++term) {
      const Size column = row + term->columnOffset;
      if (column < 0) {
        runEnd = std::min(runEnd, row - column);
      } else if (column < n) {
        runEnd = std::min(runEnd, row + n - column);
        active.add({term->transform.negate, isComplex<T> && term->transform.conjugate},
                   doubles(term->values + (row + term->valueOffset)), product.x + column * width);
      }
    }
    sums += multiplyRun<T>(active, product, row * width, (runEnd - row) * width);
  }
  return sums;
}

template Sums multiplyDiagonals(const DiagonalTerm<double>*, int, Index, const Product&, Size,
                                Size);
template Sums multiplyDiagonals(const DiagonalTerm<Complex>*, int, Index, const Product&, Size,
                                Size);

}  // namespace skewsolve
