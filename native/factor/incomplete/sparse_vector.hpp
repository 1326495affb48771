// The pieces that the threshold eliminations build their rows and columns with.
#pragma once

#include <algorithm>
#include <numeric>

#include "factor/incomplete/factorizations.hpp"

namespace skewsolve::incomplete {

/// A sparse accumulator (Gilbert, Moler and Schreiber 1992): dense values, zero but at the listed
/// labels.
template <class T>
class Accumulator {
 public:
  explicit Accumulator(Index n) : value_(n), listed_(n), labels_(Size{n} + 1) {}

  const Index* begin() const { return labels_.data(); }
  const Index* end() const { return labels_.data() + count_; }
  bool has(Index label) const { return listed_[label] == Listed::yes; }
  T operator[](Index label) const { return value_[label]; }
  /// The value of a label that is listed.
  T& at(Index label) { return value_[label]; }

  /// Lists a label that was not.
  void insert(Index label, T value) {
    listed_[label] = Listed::yes;
    labels_[count_++] = label;
    value_[label] = value;
  }
  /// Lists the label if need be, without a branch: no predictor could guess it.
  void subtract(Index label, T amount) {
    labels_[count_] = label;
    count_ += std::exchange(listed_[label], Listed::yes) == Listed::no ? 1 : 0;
    value_[label] -= amount;
  }
  void clear() {
    for (const Index label : *this) {
      listed_[label] = Listed::no;
      value_[label] = T{};
    }
    count_ = 0;
  }

 private:
  /// Wider than a byte, whose stores would be taken to alias everything else.
  enum class Listed : std::uint16_t { no, yes };

  Array<T> value_;
  Array<Listed> listed_;
  RawArray<Index> labels_;
  Size count_ = 0;
};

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

}  // namespace skewsolve::incomplete
