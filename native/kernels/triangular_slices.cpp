// Row by row, a mesh's triangle is slow to solve with: each row waits for the last, and its length
// is a branch that cannot be predicted. So the rows of a window are sorted by their level of
// dependence (Anderson and Saad 1989) and then by length, and cut into slices whose rows are padded
// to one length and solved side by side (Kreutzer et al. 2014).
#include <numeric>

#include "base/interrupt.hpp"
#include "kernels/triangular_layout.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::substitution {
namespace {

constexpr Index height = 4;
/// Enough rows to fill the levels, and few enough to stay in the cache.
constexpr Index windowRows = 2048;
/// A row this long hides its own latency and goes alone. Every other is summed term by term, so
/// that its bits are the same in a slice and out of one.
constexpr Index longRow = 64;

/// Consecutive steps of the substitution, within one block of the schedule.
struct Window {
  Index firstStep = 0;
  /// Rows and columns are stored less this.
  Index base = 0;
  Size firstShape = 0;
  Size firstValue = 0;
};

/// A slice is described by its width, and a lone row by the complement of its length.
constexpr Index rowsOf(Index shape) { return shape >= 0 ? height : 1; }
constexpr Index widthOfShape(Index shape) { return shape >= 0 ? shape : ~shape; }

/// The order of the rows and its cut into slices, which depend on the pattern alone.
class SlicePlan {
 public:
  SlicePlan(const Pattern& strict, Side side, const SweepSchedule& schedule)
      : row(strict.rows), shape(strict.rows), strict_(strict), side_(side) {
    for (Index block = 0; block < schedule.blocks(); ++block) {
      firstWindow.push_back(static_cast<Index>(windows.size()));
      const Index end = schedule.firstStep(block + 1);
      for (Size step = schedule.firstStep(block); step < end; step += windowRows) {
        windows.push_back({static_cast<Index>(step)});
      }
    }
    const auto count = static_cast<Index>(windows.size());
    firstWindow.push_back(count);
    windows.push_back({strict.rows});
    Array<Index> spans(count + 1);
    forEachWindow([&](Index w) { spans[w] = plan(w); });
    span = *std::max_element(spans.begin(), spans.end());
    for (Index w = 0; w < count; ++w) {
      windows[w + 1].firstShape += windows[w].firstShape;
      windows[w + 1].firstValue += windows[w].firstValue;
    }
  }

  template <class Body>
  void forEachWindow(const Body& body) const {
    const Index count = firstWindow.back();
    const int parts = partsFor(2 * Size{strict_.entries()});
    parallelFor(parts, [&](int part) {
      for (Size w = Size{count} * part / parts; w < Size{count} * (part + 1) / parts; ++w) {
        checkInterrupt();
        body(static_cast<Index>(w));
      }
    });
  }

  Array<Window> windows;
  Array<Index> firstWindow;
  /// The rows in their new order, and the shapes of each window from its first step on.
  RawArray<Index> row;
  RawArray<Index> shape;
  /// The largest index that any window stores.
  Index span = 0;

 private:
  /// A stable counting sort of `count` places by their keys, which are below `limit`.
  static void sortBy(const Index* key, Index limit, const Index* from, Index* to, Index count) {
    Index next[windowRows + 2];
    std::fill_n(next, limit + 1, 0);
    for (Index k = 0; k < count; ++k) ++next[key[k] + 1];
    std::partial_sum(next, next + limit, next);
    for (Index k = 0; k < count; ++k) to[next[key[from[k]]]++] = from[k];
  }

