// Where each of a list of entries lands in compressed rows, so that new values need no sorting.
#pragma once

#include <memory>

#include "sparse/matrix.hpp"

namespace skewsolve {

/// It never changes, so every matrix with these positions can share it, on any thread.
class ScatterMap {
 public:
  /// Entry k is at (row[k], column[k]), which must be in range. With a mirror, an entry off the
  /// diagonal also stands for the one opposite.
  ScatterMap(Index rows, Index cols, const RawArray<Index>& row, const RawArray<Index>& column,
             std::optional<Mirror> mirror = std::nullopt);
  /// For values that come in the order of the pattern itself.
  explicit ScatterMap(std::shared_ptr<const Pattern> pattern);

  /// How many values it takes.
  Size count() const { return count_; }
  /// Every position, whatever its value.
  const std::shared_ptr<const Pattern>& pattern() const { return pattern_; }
  Size bytes() const { return pattern_->bytes() + bytesOf(slot_, mirrorSlot_); }

  /// Values at one position are added up in their order. Zeros stay.
  template <class T>
  Csr<T> scatter(const T* values) const;

 private:
  std::shared_ptr<const Pattern> pattern_;
  Size count_;
  std::optional<Mirror> mirror_;
  /// The place of each entry in the pattern. Empty if that is the entry's own number.
  RawArray<Index> slot_;
  /// With a mirror, the place opposite each entry.
  RawArray<Index> mirrorSlot_;
};

inline bool isSamePattern(const Pattern& a, const Pattern& b) {
  return a.cols == b.cols && a.start == b.start && a.column == b.column;
}

/// A with a zero at each further position of a pattern that contains A's.
template <class T>
Csr<T> paddedTo(const Pattern& pattern, const Csr<T>& a);

}  // namespace skewsolve
