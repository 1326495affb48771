// Sorts the distinct columns of a row without a branch on any comparison, since a sort by
// comparisons costs a sparse product more than its arithmetic.
#pragma once

#include "base/memory.hpp"

namespace skewsolve {

/// The most labels that rankLabels() is the fastest way for.
inline constexpr Index mostRankedLabels = 128;

inline constexpr Index labelBlock = 16;

/// rank[k] becomes the number of labels below labels[k]. Both arrays are taken in whole blocks, so
/// they must have room for `count` rounded up to a multiple of labelBlock.
void rankLabels(const Index* labels, Index count, Index* rank);

class LabelSorter {
 public:
  /// For labels from 0 to n − 1.
  explicit LabelSorter(Index n) : n_(n) {}

  /// The labels must be distinct, and must not overlap `sorted`. They are read as by rankLabels().
  void sort(const Index* labels, Index count, Index* sorted);

 private:
  void sortByBits(const Index* labels, Index count, Index* sorted);

  Index n_;
  /// One bit for each label, and one for each word of those. All are clear between calls.
  Array<std::uint64_t> labelBits_;
  Array<std::uint64_t> wordBits_;
};

}  // namespace skewsolve
