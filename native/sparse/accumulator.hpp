// One sparse row or column, held densely while its terms are added.
#pragma once

#include <algorithm>
#include <utility>

#include "base/memory.hpp"

namespace skewsolve {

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
  void add(Index label, T amount) {
    labels_[count_] = label;
    count_ += std::exchange(listed_[label], Listed::yes) == Listed::no ? 1 : 0;
    value_[label] += amount;
  }
  void subtract(Index label, T amount) { add(label, -amount); }
  void sortLabels() { std::sort(labels_.data(), labels_.data() + count_); }

  /// Calls visit(label, value) for each listed label, and leaves none.
  template <class Visit>
  void drain(const Visit& visit) {
    for (const Index label : *this) {
      listed_[label] = Listed::no;
      visit(label, std::exchange(value_[label], T{}));
    }
    count_ = 0;
  }
  void clear() {
    drain([](Index /*label*/, T /*value*/) {});
  }

 private:
  /// Wider than a byte, whose stores would be taken to alias everything else.
  enum class Listed : std::uint16_t { no, yes };

  Array<T> value_;
  Array<Listed> listed_;
  RawArray<Index> labels_;
  Size count_ = 0;
};

}  // namespace skewsolve
