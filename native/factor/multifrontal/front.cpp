// Threshold pivoting among the candidates of a front (Duff and Reid 1983), with a rook search for
// 2×2 pivots (Ashcraft, Grimes and Lewis 1998) that covers skew matrices too (Bunch 1982).
#include "factor/multifrontal/front.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/memory.hpp"
#include "factor/multifrontal/dependence.hpp"
#include "factor/multifrontal/panel.hpp"
#include "kernels/dense_panel.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Dividing by less than this would only magnify rounding errors. The matrix is scaled to about 1.
constexpr double vanishing = std::numeric_limits<double>::epsilon() / 1024;
/// How often a front that can delay its candidates goes through them.
constexpr int sweepsBeforeDelay = 3;
/// A column within this factor of being negligible may be nothing but rounding errors.
constexpr double doubtful = 256;
/// What cancellation leaves of entries near 1.
constexpr double cancelled = 64 * std::numeric_limits<double>::epsilon();
/// Delaying this many candidates, beyond twice the border, is cheaper than looking through them.
constexpr Index harmlessDelays = 16;
/// The diagonal block of a panel is slow work for one thread, so only a tall panel is wide.
constexpr Index narrowPanel = 8;
constexpr Index tallPanel = 512;
constexpr int longestPause = 64;

/// Up to this order, the calls and the lazy updates of a Panel cost more than the arithmetic.
constexpr Index smallOrder = 24;

/// The rows from `begin` on at which a column is not zero.
template <class T>
Index listNonzeros(const T* column, Index begin, Index end, Index* rows) {
  Index count = 0;
  for (Index i = begin; i < end; ++i) {
    rows[count] = i;
    count += column[i] != T(0) ? 1 : 0;
  }
  return count;
}

/// Eliminates the candidates of a small front in their order, by plain loops over the nonzeros, for
/// as long as PivotSearch would take them at first sight.
template <class T>
Tally eliminateInOrder(Front<T>& front, const PivotRule& rule) {
  const bool general = rule.form == Form::general;
  const bool conjugate = mirrorOf(rule.form).conjugate;
  const Index order = front.order();
  const Index candidates = front.candidates;
  const double share = general                       ? std::max(rule.threshold, rule.loyalty)
                       : rule.form == Form::definite ? 0
                                                     : rule.threshold;
  const double least = doubtful * rule.negligible;
  Tally tally;
  Index rows[smallOrder];
  Index cols[smallOrder];
  for (Index k = 0; k < candidates; front.eliminated = ++k) {
    T* column = front.lower.column(k);
    const Wide<T> pivot = conjugate ? Wide<T>(realPart(column[k])) : Wide<T>(column[k]);
    const double size = rule.form == Form::definite ? realPart(pivot) : largestPart(pivot);
    const Index height = listNonzeros(column, k + 1, order, rows);
    double largest = 0;
    double total = size;
    for (Index p = 0; p < height; ++p) {
      largest = std::max(largest, largestPart(column[rows[p]]));
      total += squaredMagnitude(column[rows[p]]);
    }
    if (!(size > least && size >= share * largest && isFinite(total))) break;

    front.pivots[k] = {pivot, 0, 0, false};
    const T inverse(Wide<T>(1) / pivot);
    double inRow = largest;
    if (general) {
      T* row = front.upper.column(k);
      const Index width = listNonzeros(row, k + 1, order, cols);
      for (Index p = 0; p < height; ++p) column[rows[p]] = column[rows[p]] * inverse;
      inRow = 0;
      for (Index q = 0, split = 0; q < width; ++q) {
        const Index j = cols[q];
        const T entry = row[j];
        const Index limit = std::min(j, candidates);
        for (; split < height && rows[split] < limit;) ++split;
        for (Index p = 0; p < split; ++p) front.upper.column(rows[p])[j] -= column[rows[p]] * entry;
        for (Index p = split; p < height && j < candidates; ++p) {
          front.lower.column(j)[rows[p]] -= column[rows[p]] * entry;
        }
        inRow = std::max(inRow, largestPart(entry));
        row[j] = entry * inverse;
      }
      tally.nonzeros += width;
    } else {
      for (Index q = height - 1; q >= 0; --q) {
        const Index j = rows[q];
        const T entry = conjugate ? conj(column[j]) : column[j];
        column[j] = column[j] * inverse;
        for (Index p = q; p < height && j < candidates; ++p) {
          front.lower.column(j)[rows[p]] -= column[rows[p]] * entry;
        }
      }
    }
    tally.nonzeros += height;
    if (rule.form != Form::definite)
      tally.growth = std::max(tally.growth, largest * largestPart(inverse) * inRow);
  }
  return tally;
}

template <class T>
class PivotSearch {
 public:
  PivotSearch(Front<T>& front, const PivotRule& rule)
      : front_(front),
        rule_(rule),
        isRoot_(front.candidates == front.order()),
        panel_(front, rule.form),
        work_(2 * Size{front.order()}),
        a_{work_.data()},
        b_{work_.data() + front.order()} {}

