#include "factor/multifrontal/planned_pivots.hpp"

#include "base/memory.hpp"
#include "kernels/dense_panel.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multifrontal {
namespace {

/// The rows that one thread takes at a time: a whole number of strips at every SIMD level.
constexpr Index rowsPerPiece = 192;

/// What some rows of a new column hold.
struct Extent {
  Size nonzeros;
  double largestCandidate;
  double largest;

  /// NaN is the largest of all.
  static double larger(double a, double b) { return a < b || std::isnan(b) ? b : a; }
  void add(const Extent& other) {
    nonzeros += other.nonzeros;
    largestCandidate = larger(largestCandidate, other.largestCandidate);
    largest = larger(largest, other.largest);
  }
};

template <class T>
class Attempt {
 public:
  Attempt(const Front<T>& front, const PivotRule& rule, Index open, Index width)
      : rule_(rule),
        sides_(rule.form == Form::general ? 2 : 1),
        paired_(rule.form == Form::skew),
        conjugate_(mirrorOf(rule.form).conjugate),
        depth_(front.eliminated - open),
        width_(width),
        rows_(front.order() - open),
        candidates_(front.candidates - open),
        pivots_(front.pivots + open),
        memory_(sides_ * sideSize()) {
    for (int s = 0; s < sides_; ++s) {
      Side& side = side_[s];
      side.block = reinterpret_cast<Row*>(memory_.data() + s * sideSize());
      side.panel.a = (s == 0 ? front.lower : front.upper).from(open);
      side.panel.depth = depth_;
      side.panel.count = width;
      side.panel.weight = side.block + width;
      side.panel.paired = paired_;
      side.before = side.panel.weight[depth_ + width];
    }
  }

