#include "kernels/dense_panel.hpp"

#include "base/prefetch.hpp"
#include "kernels/unrolled.hpp"

namespace skewsolve {
namespace {

/// A piece of the panel that stays in registers.
template <int W, int Packs, class T>
struct Tile {
  using P = PackOf<W, T>;
  static constexpr int across = W == 8 ? 8 : 4;
  static constexpr int step = P::template holds<T>;

  P entry[across][Packs];

  /// Calls body(j, i) for each pack.
  template <class Body>
  static SKEWSOLVE_INLINE void forEach(const Body& body) {
    unrolled<across>([&](auto j) SKEWSOLVE_KERNEL {
      unrolled<Packs>([&](auto i) SKEWSOLVE_KERNEL { body(j, i); });
    });
  }

  /// Columns beyond `count` are zero.
  template <class Column>
  SKEWSOLVE_INLINE void load(Index count, const Column& column) {
    forEach([&](auto j, auto i) SKEWSOLVE_KERNEL {
      entry[j][i] = j < count ? P::load(column(j) + i * step) : P::zero();
    });
  }

  template <class Column>
  SKEWSOLVE_INLINE void store(Index count, const Column& column) const {
    forEach([&](auto j, auto i) SKEWSOLVE_KERNEL {
      if (j < count) entry[j][i].store(column(j) + i * step);
    });
  }

  /// Subtracts the first `depth` columns of a. The tile's corner is at (row, first).
  SKEWSOLVE_INLINE void subtract(const ColumnPanel<T>& panel, Index depth, Index row, Index first) {
    const T* from = panel.a.data + row;
    const T* weight = panel.weight[0] + first;
    const Size rows = panel.a.rows;
    for (Size p = 0; p < depth; ++p, from += rows - p, weight += widestPanel) {
      P left[Packs];
      unrolled<Packs>([&](auto i) SKEWSOLVE_KERNEL {
        left[i] = P::load(from + i * step);
        // There are too many columns for the processor to follow by itself.
        if (Packs > 1 && W > 2) prefetch(from, (Packs + i + 1) * sizeof(P));
      });
      forEach([&](auto j, auto i) SKEWSOLVE_KERNEL { entry[j][i] -= weight[j] * left[i]; });
    }
  }

  /// Forward substitution among the tile's own columns.
  SKEWSOLVE_INLINE void solve(const ColumnPanel<T>& panel, Index first) {
    unrolled<across>([&](auto column) SKEWSOLVE_KERNEL {
      constexpr int k = decltype(column)::value;
      if (first + k >= panel.count) return;
      const T* weight = panel.weight[panel.depth + first + k] + first;
      unrolled<Packs>([&](auto i) SKEWSOLVE_KERNEL {
        const P own = entry[k][i];
        if (k % 2 == 0 && panel.paired) entry[k][i] = entry[k ^ 1][i], entry[k ^ 1][i] = own;
        entry[k][i] = panel.factor[first + k] * entry[k][i];
      });
      forEach([&](auto j, auto i) SKEWSOLVE_KERNEL {
        if constexpr (decltype(j)::value > k) entry[j][i] -= weight[j] * entry[k][i];
      });
    });
  }
};

template <int W, int Packs, class T>
SKEWSOLVE_INLINE void eliminateStrip(const ColumnPanel<T>& panel, Index row, const T* before) {
  using Piece = Tile<W, Packs, T>;
  const Trapezoid<T> a = panel.a;
  for (Index first = 0; first < panel.count; first += Piece::across) {
    Piece tile;
    const Index count = panel.count - first;
    tile.load(count, [&](Size j) SKEWSOLVE_KERNEL { return before + (first + j) * a.rows + row; });
    tile.subtract(panel, panel.depth + first, row, first);
    tile.solve(panel, first);
    tile.store(count,
               [&](Size j) SKEWSOLVE_KERNEL { return a.column(panel.depth + first + j) + row; });
  }
}

}  // namespace

template <class T>
void fetchDiagonalBlock(const ColumnPanel<T>& panel, T (*block)[widestPanel]) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    using Piece = Tile<decltype(lanes)::value, 1, T>;
    for (Index first = 0; first < panel.count; first += Piece::across) {
      const Index count = panel.count - first;
      for (Index i = first / Piece::step * Piece::step; i < panel.count; i += Piece::step) {
        Piece tile;
        const Index row = panel.depth + i;
        tile.load(count, [&](Size j) SKEWSOLVE_KERNEL {
          return panel.a.column(panel.depth + first + j) + row;
        });
        tile.subtract(panel, panel.depth, row, first);
        tile.store(count, [&](Size j) SKEWSOLVE_KERNEL { return block[first + j] + i; });
      }
    }
  });
}

template <class T>
void eliminateRows(const ColumnPanel<T>& panel, Index begin, Index end, T* before) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int width = decltype(lanes)::value;
    using P = PackOf<width, T>;
    constexpr int step = P::template holds<T>;
    // A complex product needs each pack twice, the second time with its parts exchanged.
    constexpr int packs = isComplex<T> ? 2 : 3;
    // The last pack overlaps the one before it, and writes the same numbers there again.
    const Index last = end - step;
    for (Size j = 0; j < panel.count; ++j) {
      const T* from = panel.a.column(panel.depth + j);
      T* to = before + j * panel.a.rows;
      for (Index i = begin; i < last; i += step) P::load(from + i).store(to + i);
      P::load(from + last).store(to + last);
    }
    Index row = begin;
    for (; row + packs * step <= end; row += packs * step) {
      eliminateStrip<width, packs>(panel, row, before);
    }
    for (; row < end; row += step) eliminateStrip<width, 1>(panel, std::min(row, last), before);
  });
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define SKEWSOLVE_INSTANTIATE(T)                                              \
  template void fetchDiagonalBlock(const ColumnPanel<T>&, T(*)[widestPanel]); \
  template void eliminateRows(const ColumnPanel<T>&, Index, Index, T*);
SKEWSOLVE_INSTANTIATE(float)
SKEWSOLVE_INSTANTIATE(SingleComplex)
SKEWSOLVE_INSTANTIATE(double)
SKEWSOLVE_INSTANTIATE(Complex)
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace skewsolve
