#include "factor/multifrontal/schedule.hpp"

#include <algorithm>

#include "kernels/dense_block.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Costs are in multiplications of a matrix product. Less than this is done by one thread.
constexpr double costWorthSharing = 2e7;

double costOf(const AssemblyTree& tree, Index f) {
  const double own = tree.ownSize(f);
  const double border = tree.borderSize(f);
  const double order = own + border;
  return own * (border * order / 2 + own * own / 6) + 20 * order * order + 1000 * own;
}

Size blockSize(const AssemblyTree& tree, Index f) {
  return Trapezoid<double>::entries(tree.borderSize(f), tree.borderSize(f));
}

/// A front's block is written while its children's are still being read. So the stack has two
/// ends, used by the fronts at even and at odd depth, and no block is ever moved.
void layOutStack(const AssemblyTree& tree, const Array<char>& endOf, Task& task,
                 Array<Size>& offset) {
  Size height[2] = {0, 0};
  for (const Index f : task.fronts) {
    task.factorSize +=
        Trapezoid<double>::entries(tree.ownSize(f) + tree.borderSize(f), tree.ownSize(f));
    task.labels += tree.ownSize(f);
    const int end = endOf[f] != 0 ? 1 : 0;
    if (offset[f] != none) {
      offset[f] = height[end];
      height[end] += blockSize(tree, f);
    }
    task.stackSize = std::max(task.stackSize, height[0] + height[1]);
    tree.forEachChild(f, [&](Index child) {
      if (offset[child] != none) height[1 - end] -= blockSize(tree, child);
    });
  }
  for (const Index f : task.fronts) {
    if (endOf[f] == 0 || offset[f] == none) continue;
    offset[f] = task.stackSize - offset[f] - blockSize(tree, f);
  }
}

}  // namespace

Schedule makeSchedule(const AssemblyTree& tree, int threads) {
  const Index fronts = tree.fronts();
  Array<double> subtreeCost(fronts);
  double total = 0;
  for (Index f = 0; f < fronts; ++f) {
    subtreeCost[f] += costOf(tree, f);
    (tree.parent[f] == none ? total : subtreeCost[tree.parent[f]]) += subtreeCost[f];
  }
  const double limit = threads > 1 && total > costWorthSharing ? total / (4 * threads) : 0;

  Schedule schedule;
  schedule.stackOffset.resize(fronts);
  for (Index f = 0; f < fronts; ++f) {
    if (subtreeCost[f] > limit) {
      schedule.top.fronts.push_back(f);
    } else if (tree.parent[f] == none || subtreeCost[tree.parent[f]] > limit) {
      if (schedule.subtrees.empty() || schedule.subtrees.back().cost + subtreeCost[f] > limit / 2) {
        schedule.subtrees.emplace_back();
      }
      Task& task = schedule.subtrees.back();
      for (Index g = tree.firstDescendant[f]; g <= f; ++g) task.fronts.push_back(g);
      task.cost += subtreeCost[f];
      schedule.stackOffset[f] = none;
    }
  }
  std::stable_sort(schedule.subtrees.begin(), schedule.subtrees.end(),
                   [](const Task& a, const Task& b) { return a.cost > b.cost; });

  Array<char> endOf(fronts);
  for (Index f = fronts - 1; f >= 0; --f) {
    endOf[f] = tree.parent[f] != none && endOf[tree.parent[f]] == 0 ? 1 : 0;
  }
  for (Task& task : schedule.subtrees) layOutStack(tree, endOf, task, schedule.stackOffset);
  layOutStack(tree, endOf, schedule.top, schedule.stackOffset);
  return schedule;
}

}  // namespace skewsolve::multifrontal
