// Which fronts are factored together, and where their contribution blocks wait.
#pragma once

#include "factor/multifrontal/assembly_tree.hpp"

namespace skewsolve::multifrontal {

/// Fronts that one thread takes in turn. Sizes count the scalars of one triangle.
struct Task {
  Array<Index> fronts;
  /// What the factor takes if no pivot is delayed.
  Size factorSize = 0;
  Size labels = 0;
  Size stackSize = 0;
  double cost = 0;
};

struct Schedule {
  /// Whole subtrees, the costliest first, which can run side by side (Geist and Ng 1989).
  std::vector<Task> subtrees;
  /// The fronts above them, each of which is large enough to share among the threads.
  Task top;
  /// Where each front's block starts in its task's stack, or `none` if it outlives the task.
  Array<Size> stackOffset;
};

Schedule makeSchedule(const AssemblyTree& tree, int threads);

}  // namespace skewsolve::multifrontal
