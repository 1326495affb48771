// Sets that can be joined, by union and find with path halving (Tarjan and van Leeuwen 1984).
#pragma once

#include <algorithm>
#include <numeric>

#include "base/memory.hpp"

namespace skewsolve {

class DisjointSets {
 public:
  explicit DisjointSets(Index count) : leader_(count) {
    std::iota(leader_.begin(), leader_.end(), 0);
  }

  /// The least member of the set that holds i.
  Index find(Index i) {
    while (leader_[i] != i) i = leader_[i] = leader_[leader_[i]];
    return i;
  }
  /// Takes and returns what find() does.
  Index join(Index first, Index second) {
    return leader_[std::max(first, second)] = std::min(first, second);
  }
  /// find() for every member.
  Array<Index> leaders() && {
    for (Index& first : leader_) first = leader_[first];
    return std::move(leader_);
  }

 private:
  Array<Index> leader_;
};

}  // namespace skewsolve
