#include "kernels/diagonal_product.hpp"

#include "kernels/pack_loop.hpp"

namespace skewsolve {
namespace {

/// A term that lies inside the matrix on a whole run of rows, from the run's first row on.
struct ActiveTerm {
  const double* values;
  const double* x;
  Mirror transform;
};

template <class T, int W, int Packs, class Access>
SKEWSOLVE_INLINE void addTerm(const ActiveTerm& term, Size i, Access access,
                              Pack<W> (&sum)[Packs]) {
  const double* values = term.values + i;
  const double* x = term.x + i;
  const auto add = [&](auto negate, auto conjugate) SKEWSOLVE_KERNEL {
    for (Size k = 0; k < Packs; ++k) {
      const Pack<W> part =
          times<T, decltype(conjugate)::value>(access.load(values + k * W), access.load(x + k * W));
      sum[k] = negate ? sum[k] - part : sum[k] + part;
    }
  };
  if (isComplex<T> && term.transform.conjugate) {
    term.transform.negate ? add(std::true_type{}, std::true_type{})
                          : add(std::false_type{}, std::true_type{});
  } else {
    term.transform.negate ? add(std::true_type{}, std::false_type{})
                          : add(std::false_type{}, std::false_type{});
  }
}

/// Computes `length` doubles of the product from position `offset` on.
template <class T>
Sums multiplyRun(const ActiveTerm* terms, int count, const Product& given, Size offset,
                 Size length) {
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
      for (int t = 0; t < count; ++t) addTerm<T>(terms[t], i, access, sum);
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
  ActiveTerm active[maxDiagonalTerms];
  Sums sums{};
  // A run ends where a diagonal enters or leaves the matrix.
  for (Size row = begin, runEnd = end; row < end; row = std::exchange(runEnd, end)) {
    int activeCount = 0;
    for (const DiagonalTerm<T>* term = terms; term < terms + count; ++term) {
      const Size column = row + term->columnOffset;
      if (column < 0) {
        runEnd = std::min(runEnd, row - column);
      } else if (column < n) {
        runEnd = std::min(runEnd, row + n - column);
        active[activeCount++] = {doubles(term->values + (row + term->valueOffset)),
                                 product.x + column * width, term->transform};
      }
    }
    sums += multiplyRun<T>(active, activeCount, product, row * width, (runEnd - row) * width);
  }
  return sums;
}

template Sums multiplyDiagonals(const DiagonalTerm<double>*, int, Index, const Product&, Size,
                                Size);
template Sums multiplyDiagonals(const DiagonalTerm<Complex>*, int, Index, const Product&, Size,
                                Size);

}  // namespace skewsolve
