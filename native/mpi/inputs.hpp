// Checked arguments that the bindings of the MPI addon have in common.
#pragma once

#include "binding/arguments.hpp"
#include "mpi/world.hpp"

namespace skewsolve::mpi {

inline void require(bool condition, const char* expected) {
  if (!condition) fail(code::invalidArgument, "A native call expected ", expected, ".");
}

/// An Int32Array of positions below `limit`.
inline binding::View<Index> positionsOf(const binding::Input& input, Size limit) {
  const binding::View<Index> list = input.indices();
  const auto isInside = [&](Index index) { return index >= 0 && index < limit; };
  require(std::all_of(list.begin(), list.end(), isInside), "indices within range");
  return list;
}

/// From an Int32Array of (rank, count) pairs.
inline Messages messagesOf(const binding::Input& input) {
  const binding::View<Index> pairs = positionsOf(input, maxIndex + 1);
  Messages messages;
  for (Size k = 0; k + 1 < pairs.size; k += 2) {
    require(pairs[k] < World::instance().size(), "a rank");
    messages.push_back({pairs[k], pairs[k + 1]});
  }
  return messages;
}

}  // namespace skewsolve::mpi