  /// Leaves the window's sizes with the next one, and returns its span.
  Index plan(Index w) {
    const Index n = strict_.rows;
    const Index begin = windows[w].firstStep;
    const Index count = windows[w + 1].firstStep - begin;
    Scratch<Index> space(4 * Size{windowRows});
    Index* level = space.data();
    Index* length = level + windowRows;
    Index* place = length + windowRows;
    Index* byLength = place + windowRows;
    Index earliest = begin;
    Index levels = 0;
    for (Index k = 0; k < count; ++k) {
      const Index i = sweptRow(side_, n, begin + k);
      const auto stepOf = [&](Index q) {
        return sweptRow(side_, n, strict_.column[towardsDiagonal(strict_, side_, i, q)]);
      };
      Index own = 0;
      for (Index q = strict_.rowLength(i); q-- > 0 && stepOf(q) >= begin;) {
        own = std::max(own, level[stepOf(q) - begin] + 1);
      }
      if (strict_.rowLength(i) > 0) earliest = std::min(earliest, stepOf(0));
      level[k] = own;
      levels = std::max(levels, own + 1);
      length[k] = std::min(strict_.rowLength(i), longRow);
      place[k] = k;
    }
    sortBy(length, longRow + 1, place, byLength, count);
    sortBy(level, levels, byLength, place, count);

    Window& next = windows[w + 1];
    for (Index k = 0; k < count; ++k) row[begin + k] = sweptRow(side_, n, begin + place[k]);
    for (Index k = 0; k < count;) {
      const Index last = place[std::min(k + height, count) - 1];
      const bool fits = k + height <= count && level[last] == level[place[k]] &&
                        length[last] < longRow && length[last] <= 2 * length[place[k]] + 2;
      const Index cut = fits ? length[last] : ~strict_.rowLength(row[begin + k]);
      shape[begin + next.firstShape++] = cut;
      next.firstValue += Size{rowsOf(cut)} * widthOfShape(cut);
      k += rowsOf(cut);
    }
    windows[w].base = sweptRow(side_, n, side_ == Side::lower ? earliest : begin + count - 1);
    return begin + count - 1 - earliest;
  }

  const Pattern& strict_;
  Side side_;
};

/// Walks through a window. x, y and scale begin at its base.
template <class T, class V, class Offset, class R>
struct Cursor {
  const Offset* code;
  const V* value;
  const double* x;
  double* y;
  const T* scale;

  template <int Rows>
  SKEWSOLVE_INLINE void solveSlice(Index width) {
    const Offset* row = code;
    code += Rows;
    R sum[Rows];
    for (int r = 0; r < Rows; ++r) sum[r] = rightSide(row[r]);
    for (; width > 0; --width) subtractTerms(sum);
    for (int r = 0; r < Rows; ++r) sum[r].store(y, row[r]);
  }

  SKEWSOLVE_INLINE void solveLongRow(Index width) {
    const Offset row = *code++;
    R part[height] = {rightSide(row)};
    for (; width > height; width -= height) subtractTerms(part);
    R sum[1] = {part[0]};
    for (int r = 1; r < height; ++r) sum[0].subtract(-1.0, part[r]);
    for (; width > 0; --width) subtractTerms(sum);
    sum[0].store(y, row);
  }

 private:
  SKEWSOLVE_INLINE R rightSide(Size row) const {
    return scale == nullptr ? R::load(x, row) : R::load(x, row).times(scale[row]);
  }

  template <int Rows>
  SKEWSOLVE_INLINE void subtractTerms(R (&sum)[Rows]) {
    for (int r = 0; r < Rows; ++r) sum[r].subtract(*value[r], R::load(y, code[r]));
    code += Rows;
    value += Rows;
  }
};

template <class T, class V, class Offset>
class Slices final : public Layout<T> {
 public:
  Slices(const Source<T>& source, const SlicePlan& plan)
      : side_(source.side),
        windows_(plan.windows),
        firstWindow_(plan.firstWindow),
        shape_(windows_.back().firstShape),
        code_(firstCode(windows_.back())),
        value_(windows_.back().firstValue) {
    plan.forEachWindow([&](Index w) { encode(source.strict, plan, w); });
  }

  void solve(const Substitution<T>& job, Index begin, Index end) const override {
    withRow<T>(job.vectors, [&](auto row) SKEWSOLVE_KERNEL {
      for (Index w = firstWindow_[begin]; w < firstWindow_[end]; ++w) {
        const Window& window = windows_[w];
        const Size base = Size{window.base} * job.vectors;
        Cursor<T, V, Offset, decltype(row)> cursor{
            code_.data() + firstCode(window), value_.data() + window.firstValue,
            doubles(job.x + base), doubles(job.y + base),
            job.scale == nullptr ? nullptr : job.scale + window.base};
        const Index* last = shape_.data() + windows_[w + 1].firstShape;
        for (const Index* shape = shape_.data() + window.firstShape; shape != last; ++shape) {
          if (*shape >= 0) {
            cursor.template solveSlice<height>(*shape);
          } else if (~*shape < longRow) {
            cursor.template solveSlice<1>(~*shape);
          } else {
            cursor.solveLongRow(~*shape);
          }
        }
      }
    });
  }

