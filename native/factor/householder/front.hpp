// The dense QR factorization of one front, whose rows begin in rising columns like a staircase.
#pragma once

#include "base/memory.hpp"
#include "kernels/reflectors.hpp"

namespace skewsolve::householder {

/// Hands out memory that stays in place, from blocks that grow large enough for huge pages.
template <class T>
class Arena {
 public:
  T* take(Size count) {
    if (count > left_) grow(count);
    left_ -= count;
    return std::exchange(next_, next_ + count);
  }
  /// Takes over a block that is in use as a whole.
  T* adopt(RawArray<T> block) {
    total_ += static_cast<Size>(block.size());
    return blocks_.emplace_back(std::move(block)).data();
  }
  Size bytes() const { return total_ * static_cast<Size>(sizeof(T)); }

 private:
  void grow(Size count) {
    constexpr Size least = 256;
    constexpr Size most = (Size{16} << 20) / sizeof(T);
    left_ = std::max(count, std::clamp(total_, least, most));
    next_ = blocks_.emplace_back(left_).data();
    total_ += left_;
  }

  std::vector<RawArray<T>> blocks_;
  T* next_ = nullptr;
  Size left_ = 0;
  Size total_ = 0;
};

/// The p-th of a front exchanges rows p and `swap`, and then applies I − τ·v·v* from row p on.
template <class T>
struct Reflector {
  /// v without its leading 1.
  const T* tail;
  double tau;
  Index length;
  Index swap;
  /// The column of the front that it clears.
  Index column;
};

/// What counts as rounding error in a column, whose norm in A is about 1.
struct ColumnNoise {
  /// Where the rows are alike, the norm below which what is left of the column is dropped.
  double tolerance;
  /// Otherwise an entry is noise below tolerance·min(1, gauge·σ), where σ is the size of its row.
  double gauge;
};

/// A single entry is dropped only below this share of the tolerance, or the change could itself
/// pass for data in a later column.
inline constexpr double droppedShare = 1.0 / 16;

/// Held as strips of 24 doubles, each row by row: a row of a panel is then one SIMD register, and a
/// strip stays in the cache while the reflectors of another pass over it.
template <class T>
class FrontalMatrix {
 public:
  /// stair[j] rows begin at or before column j. `variance` is σ² for each row and is kept up to
  /// date; it is null if the rows are alike, which spares the search for pivots.
  void reset(Index cols, const Index* stair, double* variance);

  /// Entry (i, j) is row(i)[offset(j)].
  T* row(Index i) { return storage_.data() + i * stride_; }
  Size offset(Index j) const { return j / stripWidth * stripSize_ + j % stripWidth; }
  /// Copies row i from column j on.
  void copyRow(Index i, Index j, T* to);

  /// Appends a reflector for each column that has more than noise left in it (Heath 1982).
  void factor(const ColumnNoise* noise, Arena<T>& tails, Array<Reflector<T>>& reflectors);

 private:
  static constexpr int panelWidth = ReflectorPanel<T>::width;
  static constexpr int stripPanels = 3;
  static constexpr int stripWidth = stripPanels * panelWidth;

  struct Panel : ReflectorPanel<T> {
    /// Its first row, and the rows that it exchanges with that and the next ones.
    Index top;
    int pivots;
    Index swap[panelWidth];
  };

  template <int W>
  SKEWSOLVE_INLINE void factorPanel(Index first, Panel& panel, T* v, const ColumnNoise* noise,
                                    Arena<T>& tails, Array<Reflector<T>>& reflectors);
  template <int W>
  SKEWSOLVE_INLINE void applyPanel(const Panel& panel, Index first);
  Index choosePivot(Index top, Index j, ColumnNoise noise);
  void mixVariances(Index top, const Reflector<T>& reflector);

  RawArray<T> storage_;
  RawArray<T> panelRows_;
  Index cols_ = 0;
  Size stride_ = 0;
  Size stripSize_ = 0;
  const Index* stair_ = nullptr;
  double* variance_ = nullptr;
};

}  // namespace skewsolve::householder
