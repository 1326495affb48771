// Sorts the distinct columns of a row without a branch on any comparison, since a sort by
// comparisons costs a sparse product more than its arithmetic.
#pragma once

#include "base/memory.hpp"

namespace skewsolve {

class LabelSorter {
 public:
  /// For labels from 0 to n − 1.
  explicit LabelSorter(Index n) : n_(n) {}

  /// The labels must be distinct, and must not overlap `sorted`.
  void sort(const Index* labels, Index count, Index* sorted);

 private:
  void sortByBits(const Index* labels, Index count, Index* sorted);

  Index n_;
  /// One bit for each label, and one for each word of those. All are clear between calls.
  Array<std::uint64_t> labelBits_;
  Array<std::uint64_t> wordBits_;
};

}  // namespace skewsolve