  Csr<T> strictPart() const override {
    const Index n = windows_.back().firstStep;
    Csr<T> strict(n, n);
    strict.start.assign(Size{n} + 1, 0);
    forEachEntry([&](Index i, Index /*j*/, T /*entry*/) { ++strict.start[i + 1]; });
    std::partial_sum(strict.start.begin(), strict.start.end(), strict.start.begin());
    strict.column.resize(strict.entries());
    strict.value.resize(strict.entries());
    Array<Index> found(n);
    forEachEntry([&](Index i, Index j, T entry) {
      const Index p = towardsDiagonal(strict, side_, i, found[i]++);
      strict.column[p] = j;
      strict.value[p] = entry;
    });
    return strict;
  }

  Size bytes() const override { return bytesOf(windows_, firstWindow_, shape_, code_, value_); }

 private:
  static Size firstCode(const Window& window) { return window.firstValue + window.firstStep; }

  void encode(const Csr<T>& strict, const SlicePlan& plan, Index w) {
    const Window window = windows_[w];
    const Index* row = plan.row.data() + window.firstStep;
    Offset* code = code_.data() + firstCode(window);
    V* value = value_.data() + window.firstValue;
    const Index direction = side_ == Side::lower ? 1 : -1;
    const auto encodeRows = [&](auto count, Index width) {
      constexpr Index rows = decltype(count)::value;
      Index first[rows];
      Index length[rows];
      for (Index r = 0; r < rows; ++r, ++row) {
        first[r] = towardsDiagonal(strict, side_, *row, 0);
        length[r] = strict.rowLength(*row);
        *code++ = static_cast<Offset>(*row - window.base);
      }
      for (Index k = 0; k < width; ++k) {
        for (Index r = 0; r < rows; ++r) {
          // Padding is zero times what the last row, which is the longest, reads there.
          const Index p = first[k < length[r] ? r : rows - 1] + direction * k;
          *code++ = static_cast<Offset>(strict.column[p] - window.base);
          *value++ = V::of(k < length[r] ? strict.value[p] : T{});
        }
      }
    };
    for (Size s = window.firstShape; s < windows_[w + 1].firstShape; ++s) {
      const Index shape = shape_[s] = plan.shape[window.firstStep + s - window.firstShape];
      shape >= 0 ? encodeRows(std::integral_constant<Index, height>{}, shape)
                 : encodeRows(std::integral_constant<Index, 1>{}, ~shape);
    }
  }

  /// Calls visit(i, j, entry) on all that is not zero, towards the diagonal in each row.
  template <class Visit>
  void forEachEntry(const Visit& visit) const {
    const Offset* code = code_.data();
    const V* value = value_.data();
    for (Index w = 0; w < firstWindow_.back(); ++w) {
      const Index base = windows_[w].base;
      for (Size s = windows_[w].firstShape; s < windows_[w + 1].firstShape; ++s) {
        const Index rows = rowsOf(shape_[s]);
        const Offset* row = std::exchange(code, code + rows);
        for (Index k = 0; k < widthOfShape(shape_[s]); ++k) {
          for (Index r = 0; r < rows; ++r, ++code, ++value) {
            if (**value != T{}) visit(base + row[r], base + *code, **value);
          }
        }
      }
    }
  }

  Side side_;
  /// With one more to mark the end.
  Array<Window> windows_;
  /// For each block of the schedule.
  Array<Index> firstWindow_;
  RawArray<Index> shape_;
  /// A slice's rows, then the first column of each, the second of each, and so on.
  RawArray<Offset> code_;
  RawArray<V> value_;
};

}  // namespace

template <class T>
std::unique_ptr<const Layout<T>> layOutSlices(const Source<T>& source) {
  const SlicePlan plan(source.strict, source.side, source.schedule);
  return withFlag(source.single, [&](auto single) {
    using V = Stored<T, std::conditional_t<decltype(single)::value, float, double>>;
    return withFlag(plan.span <= UINT16_MAX, [&](auto narrow) -> std::unique_ptr<const Layout<T>> {
      using Offset = std::conditional_t<decltype(narrow)::value, std::uint16_t, Index>;
      return std::make_unique<const Slices<T, V, Offset>>(source, plan);
    });
  });
}

template std::unique_ptr<const Layout<double>> layOutSlices(const Source<double>&);
template std::unique_ptr<const Layout<Complex>> layOutSlices(const Source<Complex>&);

}  // namespace skewsolve::substitution
