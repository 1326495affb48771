// The numeric phase: assembles and factors the fronts from the leaves up.
#pragma once

#include "factor/multifrontal/front.hpp"
#include "factor/multifrontal/schedule.hpp"

namespace skewsolve::multifrontal {

/// Hands out pieces of memory as they are needed: a large one by itself, and small ones in turn
/// from a chunk. Delayed pivots can make it outgrow its estimate.
template <class T>
class Arena {
 public:
  /// The total of the small pieces.
  void expect(Size count) { expected_ = count; }

  T* take(Size count) {
    latestIsLarge_ = count >= largePiece;
    if (latestIsLarge_) return large_.emplace_back(count).data();
    if (chunks_.empty() || used_ + count > static_cast<Size>(chunks_.back().size())) {
      const Size wanted = expected_ > taken_ ? expected_ - taken_ : taken_ / 8;
      chunks_.emplace_back(std::clamp(wanted, count, 32 * largePiece));
      used_ = 0;
    }
    taken_ += count;
    return chunks_.back().data() + std::exchange(used_, used_ + count);
  }
  /// Takes over a piece that was filled elsewhere.
  T* adopt(RawArray<T> piece) { return large_.emplace_back(std::move(piece)).data(); }

  /// Takes back the end of the latest piece, which may move the rest.
  void giveBack(T*& piece, Size count) {
    if (!latestIsLarge_) {
      used_ -= count;
      taken_ -= count;
    } else if (RawArray<T>& whole = large_.back(); 16 * count > static_cast<Size>(whole.size())) {
      whole = RawArray<T>(whole.begin(), whole.end() - count);
      piece = whole.data();
    }
  }

  Size bytes() const {
    Size total = 0;
    for (const RawArray<T>& chunk : chunks_) total += bytesOf(chunk);
    for (const RawArray<T>& piece : large_) total += bytesOf(piece);
    return total;
  }

 private:
  std::vector<RawArray<T>> chunks_;
  std::vector<RawArray<T>> large_;
  bool latestIsLarge_ = false;
  Size used_ = 0;
  Size taken_ = 0;
  Size expected_ = 0;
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
