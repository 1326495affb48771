// What the indexed layouts share: starting a product, sharing it among threads and ending it.
#pragma once

#include <algorithm>

#include "kernels/vector.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve {

template <class T>
int partsForProduct(Size multiplications, Index rows) {
  return partsFor((3 * multiplications + 2 * Size{rows}) * widthOf(fieldOf<T>));
}

/// y = α·(constant + shift)·x + β·z, in the rows from `begin` to before `end`.
template <class T>
void startProduct(const Product& product, double constant, Index begin, Index end) {
  constexpr Size width = widthOf(fieldOf<T>);
  const Size offset = begin * width;
  const Size length = (end - begin) * width;
  const double factor = product.alpha * (constant + product.shift);
  Combination start{product.y + offset};
  if (factor != 0) start.add(factor, product.x + offset);
  if (product.z != nullptr) start.add(product.beta, product.z + offset);
  if (start.terms > 0) {
    combine(fieldOf<T>, length, start);
  } else {
    std::fill_n(start.y, length, 0.0);
  }
}

/// Private sums for the entries of y that a part adds to but does not own.
template <class T>
class Spills {
 public:
  struct Range {
    Index begin;
    Index end;
  };

  template <class RangeOfPart>
  Spills(int parts, const RangeOfPart& rangeOf) : parts_(parts), sums_(layOut(rangeOf)) {}

  Range range(int part) const { return range_[part]; }

  /// The part's sums, set to zero. Element 0 stands for the start of its range.
  T* open(int part) {
    T* sums = sums_.data() + offset_[part];
    std::fill_n(sums, range_[part].end - range_[part].begin, T{});
    return sums;
  }

  /// Adds the sums to y, and measures it if the product asks.
  Sums finish(const Product& product, Index length) {
    constexpr Size width = widthOf(fieldOf<T>);
    for (int part = 0; part < parts_; ++part) {
      const auto [begin, end] = range_[part];
      if (begin == end) continue;
      double* y = product.y + begin * width;
      combine(fieldOf<T>, (end - begin) * width,
              Combination{y}.add(1, y).add(1, doubles(sums_.data() + offset_[part])));
    }
    return product.reduce ? measure(fieldOf<T>, length * width, product.w, product.y) : Sums{};
  }

 private:
  template <class RangeOfPart>
  Size layOut(const RangeOfPart& rangeOf) {
    Size total = 0;
    for (int part = 0; part < parts_; ++part) {
      range_[part] = rangeOf(part);
      offset_[part] = total;
      total += range_[part].end - range_[part].begin;
    }
    return total;
  }

  int parts_;
  std::array<Range, maxThreads> range_;
  std::array<Size, maxThreads> offset_;
  Scratch<T> sums_;
};

}  // namespace skewsolve
