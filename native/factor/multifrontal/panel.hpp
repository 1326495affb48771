// The moves that a pivot search makes on a front: look at a column, interchange, eliminate.
//
// Updates are lazy. The latest pivots, the open block, reach a column only when it is fetched, and
// reach all other candidates in one matrix product when the block is full.
#pragma once

#include <utility>

#include "factor/multifrontal/front.hpp"
#include "kernels/dense_update.hpp"

namespace skewsolve::multifrontal {

/// A column of the current Schur complement, indexed by the rows of the front.
template <class T>
struct Column {
  /// Zero at `index`, whose entry is kept apart as `diagonal`.
  T* entry;
  Index index = 0;
  Wide<T> diagonal = 0;
  /// The largest part of any entry off the diagonal: among the candidates, and among all rows.
  double largestCandidate = 0;
  double largest = 0;
};

template <class T>
class Panel {
 public:
  Panel(Front<T>& front, Form form)
      : front_(front), form_(form), mirror_(mirrorOf(form)), blockStart_(front.eliminated) {}

  const Tally& tally() const { return tally_; }

  void fetch(Index index, Column<T>& column) const;
  /// The largest part right of the diagonal in the next row. `work` has room for the row.
  double largestInNextRow(T* work) const;

  /// Interchanges two candidates that are not yet eliminated: their rows, or rows and columns.
  void swapRows(Index i, Index j);
  void swapBoth(Index i, Index j);

  /// Moves the diagonal entry of a fetched column to the next place, and eliminates it.
  void takeSingle(Column<T>& column, bool negligible = false);
  /// The same for the 2×2 block of two columns.
  void takePair(Column<T>& first, Column<T>& second);
  /// Treats a candidate's row and column as zero.
  void takeZero(Index index);

  /// Eliminates those of the next `width` candidates that pass as planned, and returns how many.
  /// The open block may then be too large for any other move, until limitOpenBlock().
  Index takePlanned(const PivotRule& rule, double least, Index width);
  void limitOpenBlock();

  /// Applies the open block to the remaining candidates.
  void closeBlock();

 private:
  static constexpr Index largestBlock = 64;
  static constexpr Index largestPlannedBlock = 128;

  T& entry(Index i, Index j) const {
    return i >= j ? front_.lower.column(j)[i] : front_.upper.column(i)[j];
  }
  PivotProduct<T> openBlock(Trapezoid<T> left, Trapezoid<T> right) const {
    return {left.from(blockStart_), front_.pivots + blockStart_, right.from(blockStart_),
            front_.eliminated - blockStart_, mirror_.conjugate};
  }
  template <int W>
  SKEWSOLVE_INLINE void applyOpenBlock(T* y, Trapezoid<T> left, Trapezoid<T> right, Index index,
                                       Index begin) const;
  void noteGrowth(double term);
  void advance(Index count);

  Front<T>& front_;
  Form form_;
  Mirror mirror_;
  Index blockStart_;
  Tally tally_;
};

}  // namespace skewsolve::multifrontal
