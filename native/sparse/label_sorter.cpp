#include "sparse/label_sorter.hpp"

#include <algorithm>

#include "kernels/simd.hpp"

namespace skewsolve {
namespace {

constexpr Index mostRanked = 128;

/// A label's place is the number of smaller ones, which SIMD counts for a block of labels at once.
void sortByRanks(const Index* labels, Index count, Index* sorted) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr Index width = 2 * decltype(lanes)::value;
    for (Index first = 0; first < count; first += width) {
      const Index filled = std::min(width, count - first);
      Index block[width];
      Index rank[width] = {};
      for (Index k = 0; k < width; ++k) block[k] = k < filled ? labels[first + k] : 0;
      for (Index j = 0; j < count; ++j) {
        const Index other = labels[j];
#ifdef SKEWSOLVE_VECTOR_TYPES
#pragma GCC unroll 1  // Unrolled, it would no longer be vectorized.
#endif
        for (Index k = 0; k < width; ++k) rank[k] += other < block[k] ? 1 : 0;
      }
      for (Index k = 0; k < filled; ++k) sorted[rank[k]] = block[k];
    }
  });
}

/// Calls visit(k) for each set bit k, from the lowest, and clears the word.
template <class Visit>
void drainBits(std::uint64_t& word, const Visit& visit) {
  for (std::uint64_t bits = std::exchange(word, 0); bits != 0; bits &= bits - 1) {
#if defined(__GNUC__) || defined(__clang__)
    visit(__builtin_ctzll(bits));
#else
    Index lowest = 0;
    while ((bits >> lowest & 1) == 0) ++lowest;
    visit(lowest);
#endif
  }
}

}  // namespace

void LabelSorter::sort(const Index* labels, Index count, Index* sorted) {
  // A scan of the upper level of bits must not cost more than the sort that it spares.
  constexpr Size labelsForAWord = Size{64} * 64;
  if (count <= mostRanked) {
    sortByRanks(labels, count, sorted);
  } else if (n_ / labelsForAWord < 16 * Size{count}) {
    sortByBits(labels, count, sorted);
  } else {
    std::sort(sorted, std::copy_n(labels, count, sorted));
  }
}

void LabelSorter::sortByBits(const Index* labels, Index count, Index* sorted) {
  labelBits_.resize(n_ / 64 + 1);
  wordBits_.resize(n_ / 64 / 64 + 1);
  for (Index k = 0; k < count; ++k) {
    const auto label = static_cast<std::uint32_t>(labels[k]);
    labelBits_[label / 64] |= std::uint64_t{1} << label % 64;
    wordBits_[label / 64 / 64] |= std::uint64_t{1} << label / 64 % 64;
  }
  for (Index upper = 0, end = static_cast<Index>(wordBits_.size()); upper < end; ++upper) {
    if (wordBits_[upper] == 0) continue;
    drainBits(wordBits_[upper], [&](Index bit) {
      const Index word = 64 * upper + bit;
      drainBits(labelBits_[word], [&](Index k) { *sorted++ = 64 * word + k; });
    });
  }
}

}  // namespace skewsolve
