// The pieces that the threshold eliminations build their rows and columns with.
#pragma once

#include <algorithm>
#include <numeric>

#include "factor/incomplete/factorizations.hpp"
#include "sparse/accumulator.hpp"

namespace skewsolve::incomplete {

/// An entry, or a block of them, that may be kept.
struct Candidate {
  Index label;
  double size;
};

/// Moves the `count` largest to the front, ties going to the lower label.
inline void largestFirst(Array<Candidate>& candidates, Index count) {
  std::nth_element(candidates.begin(), candidates.begin() + count, candidates.end(),
                   [](const Candidate& a, const Candidate& b) {
                     return a.size != b.size ? a.size > b.size : a.label < b.label;
                   });
}

inline void keepLargest(Array<Candidate>& candidates, Index cap) {
  if (static_cast<Size>(candidates.size()) <= cap) return;
  largestFirst(candidates, cap);
  candidates.resize(cap);
}

/// The order of elimination. Pivoting swaps labels here and never moves any entries.
struct PivotOrder {
  Permutation label;
  Permutation position;

  explicit PivotOrder(Index n) : label(n) {
    std::iota(label.begin(), label.end(), 0);
    position = label;
  }
  /// The label that was at `place` takes the chosen one's old place.
  void moveTo(Index chosen, Index place) {
    const Index displaced = label[place];
    std::swap(label[place], label[position[chosen]]);
    std::swap(position[chosen], position[displaced]);
  }
};

/// A pivot below this, in a matrix scaled to entries near 1, counts as vanished.
inline constexpr double vanishedPivot = 1e-14;
/// A pivot below this share of its diagonal entry is rounding error.
inline constexpr double lostPivot = 4 * std::numeric_limits<double>::epsilon();

}  // namespace skewsolve::incomplete
