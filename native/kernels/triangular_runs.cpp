// Consecutive rows whose entries lie at the same distances from the diagonal, as a stencil's do,
// form a run that stores those distances once.
#include "base/interrupt.hpp"
#include "kernels/triangular_layout.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::substitution {
namespace {

/// A shorter run would save less than its loop costs.
constexpr Index shortestRun = 4;

bool sameOffsets(const Pattern& a, Index row, Index other) {
  if (a.rowLength(row) != a.rowLength(other)) return false;
  for (Index p = a.start[row], q = a.start[other]; p < a.start[row + 1]; ++p, ++q) {
    if (a.column[p] - row != a.column[q] - other) return false;
  }
  return true;
}

/// Walks through the code and the values, solving one row after another.
template <class T, class V, class R>
struct Cursor {
  const Index* code;
  const V* value;
  const double* x;
  double* y;
  const T* scale;
  Size row;
  /// 1 in a lower triangle and −1 in an upper one.
  Size direction;

  SKEWSOLVE_INLINE void solveUpTo(const Index* codeEnd) {
    while (code != codeEnd) {
      const Index head = *code++;
      if (head >= 0) {
        finishRow(partialSum(head, head), head);
        code += head;
      } else {
        const Index width = *code++;
        solveRun(-head, width);
        code += width;
      }
    }
  }

 private:
  SKEWSOLVE_INLINE R rightSide() const {
    return scale == nullptr ? R::load(x, row) : R::load(x, row).times(scale[row]);
  }

  /// The right side less the first `count` of the row's terms, which is all or all but the last.
  /// Four terms at a time are summed apart, which shortens the chain of additions.
  SKEWSOLVE_INLINE R partialSum(Size count, Size width) const {
    R sum = rightSide();
    Size k = 0;
    for (; k + 4 < width; k += 4) {
      R four = R::load(y, row + code[k]).times(*value[k]);
      for (Size j = 1; j < 4; ++j) four.subtract(-*value[k + j], R::load(y, row + code[k + j]));
      sum.subtract(four);
    }
    for (; k < count; ++k) sum.subtract(*value[k], R::load(y, row + code[k]));
    return sum;
  }

  SKEWSOLVE_INLINE void finishRow(const R& solution, Size width) {
    solution.store(y, row);
    value += width;
    row += direction;
  }

  SKEWSOLVE_INLINE void solveRun(Index rows, Index width) {
    if (width == 0 || code[width - 1] != -direction) {
      for (; rows > 0; --rows) finishRow(partialSum(width, width), width);
    } else if (width == 2) {
      solveChain<1>(rows);
    } else if (width == 3) {
      solveChain<2>(rows);
    } else {
      R previous = R::load(y, row - direction);
      for (; rows > 0; --rows) continueChain(partialSum(width - 1, width), previous, width);
    }
  }

  /// Each row reads the one before it. Held in a register, that one delays the next by a single
  /// multiply-add instead of a trip through memory.
  SKEWSOLVE_INLINE void continueChain(R sum, R& previous, Size width) {
    sum.subtract(*value[width - 1], previous);
    previous = sum;
    finishRow(sum, width);
  }

  /// The rows of the five- and seven-point stencils, with their far offsets in registers too.
  template <int Far>
  SKEWSOLVE_INLINE void solveChain(Index rows) {
    Size offset[Far];
    for (int k = 0; k < Far; ++k) offset[k] = code[k];
    R previous = R::load(y, row - direction);
    for (; rows > 0; --rows) {
      R sum = rightSide();
      for (int k = 0; k < Far; ++k) sum.subtract(*value[k], R::load(y, row + offset[k]));
      continueChain(sum, previous, Far + 1);
    }
  }
};

template <class T, class V>
class Runs final : public Layout<T> {
 public:
  explicit Runs(const Source<T>& source)
      : order_(source.strict.rows), side_(source.side), value_(source.strict.entries()) {
    const SweepSchedule& schedule = source.schedule;
    for (Index block = 0; block <= schedule.blocks(); ++block) {
      const Index step = schedule.firstStep(block);
      marks_.push_back({static_cast<Size>(code_.size()), entriesBefore(source.strict, step), step});
      if (block < schedule.blocks()) encode(source.strict, step, schedule.firstStep(block + 1));
    }
    code_.shrink_to_fit();
    // An upper triangle is read with its rows and its entries both backwards.
    const Size entries = source.strict.entries();
    parallelRanges(entries, entries, [&](Size begin, Size end) {
      for (Size p = begin; p < end; ++p) {
        value_[p] = V::of(source.strict.value[side_ == Side::lower ? p : entries - 1 - p]);
      }
    });
  }

