#include "sparse/label_sorter.hpp"

#include <algorithm>

#include "kernels/simd.hpp"

namespace skewsolve {
namespace {

#ifdef SKEWSOLVE_VECTOR_TYPES
template <Index Width>
struct BlockOf {
  // NOLINTNEXTLINE(modernize-use-using): an alias would lose the attribute
  typedef Index Type __attribute__((vector_size(Width * sizeof(Index))));
};
#endif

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

void rankLabels(const Index* labels, Index count, Index* rank) {
  withSimd([=](auto lanes) SKEWSOLVE_KERNEL {
#ifdef SKEWSOLVE_VECTOR_TYPES
    constexpr Index width = 2 * decltype(lanes)::value;
    using Block = typename BlockOf<width>::Type;
    for (Index first = 0; first < count; first += width) {
      Block block;
      Block below{};
      std::memcpy(&block, labels + first, sizeof block);
      // A comparison gives −1 where it holds.
      for (Index j = 0; j < count; ++j) below -= labels[j] < block;
      std::memcpy(rank + first, &below, sizeof below);
    }
#else
    for (Index k = 0; k < count; ++k) {
      const auto isBelow = [&](Index label) { return label < labels[k]; };
      rank[k] = static_cast<Index>(std::count_if(labels, labels + count, isBelow));
    }
#endif
  });
}

void LabelSorter::sort(const Index* labels, Index count, Index* sorted) {
  // A scan of the upper level of bits must not cost more than the sort that it spares.
  constexpr Size labelsForAWord = Size{64} * 64;
  if (count <= mostRankedLabels) {
    Index rank[mostRankedLabels];
    rankLabels(labels, count, rank);
    for (Index k = 0; k < count; ++k) sorted[rank[k]] = labels[k];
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
