// Left-looking sparse L·D·Lᵀ or L·D·L* with pivots of order 1 and 2 (Li, Saad and Chow 2003;
// Lau 2009, §2.4). The callers choose the pivots and what to drop.
#pragma once

#include "factor/incomplete/dense_columns.hpp"
#include "factor/incomplete/ldu.hpp"
#include "factor/incomplete/sparse_vector.hpp"
#include "factor/incomplete/term_link.hpp"

namespace skewsolve::incomplete {

/// A column of the Schur complement, over the rows not yet eliminated.
template <class T>
struct SchurColumn {
  explicit SchurColumn(Index n) : entries(n) {}

  Index label = 0;
  T diagonal{};
  /// Zero on the diagonal.
  Accumulator<T> entries;
  /// The entry that weighs most in the search for a pivot; of size 0 if there is none.
  Candidate largest{};
};

enum class Norm { one, two };

template <class T>
class Crout {
 public:
  /// `mirror` gives A's entries from those opposite.
  Crout(const Csr<T>& a, Mirror mirror);

  Index remaining() const { return a_.rows - done_; }
  Index entries() const { return columns_.entries(); }
  /// The label that is `ahead` places from being eliminated.
  Index next(Index ahead = 0) const { return order_.label[done_ + ahead]; }
  Index position(Index label) const { return order_.position[label]; }
  bool isDense(Index label) const { return dense_.has(label); }

  void build(SchurColumn<T>& column, Index label);
  void findLargest(SchurColumn<T>& column) const;

  /// Takes a pivot, and turns the columns into those of L.
  void divide(SchurColumn<T>& column, T pivot);
  void divide(SchurColumn<T>& first, SchurColumn<T>& second, const Block2<T>& pivot);

  double norm(const SchurColumn<T>& column, Norm kind) const;
  /// Zeroes the entries up to `least` in size, and all but the `cap` largest.
  void drop(SchurColumn<T>& column, double least, Index cap);

  /// Adds what is left of divided columns to L.
  void store(const SchurColumn<T>& column, T pivot);
  void store(const SchurColumn<T>& first, const SchurColumn<T>& second, const Block2<T>& pivot);

  /// Sets `lower`, `upper` and the fill, and adds the pivot order to the frame.
  void finish(Ldu<T>& ldu);

 private:
  using Terms = TermLink<T>;
  /// The entries of a column of L that were in rows still to be eliminated when it was last read.
  struct Span {
    Index begin;
    Index end;
  };
  static constexpr Index none = -1;

  bool eliminated(Index label) const { return order_.position[label] < done_; }
  T opposite(T entry) const { return mirror_.conjugate ? conj(entry) : entry; }
  void subtract(Accumulator<T>& entries, Index source, T coefficient);
  void retire(Index label);
  void addTerm(Index label, Index source, T coefficient);
  void appendColumn(const SchurColumn<T>& column);

  const Csr<T>& a_;
  Mirror mirror_;
  PivotOrder order_;
  Index done_ = 0;
  DenseColumns dense_;
  /// Row s is column s of L, by label.
  Csr<T> columns_;
  Array<Span> live_;
  RawArray<Terms> terms_;
  Array<Index> firstTerm_;
  Index freeTerm_ = none;
  Array<Candidate> kept_;
};

}  // namespace skewsolve::incomplete