  Index run(double least, Tally& tally) {
    Index count = 0;
    withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
      for (int s = 0; s < sides_; ++s) {
        weighOpenColumns(s);
        fetchDiagonalBlock(side_[s].panel, side_[s].block);
      }
      while (count < width_ && (paired_ ? takePair(count, least) : takeSingle(count, least))) {
        count += paired_ ? 2 : 1;
      }
    });
    if (count == 0) return 0;
    for (int s = 0; s < sides_; ++s) side_[s].panel.count = count;
    eliminateBelow(count);
    Index passed = 0;
    while (passed < count && passes(passed)) passed += paired_ ? 2 : 1;
    for (Index j = 0; j < count; ++j) j < passed ? keep(j, tally) : putBack(j);
    return passed;
  }

 private:
  using Row = T[widestPanel];
  struct Side {
    ColumnPanel<T> panel;
    /// The diagonal block, by columns.
    Row* block;
    T* before;
    Extent extent[widestPanel];
  };

  Size sideSize() const { return Size{depth_ + 2 * width_} * widestPanel + Size{width_} * rows_; }
  Side& across(int s) { return side_[sides_ - 1 - s]; }
  SKEWSOLVE_INLINE T mirrored(T entry) const { return conjugate_ ? T(conj(entry)) : entry; }

  /// Sets the weights to D·Rᵀ for the open columns, and to zero elsewhere.
  SKEWSOLVE_INLINE void weighOpenColumns(int s) {
    const Trapezoid<T> right = across(s).panel.a;
    Row* weight = side_[s].panel.weight;
    std::fill_n(weight[0], Size{depth_ + width_} * widestPanel, T(0));
    for (Index p = 0; p < depth_; ++p) {
      const T* own = right.column(p) + depth_;
      const T* other = right.column(p + pivots_[p].mate) + depth_;
      const T diagonal(pivots_[p].diagonal);
      const T coupling(pivots_[p].coupling);
      for (Size j = 0; j < width_; ++j) {
        weight[p][j] = diagonal * mirrored(own[j]) + coupling * mirrored(other[j]);
      }
    }
  }

  /// Multiplies column j of a diagonal block from row `first` on.
  SKEWSOLVE_INLINE void scale(Side& side, Index j, Index first, Wide<T> factor) {
    const T rounded = side.panel.factor[j] = T(factor);
    T* column = side.block[j];
    Extent extent{0, 0, 0};
    for (Index i = first; i < width_; ++i) {
      column[i] = column[i] * rounded;
      extent.nonzeros += column[i] != T(0) ? 1 : 0;
    }
    if (rule_.form != Form::definite) {
      extent.largest = extent.largestCandidate = largestPart(column, first, width_);
    }
    side.extent[j] = extent;
  }

  /// Subtracts column j, weighted by pivot·right, from the block's columns from `first` on.
  SKEWSOLVE_INLINE void update(Side& side, Index j, Index first, Wide<T> pivot, const T* right) {
    const T* left = side.block[j];
    for (Index c = first; c < width_; ++c) {
      const T weight = side.panel.weight[depth_ + j][c] = T(pivot) * mirrored(right[c]);
      for (Index i = c; i < width_; ++i) side.block[c][i] -= weight * left[i];
    }
  }

  SKEWSOLVE_INLINE bool takeSingle(Index j, double least) {
    const Wide<T> entry = side_[0].block[j][j];
    const Wide<T> pivot = conjugate_ ? realPart(entry) : entry;
    const double size = rule_.form == Form::definite ? realPart(pivot) : largestPart(pivot);
    if (!(size > least && isFinite(pivot))) return false;
    pivots_[depth_ + j] = {pivot, 0, 0, false};
    const Wide<T> inverse = Wide<T>(1) / pivot;
    for (int s = 0; s < sides_; ++s) scale(side_[s], j, j + 1, inverse);
    for (int s = 0; s < sides_; ++s) update(side_[s], j, j + 1, pivot, across(s).block[j]);
    return passes(j);
  }

  /// With D = [0 −d; d 0], the columns [a b] become [−b a]/d.
  SKEWSOLVE_INLINE bool takePair(Index j, double least) {
    Side& side = side_[0];
    const Wide<T> below = side.block[j][j + 1];
    if (!(largestPart(below) > least && isFinite(below))) return false;
    pivots_[depth_ + j] = {0, -below, 1, false};
    pivots_[depth_ + j + 1] = {0, below, -1, false};
    std::swap_ranges(side.block[j] + j + 2, side.block[j] + width_, side.block[j + 1] + j + 2);
    side.block[j][j + 1] = T(0);
    const Wide<T> inverse = Wide<T>(1) / below;
    scale(side, j, j + 2, -inverse);
    scale(side, j + 1, j + 2, inverse);
    update(side, j, j + 2, -below, side.block[j + 1]);
    update(side, j + 1, j + 2, below, side.block[j]);
    return passes(j);
  }

  /// The pivot search's tests of the pivot that begins at column j, in the rows seen so far.
  bool passes(Index j) const {
    if (rule_.form == Form::definite) return true;
    const Extent& first = side_[0].extent[j];
    const Extent& last = side_[0].extent[paired_ ? j + 1 : j];
    const bool hasRivals = paired_ || sides_ == 2;
    return first.largest * rule_.threshold <= 1 && last.largest * rule_.threshold <= 1 &&
           (!hasRivals || last.largestCandidate * rule_.loyalty <= 1) &&
           isFinite(side_[sides_ - 1].extent[j].largest);
  }

  SKEWSOLVE_INLINE Extent extentOf(const T* column, Index begin, Index end) const {
    Index nonzeros = 0;
    for (Size i = begin; i < end; ++i) nonzeros += column[i] != T(0) ? 1 : 0;
    if (rule_.form == Form::definite) return {nonzeros, 0, 0};
    const Index middle = std::clamp(candidates_, begin, end);
    const double above = largestPart(column, begin, middle);
    return {nonzeros, above, Extent::larger(above, largestPart(column, middle, end))};
  }

  void eliminateBelow(Index count) {
    const Index first = depth_ + width_;
    const Index pieces = std::max((rows_ - first) / rowsPerPiece, 1);
    const int tasks = pieces * sides_;
    Scratch<Extent> extents(Size{tasks} * count);
    const auto eliminatePiece = [&](int task) {
      const Side& side = side_[task / pieces];
      const Index begin = first + task % pieces * rowsPerPiece;
      const Index end = task % pieces == pieces - 1 ? rows_ : begin + rowsPerPiece;
      eliminateRows(side.panel, begin, end, side.before);
      withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
        for (Index j = 0; j < count; ++j) {
          extents[Size{task} * count + j] = extentOf(side.panel.a.column(depth_ + j), begin, end);
        }
      });
    };
    if (partsFor(Size{rows_ - first} * sides_ * count * (first + widestPanel) / 8) > 1) {
      parallelFor(tasks, eliminatePiece);
    } else {
      for (int task = 0; task < tasks; ++task) eliminatePiece(task);
    }
    for (int task = 0; task < tasks; ++task) {
      for (Index j = 0; j < count; ++j) {
        side_[task / pieces].extent[j].add(extents[Size{task} * count + j]);
      }
    }
  }

  void keep(Index j, Tally& tally) {
    for (int s = 0; s < sides_; ++s) {
      const Side& side = side_[s];
      T* column = side.panel.a.column(depth_ + j) + depth_;
      for (Index i = j + 1; i < width_; ++i) column[i] = side.block[j][i];
      tally.nonzeros += side.extent[j].nonzeros;
    }
    const Pivot<Wide<T>>& pivot = pivots_[depth_ + j];
    const double inRow = across(0).extent[j + pivot.mate].largest;
    const double weight = paired_ ? largestPart(pivot.coupling) * std::max(inRow, 1.0)
                                  : largestPart(pivot.diagonal) * inRow;
    tally.growth = std::max(tally.growth, side_[0].extent[j].largest * weight);
  }

  void putBack(Index j) {
    const Index first = depth_ + width_;
    for (int s = 0; s < sides_; ++s) {
      const T* before = side_[s].before + Size{j} * rows_;
      std::copy(before + first, before + rows_, side_[s].panel.a.column(depth_ + j) + first);
    }
  }

  const PivotRule& rule_;
  int sides_;
  bool paired_;
  bool conjugate_;
  /// Rows, columns and pivots count from the first open column.
  Index depth_;
  Index width_;
  Index rows_;
  Index candidates_;
  Pivot<Wide<T>>* pivots_;
  Scratch<T> memory_;
  Side side_[2];
};

}  // namespace

template <class T>
Index tryPlannedPivots(const Front<T>& front, const PivotRule& rule, double least, Index open,
                       Index width, Tally& tally) {
  return Attempt<T>(front, rule, open, width).run(least, tally);
}

template Index tryPlannedPivots(const Front<float>&, const PivotRule&, double, Index, Index,
                                Tally&);
template Index tryPlannedPivots(const Front<SingleComplex>&, const PivotRule&, double, Index, Index,
                                Tally&);
template Index tryPlannedPivots(const Front<double>&, const PivotRule&, double, Index, Index,
                                Tally&);
template Index tryPlannedPivots(const Front<Complex>&, const PivotRule&, double, Index, Index,
                                Tally&);

}  // namespace skewsolve::multifrontal
