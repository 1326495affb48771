// Z·L = R⁻ᵀ·D⁻¹ is D⁻¹ on and below the diagonal, so there
//   Z[i, j] = D⁻¹[i, j] − Σ Z[i, k]·L[k, j],  over k > j
// (Takahashi, Fagan and Chin 1973; Erisman and Tinney 1975). Zᵀ and R obey the same recurrence. It
// runs from the last column to the first, in panels, so that nearly all of it is matrix products.
#include "factor/inverse/dense_inverse.hpp"

#include "base/interrupt.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multifrontal {
namespace {

struct Range {
  Index begin;
  Index end;

  Index size() const { return end - begin; }
};

/// The terms k in `depth` of the recurrence, for these columns. With `finishes`, a column takes all
/// the terms from the next column on, which completes it.
template <class T>
struct Terms {
  Trapezoid<T> factor;
  Range columns;
  Range depth;
  bool finishes;
};

/// Count columns from `first` on, in Packs packs of rows that begin at `rows`.
template <int W, int Packs, int Count, class T>
SKEWSOLVE_INLINE void updateTile(T* rows, const Terms<T>& terms, Index first) {
  using P = Pack<W>;
  constexpr Size height = StripMatrix<T>::height;
  constexpr Size step = P::template holds<T>;
  const T* weight[Count];
  P sum[Count][Packs];
  for (int j = 0; j < Count; ++j) {
    weight[j] = terms.factor.column(first + j);
    for (int i = 0; i < Packs; ++i) sum[j][i] = P::load(rows + (first + j) * height + i * step);
  }
  const Size end = terms.depth.end;
  for (Size k = terms.finishes ? first + Count : terms.depth.begin; k < end; ++k) {
    P known[Packs];
    for (int i = 0; i < Packs; ++i) known[i] = P::load(rows + k * height + i * step);
    for (int j = 0; j < Count; ++j) {
      for (int i = 0; i < Packs; ++i) sum[j][i] -= realPart(weight[j][k]) * known[i];
    }
    if constexpr (isComplex<T>) {
      for (int i = 0; i < Packs; ++i) known[i] = P::alternate(-1, 1) * known[i].swapped();
      for (int j = 0; j < Count; ++j) {
        for (int i = 0; i < Packs; ++i) sum[j][i] -= weight[j][k].im * known[i];
      }
    }
  }
  const bool finishes = terms.finishes;
  for (int k = Count - 1; k >= 0; --k) {
    for (int i = 0; i < Packs; ++i) sum[k][i].store(rows + (first + k) * height + i * step);
    for (int j = 0; j < Count; ++j) {
      if (j >= k || !finishes) continue;
      for (int i = 0; i < Packs; ++i) sum[j][i] -= weight[j][first + k] * sum[k][i];
    }
  }
}

template <int W, int Packs, class T>
SKEWSOLVE_INLINE void updatePacks(T* rows, const Terms<T>& terms) {
  constexpr int widest = W == 8 ? 8 : 4;
  Index end = terms.columns.end;
  const Index begin = terms.columns.begin;
  for (; end - begin >= widest; end -= widest)
    updateTile<W, Packs, widest>(rows, terms, end - widest);
  for (; end - begin >= 3; end -= 3) updateTile<W, Packs, 3>(rows, terms, end - 3);
  for (; end > begin; --end) updateTile<W, Packs, 1>(rows, terms, end - 1);
}

/// `rows` are padded ones, from one multiple of the quantum to another.
template <class T>
void updateRows(const StripMatrix<T>& z, Range rows, const Terms<T>& terms) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int w = decltype(lanes)::value;
    constexpr Index step = Pack<w>::template holds<T>;
    constexpr Index height = StripMatrix<T>::height;
    for (Index i = rows.begin; i < rows.end;) {
      T* const at = z.strip(i / height) + i % height;
      const Index packs = std::min({3 * step, height - i % height, rows.end - i}) / step;
      if (packs == 3) {
        updatePacks<w, 3>(at, terms);
      } else if (packs == 2) {
        updatePacks<w, 2>(at, terms);
      } else {
        updatePacks<w, 1>(at, terms);
      }
      i += packs * step;
    }
  });
}

template <class T>
class Recurrence {
 public:
  Recurrence(const Front<T>& front, Form form, const StripMatrix<T>* sides)
      : front_(front), sides_(form == Form::general ? 2 : 1), mirror_(mirrorOf(form)), z_(sides) {}

  void run() const {
    placePivots();
    // A wide panel saves passes over Z once that outgrows the cache, at the price of more products.
    constexpr Size fitsInCache = Size{1} << 19;
    const bool isLarge = z_->size() * static_cast<Size>(sizeof(T)) > fitsInCache;
    sweep({0, front_.eliminated}, front_.order(), isLarge ? 2 * 24 : 2 * quantum);
  }

 private:
  static constexpr Index quantum = StripMatrix<T>::quantum;
  static constexpr Index height = StripMatrix<T>::height;

  Trapezoid<T> factor(int side) const { return side == 0 ? front_.lower : front_.upper; }
  const StripMatrix<T>& opposite(int side) const { return z_[sides_ - 1 - side]; }