  Tally run() {
    // Rounding errors that have grown a little must not be taken for pivots while better ones
    // remain.
    leastColumn_ = doubtful * rule_.negligible;
    sweepCandidates();
    if (isRoot_ && rule_.form == Form::general) {
      leastColumn_ = rule_.negligible;
      sweepCandidates();
    }
    while (isRoot_ && front_.eliminated < front_.candidates) takeNegligibleColumn();
    panel_.closeBlock();
    const Index trimmed = rule_.trims ? dropDependent() : 0;
    Tally tally = panel_.tally();
    tally.trimmed = trimmed;
    return tally;
  }

 private:
  /// Candidates with only zeros among themselves have no more rank than the border has rows. The
  /// rest would go up to the root to be found null there, so they are dropped. Returns how many.
  Index dropDependent() {
    const Index first = front_.eliminated;
    const Index end = front_.candidates;
    const Index border = front_.order() - end;
    if (end - first <= 2 * Size{border} + harmlessDelays) return 0;
    for (Index j = first; j < end; ++j) {
      if (largestPart(front_.lower.column(j), j, end) > cancelled ||
          largestPart(front_.upper.column(j), j + 1, end) > cancelled) {
        return 0;
      }
    }
    const auto dependentIn = [&](Trapezoid<T> triangle) {
      Array<Wide<T>> block;
      for (Index j = first; j < end; ++j) {
        block.insert(block.end(), triangle.column(j) + end, triangle.column(j) + front_.order());
      }
      return dependentColumns(block, border, end - first, cancelled);
    };
    Array<char> columns = dependentIn(front_.lower);
    Array<char> rows = dependentIn(front_.upper);
    for (Index k = 0;; ++k) {
      const auto next = [&](const Array<char>& flags) {
        return static_cast<Index>(std::find(flags.begin() + k, flags.end(), 1) - flags.begin());
      };
      const Index j = next(columns);
      if (first + std::max(j, next(rows)) == end) return panel_.closeBlock(), k;
      panel_.swapBoth(first + k, first + j);
      std::swap(columns[k], columns[j]);
      std::swap(rows[k], rows[j]);
      if (const Index i = next(rows); i != k) {
        panel_.swapRows(first + k, first + i);
        std::swap(rows[k], rows[i]);
      }
      panel_.takeZero(first + k);
    }
  }

  /// A candidate that fails goes to the back, and gets another chance if others succeed.
  void sweepCandidates() {
    for (int sweep = 0; isRoot_ || sweep < sweepsBeforeDelay; ++sweep) {
      const Index before = front_.eliminated;
      for (Index end = front_.candidates; front_.eliminated < end;) {
        if (takePlanned(end) || tryNext()) continue;
        panel_.swapBoth(front_.eliminated, --end);
        if (end % 64 == 63) checkInterrupt();
      }
      if (front_.eliminated == before || front_.eliminated == front_.candidates) break;
    }
  }

  /// Whether a whole panel of the candidates before `end` has passed as planned. After a failure
  /// the panels are narrow, and are tried the more rarely the less they bring.
  bool takePlanned(Index end) {
    if (rule_.search != Search::threshold || (pause_ > 0 && pause_-- > 0)) return false;
    const Index rows = front_.order() - front_.eliminated;
    Index width = std::min({end - front_.eliminated, rows - leastPanelRows<T>,
                            rows < tallPanel || backOff_ > 0 ? narrowPanel : widestPanel});
    if (rule_.form == Form::skew) width -= width % 2;
    if (width < 2) return false;
    const Index passed = panel_.takePlanned(rule_, doubtful * rule_.negligible, width);
    if (passed == width) return backOff_ /= 2, true;
    backOff_ = std::min(2 * backOff_ + 1, longestPause);
    pause_ = 2 * passed < narrowPanel ? backOff_ / 2 : 0;
    return false;
  }

  bool tryNext() {
    panel_.limitOpenBlock();
    fetch(front_.eliminated, a_);
    if (rule_.form == Form::definite) return takePositive(), true;
    return rule_.form == Form::general ? tryRow() : trySymmetric();
  }

  void fetch(Index index, Column<T>& column) const {
    panel_.fetch(index, column);
    if (rule_.form != Form::definite && !(isFinite(column.largest) && isFinite(column.diagonal))) {
      fail(code::factorization, "The entries overflowed during the elimination.");
    }
  }

  static double sizeOf(const Column<T>& column) {
    return std::max(column.largest, largestPart(column.diagonal));
  }

  bool isStable(const Column<T>& column) const {
    const double diagonal = largestPart(column.diagonal);
    return diagonal > vanishing && diagonal >= rule_.threshold * column.largest;
  }

  /// The first candidate at which a column reaches `size`, or else the last candidate.
  Index find(const Column<T>& column, double size) const {
    Index i = front_.eliminated;
    while (i + 1 < front_.candidates && largestPart(column.entry[i]) < size) ++i;
    return i;
  }

  void takePositive() {
    const double pivot = realPart(a_.diagonal);
    if (pivot > vanishing) return panel_.takeSingle(a_, pivot <= rule_.negligible);
    const double largest = largestPart(a_.entry, a_.index, front_.order());
    if (pivot >= -rule_.negligible && largest <= rule_.negligible) return panel_.takeZero(a_.index);
    fail(code::factorization,
         "The matrix is not positive definite, so it has no Cholesky factor. Use 'ldl'.");
  }

