// Packed, register-blocked multiplication after Goto and van de Geijn (2008). Complex products run
// on the real micro-kernel: a·b = a·Re b + (i·a)·Im b, so only packing differs (Van Zee 2020).
#include "kernels/dense_update.hpp"

#include "base/interrupt.hpp"
#include "base/memory.hpp"
#include "base/prefetch.hpp"
#include "kernels/unrolled.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

/// A tile of the result is this many packs high, and stays in registers.
constexpr int tilePacks = 3;
template <int W>
constexpr int tileCols = W == 8 ? 8 : 4;
/// Multiples of the tile's height and width at every SIMD level.
template <class T>
constexpr Index rowQuantum = isSingle<T> ? 48 : 24;
constexpr Index columnQuantum = 8;
/// The depth of one pass in real numbers, and the packed rows of L that stay in the level 2 cache.
constexpr Index passDepth = 256;
constexpr Index blockBytes = 196608;
/// A strip of weights serves at least four tiles, so each fetches a quarter of the next strip.
constexpr Size bytesAhead = 16;
/// Below this depth, or this many multiplications, packing costs more than it saves.
constexpr Index shallowDepth = 4;
constexpr Size fewProducts = 600;

constexpr Index roundUp(Size count, Index quantum) {
  return static_cast<Index>((count + quantum - 1) / quantum * quantum);
}

/// Columns first … first + depth − 1 of L and R, applied to c.
template <class T>
struct Pass {
  static constexpr int width = widthOf(fieldOf<T>);

  Trapezoid<T> c;
  Index cols;
  bool overwrite;
  PivotProduct<T> product;
  Index first;
  Index depth;

  Index offset() const { return product.left.rows - c.rows; }
  Size realDepth() const { return Size{depth} * width; }
};

/// to[i] += from[i], or with `overwrite` to[i] = from[i], for i < count. The last pack overlaps the
/// one before it, and a short run takes narrower packs.
template <int W, class T>
SKEWSOLVE_INLINE void addOrCopy(T* to, const T* from, int count, bool overwrite) {
  using P = PackOf<W, T>;
  constexpr int step = P::template holds<T>;
  if (count >= step) {
    const auto result = [&](int i) SKEWSOLVE_KERNEL {
      return overwrite ? P::load(from + i) : P::load(to + i) + P::load(from + i);
    };
    const P last = result(count - step);
    for (int i = 0; i < count - step; i += step) result(i).store(to + i);
    last.store(to + count - step);
  } else if constexpr (W > 2) {
    addOrCopy<W / 2>(to, from, count, overwrite);
  } else {
    for (int i = 0; i < step - 1 && i < count; ++i) to[i] = overwrite ? from[i] : to[i] + from[i];
  }
}

/// Lays out columns [begin, end) of D·Rᵀ in strips a tile wide, each strip row by row.
template <int W, class T>
SKEWSOLVE_INLINE void packWeights(const Pass<T>& pass, Index begin, Index end, PartOf<T>* packed) {
  constexpr int across = tileCols<W>;
  const PivotProduct<T> product = pass.product;
  const Index offset = pass.offset();
  const Size stripSize = pass.realDepth() * across;
  for (Index k = 0; k < pass.depth; ++k) {
    const Index source = pass.first + k;
    PartOf<T>* to = packed + begin * pass.realDepth() + Size{k} * pass.width * across;
    Index j = begin;
    if constexpr (!isComplex<T>) {
      using P = PackOf<std::min<int>(W, across * sizeof(T) / sizeof(double)), T>;
      const Pivot<double> pivot = product.pivots[source];
      const T* own = product.right.column(source) + offset;
      const T* other = product.right.column(source + pivot.mate) + offset;
      for (; j + across <= end; j += across, to += stripSize) {
        for (int t = 0; t < across; t += P::lanes) {
          const P sum = T(pivot.diagonal) * P::load(own + j + t);
          (sum + T(pivot.coupling) * P::load(other + j + t)).store(to + t);
        }
      }
    }
    for (; j < end; j += across, to += stripSize) {
      for (int t = 0; t < across; ++t) {
        const T weight = j + t < end ? product.weight(source, offset + j + t) : T(0);
        to[t] = *partsOf(&weight);
        if constexpr (isComplex<T>) to[across + t] = weight.im;
      }
    }
  }
}

