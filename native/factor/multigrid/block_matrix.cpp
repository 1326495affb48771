#include "factor/multigrid/block_matrix.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "base/interrupt.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multigrid {
namespace {

/// The rows of A that make up one row of blocks.
template <int B>
class RowGroup {
 public:
  RowGroup(const Csr<double>& a, const Array<Index>& slot, Index blockRow) : a_(a), slot_(slot) {
    auto i = static_cast<Index>(
        slot.empty() ? Size{blockRow} * B
                     : std::lower_bound(slot.begin(), slot.end(), blockRow * B) - slot.begin());
    for (; i < a.rows && slotOf(i) / B == blockRow; ++i) {
      begin_[slotOf(i) % B] = a.start[i];
      end_[slotOf(i) % B] = a.start[i + 1];
    }
  }

  /// The number of blocks if none has a hole, as is usual, or else −1.
  Index fullBlocks() const {
    const Index* first = a_.column.data() + begin_[0];
    const Index length = end_[0] - begin_[0];
    bool full = length % B == 0;
    for (int r = 1; r < B && full; ++r) {
      full = std::equal(first, first + length, a_.column.data() + begin_[r],
                        a_.column.data() + end_[r]);
    }
    for (Index k = 0; k < length && full; k += B) {
      full = slotOf(first[k]) % B == 0 && slotOf(first[k + B - 1]) == slotOf(first[k]) + B - 1;
    }
    return full ? length / B : -1;
  }

  void copyFull(Index* column, Block<B>* value) const {
    for (Index k = 0; k < end_[0] - begin_[0]; k += B, ++value) {
      *column++ = slotOf(a_.column[begin_[0] + k]) / B;
      for (int r = 0; r < B; ++r) {
        for (int c = 0; c < B; ++c) value->at[r][c] = a_.value[begin_[r] + k + c];
      }
    }
  }

  /// Calls visit(column, block) from left to right.
  template <class Visit>
  void merge(const Visit& visit) const {
    for (std::array<Index, B> next = begin_; next != end_;) {
      Index column = maxIndex;
      for (int r = 0; r < B; ++r) {
        if (next[r] < end_[r]) column = std::min(column, slotOf(a_.column[next[r]]) / B);
      }
      Block<B> block{};
      for (int r = 0; r < B; ++r) {
        for (Index& p = next[r]; p < end_[r] && slotOf(a_.column[p]) - column * B < B; ++p) {
          block.at[r][slotOf(a_.column[p]) - column * B] = a_.value[p];
        }
      }
      visit(column, block);
    }
  }

 private:
  Index slotOf(Index i) const { return slot_.empty() ? i : slot_[i]; }

  const Csr<double>& a_;
  const Array<Index>& slot_;
  std::array<Index, B> begin_{};
  std::array<Index, B> end_{};
};

/// Turns the lengths of the rows, in start[1 …], into their starts, and makes room for them.
template <class E>
void allocateRows(Csr<E>& a) {
  checkedIndex(std::accumulate(a.start.begin(), a.start.end(), Size{0}), "stored entries");
  std::partial_sum(a.start.begin(), a.start.end(), a.start.begin());
  a.column.resize(a.entries());
  a.value.resize(a.entries());
}

}  // namespace

template <class E>
Csr<E> inBlocks(Csr<ScalarOf<E>> a, const Array<Index>& slot, Index rows, Index cols) {
  if constexpr (orderOf<E> == 1) {
    return a;
  } else {
    Csr<E> blocks(rows, cols);
    blocks.start.resize(Size{rows} + 1);
    Array<std::uint8_t> full(rows);
    const auto forEachGroup = [&](const auto& body) {
      parallelRanges(rows, a.entries(), [&](Size begin, Size end) {
        for (auto i = static_cast<Index>(begin); i < end; ++i) {
          if (i % 1024 == 0) checkInterrupt();
          body(i, RowGroup<orderOf<E>>(a, slot, i));
        }
      });
    };
    forEachGroup([&](Index i, const auto& group) {
      Index count = group.fullBlocks();
      full[i] = count >= 0;
      if (count < 0) {
        count = 0;
        group.merge([&](Index /*column*/, const E& /*block*/) { ++count; });
      }
      blocks.start[i + 1] = count;
    });
    allocateRows(blocks);
    forEachGroup([&](Index i, const auto& group) {
      Index* column = blocks.column.data() + blocks.start[i];
      E* value = blocks.value.data() + blocks.start[i];
      if (full[i]) return group.copyFull(column, value);
      group.merge([&](Index j, const E& block) { *column++ = j, *value++ = block; });
    });
    return blocks;
  }
}

template <class E>
Csr<E> adjointOf(const Csr<E>& a) {
  if constexpr (orderOf<E> == 1) {
    return transpose(a, true);
  } else {
    Csr<double> positions;
    static_cast<Pattern&>(positions) = a;
    positions.value.resize(a.entries());
    std::iota(positions.value.begin(), positions.value.end(), 0.0);
    positions = transpose(positions);
    Csr<E> adjoint;
    adjoint.value.reserve(a.entries());
    for (const double p : positions.value) {
      adjoint.value.push_back(conj(a.value[static_cast<Index>(p)]));
    }
    static_cast<Pattern&>(adjoint) = std::move(static_cast<Pattern&>(positions));
    return adjoint;
  }
}

template <class E>
Csr<E> mirrored(const Csr<E>& lower) {
  Csr<E> a(lower.rows, lower.rows);
  a.start.resize(Size{a.rows} + 1);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index p = lower.start[i]; p < lower.start[i + 1]; ++p) {
      a.start[i + 1] += lower.column[p] <= i;
      a.start[lower.column[p] + 1] += lower.column[p] < i;
    }
  }
  allocateRows(a);
  Array<Index> next(a.start);
  const auto put = [&](Index i, Index j, const E& entry) {
    a.column[next[i]] = j;
    a.value[next[i]++] = entry;
  };
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 1024 == 0) checkInterrupt();
    for (Index p = lower.start[i]; p < lower.start[i + 1] && lower.column[p] <= i; ++p) {
      const Index j = lower.column[p];
      E entry = lower.value[p];
      if (j < i) {
        put(j, i, conj(entry));
      } else {
        entry += conj(entry);
        entry = 0.5 * entry;
      }
      put(i, j, entry);
    }
  }
  return a;
}

template <class E>
Array<E> diagonalBlocks(const Csr<E>& a) {
  Array<E> diagonal(a.rows);
  parallelRanges(a.rows, a.entries(), [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) {
      Index at = a.start[i];
      while (at < a.start[i + 1] && a.column[at] < i) ++at;
      if (at < a.start[i + 1] && a.column[at] == i) diagonal[i] = a.value[at];
    }
  });
  return diagonal;
}

// NOLINTBEGIN(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E)                                                 \
  template Csr<E> inBlocks(Csr<ScalarOf<E>>, const Array<Index>&, Index, Index); \
  template Csr<E> adjointOf(const Csr<E>&);                                      \
  template Csr<E> mirrored(const Csr<E>&);                                       \
  template Array<E> diagonalBlocks(const Csr<E>&);
// NOLINTEND(bugprone-macro-parentheses)
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)

}  // namespace skewsolve::multigrid
