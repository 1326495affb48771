// The numeric phase: assembles and factors the fronts from the leaves up.
#pragma once

#include "factor/multifrontal/assembly_tree.hpp"
#include "factor/multifrontal/front.hpp"

namespace skewsolve::multifrontal {

/// Hands out consecutive pieces that never move. Delayed pivots can make it outgrow its estimate.
template <class T>
class Arena {
 public:
  void expect(Size count) { nextChunk_ = count; }

  T* take(Size count) {
    if (chunks_.empty() || used_ + count > static_cast<Size>(chunks_.back().size())) {
      chunks_.emplace_back(std::max(count, nextChunk_));
      capacity_ += static_cast<Size>(chunks_.back().size());
      nextChunk_ = capacity_ / 8;
      used_ = 0;
    }
    return chunks_.back().data() + std::exchange(used_, used_ + count);
  }
  /// Takes back the end of the latest piece.
  void giveBack(Size count) { used_ -= count; }

  Size bytes() const { return capacity_ * static_cast<Size>(sizeof(T)); }

 private:
  std::vector<RawArray<T>> chunks_;
  Size used_ = 0;
  Size capacity_ = 0;
  Size nextChunk_ = 0;
};

/// The memory behind the fronts of one task.
template <class T>
struct FrontStorage {
  Arena<T> lower;
  Arena<T> upper;
  Arena<Pivot<Wide<T>>> pivots;
  Arena<Index> labels;
  Tally tally;
  Size delays = 0;

  Size bytes() const { return lower.bytes() + upper.bytes() + pivots.bytes() + labels.bytes(); }
};

template <class T>
struct FactoredFronts {
  Array<Front<T>> fronts;
  std::vector<FrontStorage<T>> storage;

  Tally tally() const {
    Tally total;
    for (const FrontStorage<T>& part : storage) total.add(part.tally);
    return total;
  }
  double growth() const { return tally().growth; }
};

/// The scaled matrix by labels, each entry filed under the smaller of its two. Rows are unsorted.
template <class T>
struct Arrowheads {
  /// Row j lists column j from the diagonal down.
  Csr<T> lower;
  /// Row i lists row i right of the diagonal, in the general form only.
  Csr<T> upper;
};

/// Every entry must lie within the tree's fronts.
template <class T>
FactoredFronts<T> factorFronts(const AssemblyTree& tree, const Arrowheads<Wide<T>>& entries,
                               const PivotRule& rule);

}  // namespace skewsolve::multifrontal