  /// The lower triangle of D⁻¹. The general form has no 2×2 pivots, so it serves both sides.
  void placePivots() const {
    for (Index k = 0; k < front_.eliminated; ++k) {
      const Pivot<T>& pivot = front_.pivots[k];
      if (pivot.mate == 0) {
        for (int side = 0; side < sides_; ++side) z_[side](k, k) = T(1) / pivot.diagonal;
        continue;
      }
      const Pivot<T>& next = front_.pivots[k + 1];
      const T inverse = T(1) / (pivot.diagonal * next.diagonal - pivot.coupling * next.coupling);
      z_[0](k, k) = next.diagonal * inverse;
      z_[0](k + 1, k) = -next.coupling * inverse;
      z_[0](k + 1, k + 1) = pivot.diagonal * inverse;
      ++k;
    }
  }

  /// Completes these columns and rows up to `end`, given that the terms from `end` on are in.
  // NOLINTNEXTLINE(misc-no-recursion): it goes two levels deep
  void sweep(Range columns, Index end, Index width) const {
    for (Index last = columns.end; last > columns.begin; last -= width) {
      const Range panel{std::max(last - width, columns.begin), last};
      const Range rest{last, end};
      if (rest.size() > 0) {
        for (int side = 0; side < sides_; ++side) completeBelow(side, panel, rest);
        for (int side = 0; side < sides_; ++side) subtractFromCorner(side, panel, rest);
      }
      panel.size() > quantum ? sweep(panel, last, quantum) : completeCorner(panel);
    }
  }

  Range padded(Range rows) const {
    return {z_->padded(rows.begin) / quantum * quantum,
            (z_->padded(rows.end) + quantum - 1) / quantum * quantum};
  }

  /// Calls body(rows) for blocks of whole strips, which share the columns of L in the cache.
  template <class Body>
  void forEachBlock(Range rows, Size products, const Body& body) const {
    const Index first = rows.begin / height;
    const Index strips = (rows.end + height - 1) / height - first;
    const int threads = partsFor(products / 8);
    const Index perBlock = threads == 1 ? 8 : std::clamp(strips / (4 * threads), 1, 8);
    const int blocks = (strips + perBlock - 1) / perBlock;
    const auto run = [&](int block) {
      if (blocks > 1) checkInterrupt();
      const Index begin = (first + block * perBlock) * height;
      body(Range{std::max(begin, rows.begin), std::min(begin + perBlock * height, rows.end)});
    };
    if (threads > 1) return parallelFor(blocks, run);
    for (int block = 0; block < blocks; ++block) run(block);
  }

  /// Takes the terms from the far end, so many at a time that a strip stays in the nearest cache.
  void subtract(int side, Range rows, Range panel, Range depth, bool finishes) const {
    constexpr Index passDepth = 128;
    for (; depth.size() > passDepth; depth.end -= passDepth) {
      updateRows(z_[side], rows, {factor(side), panel, {depth.end - passDepth, depth.end}, false});
    }
    updateRows(z_[side], rows, {factor(side), panel, depth, finishes});
  }

  /// The panel's columns in the rows of the rest, and their mirror image.
  void completeBelow(int side, Range panel, Range rest) const {
    const StripMatrix<T>& z = z_[side];
    forEachBlock(padded(rest), Size{rest.size()} * rest.size() * panel.size(), [&](Range rows) {
      subtract(side, rows, panel, rest, true);
      const Index end = std::min(rows.end - z.padded(0), rest.end);
      for (Index i = rows.begin - z.padded(0); i < end;) {
        const Index count = std::min(height - z.padded(i) % height, end - i);
        for (Index j = panel.begin; j < panel.end; ++j) {
          const T* from = &z(i, j);
          T* to = &opposite(side)(j, i);
          for (Size t = 0; t < count; ++t) to[t * height] = mirror_(from[t]);
        }
        i += count;
      }
    });
  }

  void subtractFromCorner(int side, Range panel, Range rest) const {
    forEachBlock(padded(panel), Size{rest.size()} * panel.size() * panel.size(),
                 [&](Range rows) { subtract(side, rows, panel, rest, false); });
  }

  /// The recurrence itself, within a diagonal block of at most `quantum` rows.
  void completeCorner(Range panel) const {
    T* row[2][quantum];
    const Index size = panel.size();
    for (int side = 0; side < sides_; ++side) {
      for (Index i = 0; i < size; ++i) row[side][i] = &z_[side](panel.begin + i, panel.begin);
    }
    for (Size j = size - 1; j >= 0; --j) {
      const auto subtractTerms = [&](int side, Size i) {
        const T* column = factor(side).column(panel.begin + j) + panel.begin;
        T sum = row[side][i][j * height];
        for (Size k = j + 1; k < size; ++k) sum -= row[side][i][k * height] * column[k];
        return row[side][i][j * height] = sum;
      };
      for (int side = 0; side < sides_; ++side) {
        for (Size i = j + 1; i < size; ++i) {
          row[sides_ - 1 - side][j][i * height] = mirror_(subtractTerms(side, i));
        }
      }
      const T diagonal = subtractTerms(0, j);
      row[sides_ - 1][j][j * height] = 0.5 * diagonal + 0.5 * mirror_(diagonal);
    }
  }

  const Front<T>& front_;
  const int sides_;
  const Mirror mirror_;
  const StripMatrix<T>* z_;
};

}  // namespace

template <class T>
void completeInverse(const Front<T>& front, Form form, const StripMatrix<T>* sides) {
  Recurrence<T>(front, form, sides).run();
}

template void completeInverse(const Front<double>&, Form, const StripMatrix<double>*);
template void completeInverse(const Front<Complex>&, Form, const StripMatrix<Complex>*);

}  // namespace skewsolve::multifrontal
