// Which fronts are factored together, and where their contribution blocks wait.
#pragma once

#include <functional>

#include "factor/multifrontal/assembly_tree.hpp"

namespace skewsolve::multifrontal {

/// From this many scalars on, a front's columns or its block get memory of their own. Later factors
/// then reuse the pages of earlier blocks, which costs far less than touching new ones.
inline constexpr Size largePiece = 16384;

/// Fronts that one thread takes in turn, in rising order: some small subtrees, or a chain of the
/// fronts above them, whose loops idle threads can join. Sizes count the scalars of one triangle.
struct Task {
  Array<Index> fronts;
  /// The task that needs what this one leaves, or `none`. It has a higher number.
  Index parent = none;
  /// What the factor takes if no pivot is delayed, without its large pieces.
  Size factorSize = 0;
  Size labels = 0;
  Size stackSize = 0;
  double cost = 0;
};

enum class Toward { roots, leaves };

struct Schedule {
  std::vector<Task> tasks;
  /// Where each front's block starts in its task's stack; `none` if it is large or outlives the
  /// task.
  Array<Size> stackOffset;

  /// Calls body(k) for each task, after its children or else after its parent.
  void run(Toward direction, const std::function<void(Index)>& body) const;
};

/// For one thread, or little work, there is one task.
Schedule makeSchedule(const AssemblyTree& tree, int threads);

/// The scalars of one triangle of the factor, and of the most blocks that wait at once in
/// postorder.
double peakEntries(const AssemblyTree& tree);

}  // namespace skewsolve::multifrontal