/// Lays out rows [begin, end) of L in strips a tile high, each strip column by column.
template <int W, class T>
SKEWSOLVE_INLINE void packRows(const Pass<T>& pass, Index begin, Index end, PartOf<T>* packed) {
  using P = PackOf<W, T>;
  constexpr int down = tilePacks * P::lanes;
  const Size length = Size{end - begin} * pass.width;
  const Size stripSize = pass.realDepth() * down;
  for (Index k = 0; k < pass.depth; ++k) {
    const PartOf<T>* from =
        partsOf(pass.product.left.column(pass.first + k) + pass.offset() + begin);
    PartOf<T>* to = packed + Size{k} * pass.width * down;
    for (Size i = 0; i < length; i += down, to += stripSize) {
      if (i + down <= length) {
        for (int t = 0; t < down; t += P::lanes) P::load(from + i + t).store(to + t);
      } else {
        for (int t = 0; t < down; t += P::lanes) P::zero().store(to + t);
        addOrCopy<W>(to, from + i, static_cast<int>(length - i), true);
      }
      if constexpr (isComplex<T>) {
        for (int t = 0; t < down; t += P::lanes) {
          (P::alternate(-1, 1) * P::load(to + t).swapped()).store(to + down + t);
        }
      }
    }
  }
}

/// Updates the tile of c that is Packs high and has its corner at (row, col). At each step it asks
/// for `bytesAhead` more from `ahead` on.
template <int W, int Packs, class T>
SKEWSOLVE_INLINE void updateTile(const Pass<T>& pass, Index row, Index col, const PartOf<T>* rows,
                                 const PartOf<T>* weights, const PartOf<T>* ahead) {
  using P = PackOf<W, T>;
  constexpr int across = tileCols<W>;
  constexpr int step = P::template holds<T>;
  constexpr int height = Packs * step;
  const Trapezoid<T> c = pass.c;
  const int cols = std::min(across, pass.cols - col);
  T* const corner = c.column(col) + row;
  const Size stride = c.rows - col - 1;
  T* to = corner;
  for (int j = 0; j < cols; to += stride - j++) {
    for (std::size_t bytes = 0; bytes < sizeof(P) * Packs + 64; bytes += 64) prefetch(to, bytes);
  }

  P sum[across][Packs];
  unrolled<across * Packs>([&](auto t) SKEWSOLVE_KERNEL { sum[t / Packs][t % Packs] = P::zero(); });
  const Size depth = pass.realDepth();
  for (Size k = 0; k < depth; ++k, rows += Size{tilePacks} * P::lanes, weights += across) {
    if (W == 8) prefetch(ahead, bytesAhead * k);
    P left[Packs];
    unrolled<Packs>([&](auto i) SKEWSOLVE_KERNEL { left[i] = P::load(rows + i * P::lanes); });
    unrolled<across * Packs>([&](auto t) SKEWSOLVE_KERNEL {
      sum[t / Packs][t % Packs] -= weights[t / Packs] * left[t % Packs];
    });
  }

  const bool overwrite = pass.overwrite;
  const bool whole = row >= col + across - 1 && row + height <= c.rows && cols == across;
  to = corner;
  if (whole) {
    unrolled<across>([&](auto j) SKEWSOLVE_KERNEL {
      unrolled<Packs>([&](auto i) SKEWSOLVE_KERNEL {
        (overwrite ? sum[j][i] : P::load(to + i * step) + sum[j][i]).store(to + i * step);
      });
      to += stride - j;
    });
    return;
  }
  T tile[across][height];
  unrolled<across * Packs>([&](auto t) SKEWSOLVE_KERNEL {
    sum[t / Packs][t % Packs].store(tile[t / Packs] + t % Packs * step);
  });
  const int end = std::min(c.rows - row, height);
  for (int j = 0; j < cols; to += stride - j++) {
    const int begin = std::max(col + j - row, 0);
    addOrCopy<W>(to + begin, tile[j] + begin, end - begin, overwrite);
  }
}

template <int W, class T>
SKEWSOLVE_INLINE void updateRows(const Pass<T> pass, Index begin, Index end, const PartOf<T>* rows,
                                 const PartOf<T>* weights) {
  constexpr int step = PackOf<W, T>::template holds<T>;
  constexpr int height = tilePacks * step;
  const Size depth = pass.realDepth();
  for (Index col = 0; col < std::min(pass.cols, end); col += tileCols<W>) {
    const PartOf<T>* strip = weights + col * depth;
    for (Index top = begin + std::max(col - begin, 0) / height * height; top < end; top += height) {
      // Packs that lie wholly above the diagonal or below the last row are skipped.
      const int skipped = std::max(col - top, 0) / step;
      const int packs = (std::min(end - top, height) + step - 1) / step - skipped;
      const Index row = top + skipped * step;
      const PartOf<T>* left =
          rows + (top - begin) * depth * pass.width + Size{skipped} * PackOf<W, T>::lanes;
      const PartOf<T>* ahead = strip + depth * tileCols<W> +
                               (top - begin) / height * depth * bytesAhead / sizeof(*strip);
      if (packs == 3) {
        updateTile<W, 3>(pass, row, col, left, strip, ahead);
      } else if (packs == 2) {
        updateTile<W, 2>(pass, row, col, left, strip, ahead);
      } else {
        updateTile<W, 1>(pass, row, col, left, strip, ahead);
      }
    }
  }
}