  /// A negligible column waits for the root: taking it earlier would use up a row that may matter.
  bool tryRow() {
    if (sizeOf(a_) <= leastColumn_) return false;
    if (!isStable(a_) || largestPart(a_.diagonal) < rule_.loyalty * a_.largestCandidate) {
      if (a_.largestCandidate < rule_.threshold * a_.largest) return false;
      bringLargestToDiagonal();
    }
    if (rule_.search == Search::rook &&
        largestPart(a_.diagonal) < rule_.threshold * panel_.largestInNextRow(b_.entry)) {
      return false;
    }
    panel_.takeSingle(a_);
    return true;
  }

  void bringLargestToDiagonal() {
    if (a_.largestCandidate <= largestPart(a_.diagonal)) return;
    const Index row = find(a_, a_.largestCandidate);
    panel_.swapRows(a_.index, row);
    a_.diagonal = std::exchange(a_.entry[row], T(a_.diagonal));
  }

  void takeNegligibleColumn() {
    panel_.limitOpenBlock();
    fetch(front_.eliminated, a_);
    if (rule_.form != Form::general || sizeOf(a_) <= vanishing) return panel_.takeZero(a_.index);
    bringLargestToDiagonal();
    panel_.takeSingle(a_, true);
  }

  bool trySymmetric() {
    const bool negligible = sizeOf(a_) <= rule_.negligible;
    if (isStable(a_)) return panel_.takeSingle(a_, negligible), true;
    if (negligible) return panel_.takeZero(a_.index), true;
    if (a_.largestCandidate == 0) return false;

    Index partner = a_.index + 1;
    if (rule_.form != Form::skew ||
        largestPart(a_.entry[partner]) < rule_.loyalty * a_.largestCandidate) {
      partner = find(a_, a_.largestCandidate);
    }
    // Each round moves to a strictly larger entry, so the search ends.
    double reached = largestPart(a_.entry[partner]);
    for (bool moved = false;; moved = true) {
      fetch(partner, b_);
      const bool single = isStable(b_);
      if (single && largestPart(b_.diagonal) >= reached) return panel_.takeSingle(b_), true;
      if ((moved && rule_.search == Search::bunch) || isStablePair())
        return panel_.takePair(a_, b_), true;
      if (single) return panel_.takeSingle(b_), true;

      if (b_.largestCandidate > a_.largestCandidate) std::swap(a_, b_);
      if (a_.largestCandidate <= reached) break;
      reached = a_.largestCandidate;
      partner = find(a_, reached);
    }
    // In a root the entry is now the largest of both its columns, and no better pivot is near.
    if (isRoot_) panel_.takePair(a_, b_);
    return isRoot_;
  }

  /// |D⁻¹|·(the largest other entries of the two columns) ≤ 1/threshold, and det D is no accident
  /// of cancellation.
  bool isStablePair() {
    const auto largestOther = [&](Column<T>& column, Index skipped) {
      const T kept = std::exchange(column.entry[skipped], T(0));
      const double largest = largestPart(column.entry, front_.eliminated, front_.order());
      column.entry[skipped] = kept;
      return largest;
    };
    const Wide<T> coupling = a_.entry[b_.index];
    const double size = magnitude(coupling);
    const double determinant =
        magnitude(a_.diagonal * b_.diagonal - coupling * mirrorOf(rule_.form)(coupling));
    if (size <= vanishing || determinant < size * size / 2) return false;
    const auto bounded = [&](double inA, double inB) {
      const double growth = std::max(magnitude(b_.diagonal) * inA + size * inB,
                                     size * inA + magnitude(a_.diagonal) * inB);
      return growth * rule_.threshold <= determinant;
    };
    return bounded(a_.largest, b_.largest) ||
           bounded(largestOther(a_, b_.index), largestOther(b_, a_.index));
  }

  Front<T>& front_;
  const PivotRule& rule_;
  bool isRoot_;
  /// In the general form, a column with no larger entry waits.
  double leastColumn_ = 0;
  /// How many searches go before the next panel, and a measure of the recent panels that failed.
  int pause_ = 0;
  int backOff_ = 0;
  Panel<T> panel_;
  Scratch<T> work_;
  Column<T> a_;
  Column<T> b_;
};

}  // namespace

template <class T>
Tally eliminate(Front<T>& front, const PivotRule& rule) {
  Tally tally;
  if (front.order() <= smallOrder && rule.form != Form::skew && rule.search != Search::rook) {
    tally = eliminateInOrder(front, rule);
    if (front.eliminated == front.candidates) return tally;
  }
  tally.add(PivotSearch<T>(front, rule).run());
  return tally;
}

template Tally eliminate(Front<float>&, const PivotRule&);
template Tally eliminate(Front<SingleComplex>&, const PivotRule&);
template Tally eliminate(Front<double>&, const PivotRule&);
template Tally eliminate(Front<Complex>&, const PivotRule&);

}  // namespace skewsolve::multifrontal