  void solve(const Substitution<T>& job, Index begin, Index end) const override {
    withRow<T>(job.vectors, [&](auto row) SKEWSOLVE_KERNEL {
      Cursor<T, V, decltype(row)> cursor{code_.data() + marks_[begin].code,
                                         value_.data() + marks_[begin].value,
                                         doubles(job.x),
                                         doubles(job.y),
                                         job.scale,
                                         sweptRow(side_, order_, marks_[begin].step),
                                         side_ == Side::lower ? 1 : -1};
      cursor.solveUpTo(code_.data() + marks_[end].code);
    });
  }

  Csr<T> strictPart() const override {
    Csr<T> strict(order_, order_, static_cast<Size>(value_.size()));
    const V* value = value_.data();
    Index step = 0;
    for (const Index* code = code_.data(); step < order_;) {
      Index rows = *code < 0 ? -*code++ : 1;
      const Index width = *code++;
      for (; rows > 0; --rows) {
        const Index row = sweptRow(side_, order_, step++);
        for (Index k = 0; k < width; ++k) strict.append(row + code[k], **value++);
        strict.endRow();
      }
      code += width;
    }
    if (side_ == Side::upper) {
      std::reverse(strict.column.begin(), strict.column.end());
      std::reverse(strict.value.begin(), strict.value.end());
      std::reverse(strict.start.begin(), strict.start.end());
      for (Index& start : strict.start) start = static_cast<Index>(value_.size()) - start;
    }
    return strict;
  }

  Size bytes() const override { return bytesOf(code_, value_, marks_); }

 private:
  /// Where a block of the schedule begins.
  struct Mark {
    Size code;
    Index value;
    Index step;
  };

  Index entriesBefore(const Pattern& strict, Index step) const {
    return side_ == Side::lower ? strict.start[step]
                                : strict.entries() - strict.start[order_ - step];
  }

  void encode(const Pattern& strict, Index begin, Index end) {
    const auto rowAt = [&](Index step) { return sweptRow(side_, order_, step); };
    for (Index step = begin, heads = 0; step < end; ++heads) {
      if (heads % 1024 == 0) checkInterrupt();
      const Index row = rowAt(step);
      Index rows = 1;
      while (step + rows < end && sameOffsets(strict, row, rowAt(step + rows))) ++rows;
      if (rows < shortestRun) {
        rows = 1;
      } else {
        code_.push_back(-rows);
      }
      code_.push_back(strict.rowLength(row));
      for (Index k = 0; k < strict.rowLength(row); ++k) {
        code_.push_back(strict.column[towardsDiagonal(strict, side_, row, k)] - row);
      }
      step += rows;
    }
  }

  Index order_;
  Side side_;
  /// A lone row is (width, offsets…) and a run is (−rows, width, offsets…). An offset is a column
  /// minus its row, and the one nearest the diagonal comes last.
  RawArray<Index> code_;
  RawArray<V> value_;
  Array<Mark> marks_;
};

}  // namespace

bool repeatsRows(const Pattern& strict) {
  // A prime, so that no place in a grid's lines is favoured.
  const Index stride = strict.rows > 10000 ? 37 : 1;
  Size balance = 0;
  for (Size row = 1; row < strict.rows; row += stride) {
    const auto i = static_cast<Index>(row);
    balance += sameOffsets(strict, i, i - 1) ? strict.rowLength(i) : -strict.rowLength(i);
  }
  return balance >= 0;
}

template <class T>
std::unique_ptr<const Layout<T>> layOutRuns(const Source<T>& source) {
  if (source.single) return std::make_unique<const Runs<T, Stored<T, float>>>(source);
  return std::make_unique<const Runs<T, Stored<T, double>>>(source);
}

template std::unique_ptr<const Layout<double>> layOutRuns(const Source<double>&);
template std::unique_ptr<const Layout<Complex>> layOutRuns(const Source<Complex>&);

}  // namespace skewsolve::substitution
