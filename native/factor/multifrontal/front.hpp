// The partial factorization of one dense frontal matrix, F = L·D·Rᵀ + the Schur complement.
#pragma once

#include "kernels/dense_block.hpp"
#include "sparse/structure.hpp"

namespace skewsolve::multifrontal {

/// How R relates to L, and which pivots there are.
enum class Form {
  /// R is a factor of its own; 1×1 pivots with row interchanges.
  general,
  /// R = conj(L); positive 1×1 pivots in the given order.
  definite,
  /// R = conj(L); 1×1 and 2×2 pivots.
  hermitian,
  /// R = L; 1×1 and 2×2 pivots.
  symmetric,
  /// R = L; 2×2 pivots.
  skew,
};

inline Mirror mirrorOf(Form form) {
  return {form == Form::skew, form == Form::definite || form == Form::hermitian};
}

/// A symmetric matrix may have no pivot at all that passes a threshold above one half.
inline double highestThreshold(Form form) {
  return form == Form::hermitian || form == Form::symmetric ? 0.5 : 1;
}

enum class Search {
  /// The threshold bounds L.
  threshold,
  /// In the general form it bounds R too. In the others R mirrors L, so it always does.
  rook,
  /// In the skew form: take the largest entry of the next two columns, which does not bound L.
  bunch,
};

struct PivotRule {
  Form form;
  /// No entry of L may exceed 1/threshold.
  double threshold;
  /// The planned pivot is tried if it is at least this share of the best in its column.
  double loyalty;
  Search search;
  /// A column with no larger entry counts as zero in the rank. The matrix is scaled to about 1.
  double negligible;
  /// In the general form: candidates that depend on others may be dropped, and the rest factored.
  bool trims = false;
};

/// Of a front only the rows and columns that may become pivots are held here. T is the scalar of
/// L and R, in either precision; D is always kept in double.
template <class T>
struct Front {
  /// The candidate columns on and below the diagonal; afterwards L, without its unit diagonal.
  Trapezoid<T> lower;
  /// The candidate rows right of the diagonal, transposed; afterwards R. The same storage as
  /// `lower` in every form but the general one.
  Trapezoid<T> upper;
  /// Which row and column of the matrix each candidate is. Again one array unless general.
  Index* rowLabel = nullptr;
  Index* columnLabel = nullptr;
  Pivot<Wide<T>>* pivots = nullptr;
  Index candidates = 0;
  /// The candidates from here on found no stable pivot, and are delayed to the parent.
  Index eliminated = 0;

  Index order() const { return lower.rows; }
};

/// What an elimination put in L and R.
struct Tally {
  Size nonzeros = 0;
  /// The largest term |l|·|d|·|r| that a pivot subtracts from an entry; rounding errors are in
  /// proportion to it. It is not measured in the definite form, where nothing grows.
  double growth = 0;
  /// The dependent candidates that were dropped.
  Index trimmed = 0;

  void add(const Tally& other) {
    nonzeros += other.nonzeros;
    trimmed += other.trimmed;
    growth = std::max(growth, other.growth);
  }
};

/// Eliminates as many candidates as is stable, which is all of them if the front has no other
/// rows, and updates the rest.
template <class T>
Tally eliminate(Front<T>& front, const PivotRule& rule);

}  // namespace skewsolve::multifrontal
