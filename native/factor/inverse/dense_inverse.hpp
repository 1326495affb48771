// The part of the inverse that lies on one front's rows and columns.
#pragma once

#include "base/memory.hpp"
#include "factor/multifrontal/front.hpp"

namespace skewsolve::multifrontal {

/// A square block held as strips of 24 doubles, each column by column, which is the order in which
/// a product reads it. Rows of zeros above and below let every panel begin and end on a whole pack.
template <class T>
class StripMatrix {
 public:
  static constexpr Index height = 24 / widthOf(fieldOf<T>);
  static constexpr Index quantum = 8;

  StripMatrix() = default;
  /// Row `pivots` begins a pack. It has no memory until some is attached.
  StripMatrix(Index order, Index pivots)
      : order_(order), margin_((quantum - pivots % quantum) % quantum) {}

  Index order() const { return order_; }
  /// Where row i stands among the padded rows.
  Index padded(Index i) const { return i + margin_; }
  Index strips() const { return (padded(order_) + quantum + height - 2) / height; }
  Size size() const { return Size{strips()} * height * order_; }
  void attach(T* data) { data_ = data; }

  T* strip(Index s) const { return data_ + Size{s} * height * order_; }
  /// Entry (i, j) is row(i)[j·height].
  T* row(Index i) const { return strip(padded(i) / height) + padded(i) % height; }
  T& operator()(Index i, Index j) const { return row(i)[Size{j} * height]; }

 private:
  T* data_ = nullptr;
  Index order_ = 0;
  Index margin_ = 0;
};

/// With F = L·D·Rᵀ, the inverse Z has rows that follow the columns of F. `sides` is Z, and in the
/// general form also Zᵀ. They come holding the entries outside the front's pivots, and zeros
/// elsewhere, and are completed.
template <class T>
void completeInverse(const Front<T>& front, Form form, const StripMatrix<T>* sides);

}  // namespace skewsolve::multifrontal
