#include "factor/multifrontal/panel.hpp"

#include "base/interrupt.hpp"
#include "factor/multifrontal/planned_pivots.hpp"

namespace skewsolve::multifrontal {
namespace {

/// to[i] = value(i) for the rows in [begin, end). Returns how many are not zero.
template <class T, class Value>
SKEWSOLVE_INLINE Size writeColumn(T* to, Index begin, Index end, const Value& value) {
  Size nonzeros = 0;
  for (Size i = begin; i < end; ++i) {
    const T entry = value(i);
    to[i] = entry;
    nonzeros += entry != T(0) ? 1 : 0;
  }
  return nonzeros;
}

}  // namespace

template <class T>
template <int W>
SKEWSOLVE_INLINE void Panel<T>::applyOpenBlock(T* y, Trapezoid<T> left, Trapezoid<T> right,
                                               Index index, Index begin) const {
  const PivotProduct<T> block = openBlock(left, right);
  T weight[largestBlock];
  for (Index k = 0; k < block.depth; ++k) weight[k] = block.weight(k, index - blockStart_);
  subtractColumns<W>(y, left, blockStart_, block.depth, weight, begin);
}

template <class T>
void Panel<T>::fetch(Index index, Column<T>& column) const {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    const Index next = front_.eliminated;
    const Index order = front_.order();
    T* y = column.entry;
    for (Index i = next; i < index; ++i) y[i] = mirror_(front_.upper.column(i)[index]);
    std::copy(front_.lower.column(index) + index, front_.lower.column(index) + order, y + index);
    applyOpenBlock<decltype(lanes)::value>(y, front_.lower, front_.upper, index, next);

    const Wide<T> diagonal = std::exchange(y[index], T(0));
    column.index = index;
    column.diagonal = mirror_.negate ? 0 : mirror_.conjugate ? realPart(diagonal) : diagonal;
    if (form_ == Form::definite) return;
    column.largestCandidate = largestPart(y, next, front_.candidates);
    const double below = largestPart(y, front_.candidates, order);
    column.largest = std::isnan(below) ? below : std::max(column.largestCandidate, below);
  });
}

template <class T>
double Panel<T>::largestInNextRow(T* work) const {
  const Index k = front_.eliminated;
  const T* row = front_.upper.column(k);
  std::copy(row + k + 1, row + front_.order(), work + k + 1);
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    applyOpenBlock<decltype(lanes)::value>(work, front_.upper, front_.lower, k, k + 1);
  });
  return largestPart(work, k + 1, front_.order());
}

template <class T>
void Panel<T>::swapRows(Index i, Index j) {
  std::swap(front_.rowLabel[i], front_.rowLabel[j]);
  for (Index k = 0; k < front_.order(); ++k) std::swap(entry(i, k), entry(j, k));
}

template <class T>
void Panel<T>::swapBoth(Index i, Index j) {
  if (i == j) return;
  if (i > j) std::swap(i, j);
  std::swap(front_.columnLabel[i], front_.columnLabel[j]);
  if (form_ == Form::general) {
    for (Index k = 0; k < front_.order(); ++k) std::swap(entry(k, i), entry(k, j));
    swapRows(i, j);
    return;
  }
  const Trapezoid<T> a = front_.lower;
  T* first = a.column(i);
  T* second = a.column(j);
  for (Index k = 0; k < i; ++k) std::swap(a.column(k)[i], a.column(k)[j]);
  for (Index k = i + 1; k < j; ++k) {
    first[k] = mirror_(std::exchange(a.column(k)[j], mirror_(first[k])));
  }
  std::swap(first[i], second[j]);
  first[j] = mirror_(first[j]);
  std::swap_ranges(first + j + 1, first + a.rows, second + j + 1);
}

