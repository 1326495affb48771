#include "kernels/vector_block.hpp"

#include "base/memory.hpp"
#include "kernels/pack_loop.hpp"
#include "kernels/unrolled.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

/// Vectors are cut into chunks, so that W's share stays in the cache while V streams past.
Size chunkLength(Index keptVectors) {
  return std::clamp<Size>(Size{16384} / std::max(keptVectors, 1) / 16 * 16, 256, 4096);
}

/// Adds the products of Rows vectors of V from `row` and Cols of W from `col`. A tile that
/// overhangs its list repeats the last vector and drops those results.
template <class T, int Rows, int Cols>
void addProductTile(VectorList v, Index row, VectorList w, Index col, bool conjugate, Size begin,
                    Size end, T* c) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int W = decltype(lanes)::value;
    const double* left[Rows];
    const double* right[Cols];
    for (int i = 0; i < Rows; ++i) left[i] = v[std::min(row + i, v.count - 1)];
    for (int j = 0; j < Cols; ++j) right[j] = w[std::min(col + j, w.count - 1)];
    DotAccumulator<T, W> dots[Rows * Cols];
    forEachPack<W, 1>(begin, end, [&](Size at, auto access, int /*slot*/) SKEWSOLVE_KERNEL {
      unrolled<Rows * Cols>([&](int k) SKEWSOLVE_KERNEL {
        dots[k].add(access.load(left[k / Cols] + at), access.load(right[k % Cols] + at));
      });
    });
    unrolled<Rows * Cols>([&](int k) SKEWSOLVE_KERNEL {
      const Size i = row + k / Cols;
      const Size j = col + k % Cols;
      if (i >= v.count || j >= w.count) return;
      c[i + j * v.count] += narrowed<T>(dots[k].total(conjugate));
    });
  });
}

template <class T, int Cols>
void addProducts(VectorList v, VectorList w, bool conjugate, Size begin, Size end, T* c) {
  constexpr int rows = isComplex<T> && Cols == 2 ? 2 : 4;
  const Size chunk = chunkLength(w.count);
  for (Size at = begin; at < end; at += chunk) {
    for (Index i = 0; i < v.count; i += rows) {
      for (Index j = 0; j < w.count; j += Cols) {
        addProductTile<T, rows, Cols>(v, i, w, j, conjugate, at, std::min(at + chunk, end), c);
      }
    }
  }
}

/// y += Σ c[k]·v[k] over Terms vectors. Returns ‖y‖² on the range.
template <class T, int Terms>
double addTerms(double* const* v, const T* c, double* y, Size begin, Size end) {
  return withSimd([=](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int W = decltype(lanes)::value;
    const double* source[Terms];
    T factor[Terms];
    std::copy_n(v, Terms, source);
    std::copy_n(c, Terms, factor);
    double* const target = y;
    Pack<W> squares[2] = {Pack<W>::zero(), Pack<W>::zero()};
    forEachPack<W>(begin, end, [&](Size i, auto access, int slot) SKEWSOLVE_KERNEL {
      Pack<W> sum = access.load(target + i);
      unrolled<Terms>([&](int k)
                          SKEWSOLVE_KERNEL { sum += factor[k] * access.load(source[k] + i); });
      access.store(sum, target + i);
      squares[slot] += sum * sum;
    });
    return (squares[0] + squares[1]).sum();
  });
}

template <class T>
double accumulateRange(VectorList v, VectorList w, const T* c, Size begin, Size end) {
  constexpr int group = 4;
  constexpr decltype(&addTerms<T, 1>) byTerms[] = {addTerms<T, 1>, addTerms<T, 2>, addTerms<T, 3>,
                                                   addTerms<T, 4>};
  const Size chunk = chunkLength(w.count);
  double squaredNorm = 0;
  for (Size at = begin; at < end; at += chunk) {
    for (Index i = 0; i < v.count; i += group) {
      const auto kernel = byTerms[std::min(group, v.count - i) - 1];
      for (Index j = 0; j < w.count; ++j) {
        const T* factors = c + i + Size{j} * v.count;
        const double squares = kernel(v.vectors + i, factors, w[j], at, std::min(at + chunk, end));
        if (i + group >= v.count) squaredNorm += squares;
      }
    }
  }
  return squaredNorm;
}

}  // namespace

void innerProducts(Field field, Size length, VectorList v, VectorList w, bool conjugate,
                   double* c) {
  const Size size = Size{v.count} * w.count * widthOf(field);
  const int parts = partsForVectors(length, length * (Size{v.count} + w.count));
  // Each part's sums get cache lines of their own.
  const Size stride = size + 16;
  Scratch<double> partial(parts * stride);
  parallelFor(parts, [&](int part) {
    withScalar(field, [&](auto scalar) {
      using T = decltype(scalar);
      double* sums = partial.data() + part * stride;
      std::fill_n(sums, size, 0.0);
      const auto kernel = w.count == 1 ? addProducts<T, 1> : addProducts<T, 2>;
      kernel(v, w, conjugate, partStart(length, part, parts), partStart(length, part + 1, parts),
             scalars<T>(sums));
    });
  });
  std::copy_n(partial.data(), size, c);
  for (int part = 1; part < parts; ++part) {
    for (Size k = 0; k < size; ++k) c[k] += partial[part * stride + k];
  }
}

double accumulate(Field field, Size length, VectorList v, VectorList w, const double* c) {
  const int parts = partsForVectors(length, length * (Size{v.count} + w.count));
  return parallelSum(parts, [&](int part) {
    return withScalar(field, [&](auto scalar) {
      return accumulateRange(v, w, scalars<decltype(scalar)>(c), partStart(length, part, parts),
                             partStart(length, part + 1, parts));
    });
  });
}

}  // namespace skewsolve
