#include "factor/inverse/takahashi.hpp"

#include <array>
#include <numeric>

#include "base/interrupt.hpp"
#include "factor/inverse/dense_inverse.hpp"
#include "factor/multifrontal/schedule.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multifrontal {
namespace {

/// The entries that front f gives are those from start[f] up to start[f + 1].
struct EntriesByFront {
  EntriesByFront(const AssemblyTree& tree, const RawArray<InverseEntry>& given)
      : start(tree.fronts() + Size{2}), entries(given.size()) {
    const Array<Index> frontOf = frontsOfLabels(tree);
    const auto front = [&](const InverseEntry& entry) {
      return frontOf[std::min(entry.rowLabel, entry.columnLabel)];
    };
    for (const InverseEntry& entry : given) ++start[front(entry) + 2];
    std::partial_sum(start.begin(), start.end(), start.begin());
    for (const InverseEntry& entry : given) entries[start[front(entry) + 1]++] = entry;
  }

  Array<Index> start;
  RawArray<InverseEntry> entries;
};

/// Takes fronts one after another, each after its parent. A finished front copies into each child's
/// block what the child needs of it, and is then dropped.
template <class T>
class Descent {
 public:
  Descent(const Factors<T>& factors, const EntriesByFront& wanted, T* values,
          Array<RawArray<T>>& blocks)
      : factors_(factors),
        tree_(factors.analysis->tree),
        form_(factors.analysis->form),
        sides_(form_ == Form::general ? 2 : 1),
        wanted_(wanted),
        values_(values),
        blocks_(blocks),
        places_(Size{sides_} * tree_.labels()) {}

  void run(const Array<Index>& fronts) {
    for (auto at = fronts.rbegin(); at != fronts.rend(); ++at) {
      const Index f = *at;
      if (f % 16 == 0 || tree_.borderSize(f) > 100) checkInterrupt();
      if (tree_.parent[f] == none) {
        for (const StripMatrix<T>& z : allocate(f)) std::fill_n(z.strip(0), z.size(), T(0));
      }
      const Sides z = sidesOf(f);
      completeInverse(factors_.fronts[f], form_, z.data());
      for (int side = 0; side < sides_; ++side) {
        forEachLabel(f, side, 0, [&](Index k, Index label) { placeOf(side)[label] = k; });
      }
      for (Index k = wanted_.start[f]; k < wanted_.start[f + 1]; ++k) {
        const auto [columnLabel, rowLabel, slot] = wanted_.entries[k];
        values_[slot] = z[0](placeOf(sides_ - 1)[columnLabel], placeOf(0)[rowLabel]);
      }
      tree_.forEachChild(f, [&](Index child) { handDown(z, child); });
      recycle(blocks_[f]);
    }
  }

 private:
  /// The second is empty unless the form is general.
  using Sides = std::array<StripMatrix<T>, 2>;
  static constexpr Index height = StripMatrix<T>::height;
  /// In scalars. Smaller blocks are kept for the next fronts, since there are so many of those.
  static constexpr Size smallBlock = 4096;

  /// The place in the current front of each row label (side 0) or column label.
  Index* placeOf(int side) { return places_.data() + Size{side} * tree_.labels(); }

  template <class Body>
  void forEachLabel(Index f, int side, Index first, const Body& body) const {
    multifrontal::forEachLabel(tree_, f, factors_.fronts[f], side == 0, first, body);
  }

  Sides sidesOf(Index f) {
    Sides z;
    for (int side = 0; side < sides_; ++side) {
      z[side] = {factors_.fronts[f].order(), factors_.fronts[f].eliminated};
      z[side].attach(blocks_[f].data() + side * z[side].size());
    }
    return z;
  }

  Sides allocate(Index f) {
    const Front<T>& front = factors_.fronts[f];
    const Size size = sides_ * StripMatrix<T>(front.order(), front.eliminated).size();
    if (size <= smallBlock && !spare_.empty()) {
      blocks_[f] = std::move(spare_.back());
      spare_.pop_back();
    }
    // With room for a power of two, a kept block soon fits every small front that it meets.
    Size room = size;
    if (size <= smallBlock) {
      for (room = 64; room < size;) room *= 2;
    }
    if (static_cast<Size>(blocks_[f].size()) < size) blocks_[f] = RawArray<T>(room);
    return sidesOf(f);
  }

  void recycle(RawArray<T>& block) {
    if (static_cast<Size>(block.size()) <= smallBlock) spare_.push_back(std::move(block));
    discard(block);
  }

  void handDown(const Sides& parent, Index child) {
    const Sides z = allocate(child);
    const Index first = factors_.fronts[child].eliminated;
    const Index order = z[0].order();
    rows_.resize(order);
    columns_.resize(order);
    for (int side = 0; side < sides_; ++side) {
      const int other = sides_ - 1 - side;
      forEachLabel(child, other, first, [&](Index k, Index label) {
        rows_[k] = parent[side].row(placeOf(other)[label]);
      });
      forEachLabel(child, side, first, [&](Index k, Index label) {
        columns_[k] = Size{placeOf(side)[label]} * height;
      });
      const auto fillStrip = [&, &to = z[side]](int s) {
        const Index top = s * height - to.padded(0);
        const Index begin = std::max(first - top, 0);
        const Index end = std::min(order - top, height);
        T* const strip = to.strip(s);
        std::fill_n(strip, Size{begin == 0 && end == height ? first : order} * height, T(0));
        for (Size j = first; j < order; ++j) {
          const Size offset = columns_[j];
          for (Index t = begin; t < end; ++t) strip[j * height + t] = rows_[top + t][offset];
        }
      };
      if (partsFor(z[side].size()) > 1) {
        parallelFor(z[side].strips(), fillStrip);
      } else {
        for (Index s = 0; s < z[side].strips(); ++s) fillStrip(s);
      }
    }
  }

  const Factors<T>& factors_;
  const AssemblyTree& tree_;
  const Form form_;
  const int sides_;
  const EntriesByFront& wanted_;
  T* const values_;
  Array<RawArray<T>>& blocks_;
  Scratch<Index> places_;
  std::vector<RawArray<T>> spare_;
  /// Where the rows and the columns of a child's block lie in its parent's.
  RawArray<const T*> rows_;
  RawArray<Size> columns_;
};

}  // namespace

template <class T>
void computeInverseEntries(const Factors<T>& factors, const RawArray<InverseEntry>& entries,
                           T* values) {
  const AssemblyTree& tree = factors.analysis->tree;
  const EntriesByFront wanted(tree, entries);
  const Schedule schedule = makeSchedule(tree, threadCount());
  Array<RawArray<T>> blocks(tree.fronts());
  schedule.run(Toward::leaves, [&](Index task) {
    Descent<T>(factors, wanted, values, blocks).run(schedule.tasks[task].fronts);
  });
}

template void computeInverseEntries(const Factors<double>&, const RawArray<InverseEntry>&, double*);
template void computeInverseEntries(const Factors<Complex>&, const RawArray<InverseEntry>&,
                                    Complex*);

}  // namespace skewsolve::multifrontal