template <class T>
void Panel<T>::takeSingle(Column<T>& column, bool negligible) {
  const Index k = front_.eliminated;
  swapBoth(k, column.index);
  std::swap(column.entry[k], column.entry[column.index]);
  front_.pivots[k] = {column.diagonal, 0, 0, negligible};
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    const T inverse(Wide<T>(1) / column.diagonal);
    const auto divide = [&](T* to, const T* from) SKEWSOLVE_KERNEL {
      tally_.nonzeros += writeColumn(to, k + 1, front_.order(),
                                     [=](Size i) SKEWSOLVE_KERNEL { return from[i] * inverse; });
    };
    divide(front_.lower.column(k), column.entry);
    if (form_ == Form::definite) return;
    double inRow = column.largest;
    if (form_ == Form::general) {
      T* row = front_.upper.column(k);
      applyOpenBlock<decltype(lanes)::value>(row, front_.upper, front_.lower, k, k + 1);
      inRow = largestPart(row, k + 1, front_.order());
      divide(row, row);
    }
    noteGrowth(column.largest * largestPart(inverse) * inRow);
  });
  advance(1);
}

template <class T>
void Panel<T>::takePair(Column<T>& first, Column<T>& second) {
  const Index k = front_.eliminated;
  T* a = first.entry;
  T* b = second.entry;
  const Wide<T> below = a[second.index];
  const Wide<T> above = mirror_(below);
  const auto move = [&](Index from, Index to) {
    swapBoth(from, to);
    std::swap(a[from], a[to]);
    std::swap(b[from], b[to]);
  };
  move(first.index, k);
  move(second.index == k ? first.index : second.index, k + 1);
  front_.pivots[k] = {first.diagonal, above, 1, false};
  front_.pivots[k + 1] = {second.diagonal, below, -1, false};

  // The two columns of L are [a b]·D⁻¹.
  const Wide<T> inverse = Wide<T>(1) / (first.diagonal * second.diagonal - above * below);
  front_.lower.column(k)[k + 1] = T(0);
  withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
    const auto combine = [&](Index j, T ofA, T ofB) SKEWSOLVE_KERNEL {
      tally_.nonzeros +=
          writeColumn(front_.lower.column(j), k + 2, front_.order(),
                      [=](Size i) SKEWSOLVE_KERNEL { return a[i] * ofA + b[i] * ofB; });
    };
    combine(k, T(second.diagonal * inverse), T(-below * inverse));
    combine(k + 1, T(-above * inverse), T(first.diagonal * inverse));
    for (const Index j : {k, k + 1}) {
      noteGrowth(largestPart(front_.lower.column(j), k + 2, front_.order()) *
                 (j == k ? first : second).largest);
    }
  });
  advance(2);
}

template <class T>
void Panel<T>::takeZero(Index index) {
  const Index k = front_.eliminated;
  swapBoth(k, index);
  front_.pivots[k] = {0, 0, 0, true};
  std::fill_n(front_.lower.column(k) + k, front_.order() - k, T(0));
  std::fill_n(front_.upper.column(k) + k, front_.order() - k, T(0));
  advance(1);
}

template <class T>
void Panel<T>::noteGrowth(double term) {
  tally_.growth = std::max(tally_.growth, term);
}

template <class T>
void Panel<T>::advance(Index count) {
  front_.eliminated += count;
  limitOpenBlock();
}

template <class T>
Index Panel<T>::takePlanned(const PivotRule& rule, double least, Index width) {
  if (front_.eliminated - blockStart_ >= largestPlannedBlock) {
    checkInterrupt();
    closeBlock();
  }
  const Index count = tryPlannedPivots(front_, rule, least, blockStart_, width, tally_);
  front_.eliminated += count;
  return count;
}

template <class T>
void Panel<T>::limitOpenBlock() {
  // Fetching costs in proportion to the size of a block, and closing gains from it.
  const Index remaining = front_.candidates - blockStart_;
  const Index full = remaining > 1024 ? largestBlock : remaining > 192 ? 32 : 16;
  if (front_.eliminated - blockStart_ >= full) {
    checkInterrupt();
    closeBlock();
  }
}

template <class T>
void Panel<T>::closeBlock() {
  const Index k = front_.eliminated;
  const auto update = [&](Trapezoid<T> left, Trapezoid<T> right) {
    subtractProduct(left.from(k), front_.candidates - k, Target::holdsValues,
                    openBlock(left, right));
  };
  if (k > blockStart_ && k < front_.candidates) {
    update(front_.lower, front_.upper);
    if (form_ == Form::general) update(front_.upper, front_.lower);
  }
  blockStart_ = k;
}

template class Panel<float>;
template class Panel<SingleComplex>;
template class Panel<double>;
template class Panel<Complex>;

}  // namespace skewsolve::multifrontal
