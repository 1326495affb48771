// What the indexed layouts share: cutting rows among threads, and ending a scattered product.
#pragma once

#include <algorithm>

#include "kernels/vector.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve {

/// The first row of a part, such that the parts hold about equal numbers of rows plus entries.
inline Index firstRowOf(const Pattern& a, int part, int parts) {
  const Size share = (Size{a.entries()} + a.rows) * part / parts;
  const Index* start = a.start.data();
  const auto isBefore = [&](const Index& entry) { return entry + (&entry - start) < share; };
  return static_cast<Index>(std::partition_point(start, start + a.rows, isBefore) - start);
}

template <class T>
int partsForProduct(const Csr<T>& a, Size usesOfAnEntry) {
  return partsFor((3 * usesOfAnEntry * a.entries() + 2 * Size{a.rows}) * widthOf(fieldOf<T>));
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
