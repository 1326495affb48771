// An order in which threads can take the rows of a banded matrix, although each row writes to its
// columns. It depends on the pattern alone, so the number of threads never changes a result.
#pragma once

#include <vector>

#include "base/interrupt.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::multigrid {

/// The positions, in a row of a square matrix, of the columns that come before that row: those
/// left of the diagonal from `first`, and those from `beyond`, in the next chunk, to the `end`.
struct EarlierEntries {
  Index first;
  Index diagonal;
  Index beyond;
  Index end;

  Index count() const { return diagonal - first + end - beyond; }
  /// Calls visit(position, to++). The nearest column comes last, since a sweep has to wait for it.
  template <class Visit>
  void forEach(Index to, const Visit& visit) const {
    for (Index p = beyond; p < end; ++p) visit(p, to++);
    for (Index p = first; p < diagonal; ++p) visit(p, to++);
  }
};

/// Ranges of rows, of which only neighbours share a column. The even ones come first, and then the
/// odd ones. A matrix that is small or not banded is a single chunk.
class Chunks {
 public:
  /// `weight` is the count of numbers in an entry. A square matrix is taken to have its diagonal.
  Chunks(const Pattern& a, Size weight);

  /// Calls body(begin, end, odd) for each chunk; with `backward`, for the odd ones first.
  template <class Body>
  void run(bool backward, const Body& body) const {
    const auto count = static_cast<int>(start_.size()) - 1;
    if (count == 1) return body(start_[0], start_[1], false);
    const int half = count / 2;
    const int parts = std::min(half, threadCount());
    for (const bool odd : {backward, !backward}) {
      parallelFor(parts, [&](int part) {
        for (int pair = half * part / parts; pair < half * (part + 1) / parts; ++pair) {
          const int chunk = 2 * pair + (odd ? 1 : 0);
          body(start_[chunk], start_[chunk + 1], odd);
        }
      });
    }
  }

  /// Calls visit(i, earlier) for each row, in the order of a forward run.
  template <class Visit>
  void forEarlierEntries(const Pattern& a, const Visit& visit) const {
    run(false, [&](Index begin, Index end, bool odd) {
      const Index* column = a.column.data();
      for (Index i = begin; i < end; ++i) {
        if (i % 4096 == 0) checkInterrupt();
        EarlierEntries earlier{a.start[i], a.start[i], a.start[i + 1], a.start[i + 1]};
        auto& [first, diagonal, beyond, last] = earlier;
        while (diagonal < last && column[diagonal] < i) ++diagonal;
        while (!odd && first < diagonal && column[first] < begin) ++first;
        while (odd && beyond > diagonal && column[beyond - 1] >= end) --beyond;
        visit(i, earlier);
      }
    });
  }

  /// The strict lower triangle in that order. Its rows are not sorted.
  Pattern earlierPattern(const Pattern& a) const;

 private:
  std::vector<Index> start_;
};

}  // namespace skewsolve::multigrid