template <class T>
void runPass(const Pass<T>& pass) {
  const Size depth = pass.realDepth();
  const Size products = Trapezoid<T>::entries(pass.c.rows, pass.cols) * depth * pass.width;
  const int threads = partsFor(products / 8);

  Scratch<PartOf<T>> weights(roundUp(pass.cols, columnQuantum) * depth);
  parallelFor(threads, [&](int part) {
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      packWeights<decltype(lanes)::value>(pass, partStart(pass.cols, part, threads),
                                          partStart(pass.cols, part + 1, threads), weights.data());
    });
  });

  Index blockRows = roundUp(blockBytes / (depth * Size{sizeof(T)}), rowQuantum<T>);
  const int leastBlocks = threads == 1 ? 1 : 4 * threads;
  blockRows = std::min(blockRows, roundUp(pass.c.rows / leastBlocks + 1, rowQuantum<T>));
  const int blocks = (pass.c.rows + blockRows - 1) / blockRows;
  // The lowest blocks are the widest, so they go first.
  const auto updateBlock = [&](int task) {
    if (blocks > 1) checkInterrupt();
    const Index begin = (blocks - 1 - task) * blockRows;
    const Index end = std::min(begin + blockRows, pass.c.rows);
    Scratch<PartOf<T>> rows(blockRows * depth * pass.width);
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      packRows<decltype(lanes)::value>(pass, begin, end, rows.data());
      updateRows<decltype(lanes)::value>(pass, begin, end, rows.data(), weights.data());
    });
  };
  if (threads > 1) {
    parallelFor(blocks, updateBlock);
  } else {
    for (int task = 0; task < blocks; ++task) updateBlock(task);
  }
}

/// So few entries fill no pack.
constexpr Size fewEntries = 6;

template <class T>
void subtractByEntries(Trapezoid<T> c, Index cols, Target target, const PivotProduct<T>& product) {
  const Index offset = product.left.rows - c.rows;
  for (Index j = 0; j < cols; ++j) {
    for (Index i = j; i < c.rows; ++i) {
      T sum = target == Target::unwritten ? T(0) : c.column(j)[i];
      for (Index k = 0; k < product.depth; ++k) {
        sum -= T(product.weight(k, offset + j)) * product.left.column(k)[offset + i];
      }
      c.column(j)[i] = sum;
    }
  }
}

template <class T>
void subtractByColumns(Trapezoid<T> c, Index cols, const PivotProduct<T>& product) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    const Index offset = product.left.rows - c.rows;
    for (Index j = 0; j < cols; ++j) {
      for (Index first = 0; first < product.depth; first += 4) {
        const Index count = std::min(product.depth - first, 4);
        T weight[4];
        for (Index k = 0; k < count; ++k) weight[k] = product.weight(first + k, offset + j);
        subtractColumns<decltype(lanes)::value>(c.column(j) - offset, product.left, first, count,
                                                weight, offset + j);
      }
    }
  });
}

}  // namespace

template <class T>
void subtractProduct(Trapezoid<T> c, Index cols, Target target, const PivotProduct<T>& product) {
  if (cols == 0) return;
  const Size entries = Trapezoid<T>::entries(c.rows, cols);
  if (entries <= fewEntries) return subtractByEntries(c, cols, target, product);
  if (product.depth < shallowDepth || entries * product.depth < fewProducts) {
    if (target == Target::unwritten) std::fill_n(c.data, entries, T(0));
    subtractByColumns(c, cols, product);
    return;
  }
  const Index passes = (product.depth * Pass<T>::width + passDepth - 1) / passDepth;
  const Index depth = (product.depth + passes - 1) / passes;
  for (Index first = 0; first < product.depth; first += depth) {
    const bool overwrite = target == Target::unwritten && first == 0;
    runPass(Pass<T>{c, cols, overwrite, product, first, std::min(depth, product.depth - first)});
  }
}

template void subtractProduct(Trapezoid<float>, Index, Target, const PivotProduct<float>&);
template void subtractProduct(Trapezoid<SingleComplex>, Index, Target,
                              const PivotProduct<SingleComplex>&);
template void subtractProduct(Trapezoid<double>, Index, Target, const PivotProduct<double>&);
template void subtractProduct(Trapezoid<Complex>, Index, Target, const PivotProduct<Complex>&);

}  // namespace skewsolve
