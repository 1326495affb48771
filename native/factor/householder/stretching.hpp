// The way round dense rows, each of which would fill R (Grcar 1990; Adlers and Björck 2000).
//
// A row d·x = β is cut into k pieces, which new unknowns s link in a chain:
//   √k·d_p·x + γ·(s_p − s_(p−1)) = β/√k,   p = 1 … k,   s_0 = s_k = 0.
// The best s gives every piece the same residual, and their squares then add up to that of the row.
// So the stretched problem has the same least-squares solutions x, and the same nullity.
#pragma once

#include "factor/sections.hpp"

namespace skewsolve::householder {

class Stretching {
 public:
  /// Leaves every row whole.
  Stretching() = default;
  /// Cuts the dense rows of A, if it has some and they are few.
  explicit Stretching(const Pattern& a);
  /// A loaded one can spread and collect, but not stretch.
  Stretching(SectionReader& from, Index rows);
  void save(SectionWriter& to) const;

  bool isNeeded() const { return !firstPiece_.empty(); }
  /// How many rows the stretching adds, and so how many columns.
  Index links() const {
    return isNeeded() ? firstPiece_.back() - static_cast<Index>(firstPiece_.size() - 1) : 0;
  }

  /// The pieces of a row follow one another, and the links follow the columns of A.
  template <class T>
  Csr<T> stretch(const Csr<T>& a) const;

  /// The right-hand side of the stretched problem, and the adjoint of that isometry.
  template <class T>
  void spread(const T* b, Index rows, T* stretched) const;
  template <class T>
  void collect(const T* stretched, Index rows, T* b) const;

  Size bytes() const { return bytesOf(pieceOf_, firstPiece_); }

 private:
  /// The positions of a row's entries, piece by piece.
  Array<Index> byPiece(const Pattern& a, Index row) const;

  /// The piece that each column belongs to.
  Array<Index> pieceOf_;
  /// Row i becomes the rows from firstPiece_[i] up to firstPiece_[i + 1].
  Array<Index> firstPiece_;
};

}  // namespace skewsolve::householder
