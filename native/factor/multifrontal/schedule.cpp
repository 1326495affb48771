#include "factor/multifrontal/schedule.hpp"

#include <algorithm>

#include "kernels/dense_block.hpp"
#include "parallel/tasks.hpp"
#include "parallel/thread_pool.hpp"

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

Size factorSize(const AssemblyTree& tree, Index f) {
  return Trapezoid<double>::entries(tree.ownSize(f) + tree.borderSize(f), tree.ownSize(f));
}

/// A front's block is written while its children's are still being read. So the stack has two
/// ends, used by the fronts at even and at odd depth, and no block is ever moved.
void layOutStack(const AssemblyTree& tree, const Array<char>& endOf, Task& task,
                 Array<Size>& offset) {
  Size height[2] = {0, 0};
  for (const Index f : task.fronts) {
    if (factorSize(tree, f) < largePiece) task.factorSize += factorSize(tree, f);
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

/// Each front's task, with the tasks numbered from the roots down. Subtrees below a share of the
/// work stay whole (Geist and Ng 1989), and the fronts above them are cut where the tree branches.
Array<Index> cutIntoTasks(const AssemblyTree& tree, int threads, std::vector<Task>& tasks) {
  const Index fronts = tree.fronts();
  Array<double> subtreeCost(fronts);
  double total = 0;
  for (Index f = 0; f < fronts && threads > 1; ++f) {
    subtreeCost[f] += costOf(tree, f);
    (tree.parent[f] == none ? total : subtreeCost[tree.parent[f]]) += subtreeCost[f];
  }
  Array<Index> taskOf(fronts);
  if (total <= costWorthSharing) return tasks.resize(1), taskOf;

  const double limit = total / (8 * threads);
  const auto isAbove = [&](Index f) { return subtreeCost[f] > limit; };
  Array<Index> branches(fronts);
  for (Index f = 0; f < fronts; ++f) {
    if (isAbove(f) && tree.parent[f] != none) ++branches[tree.parent[f]];
  }
  const auto newTask = [&](Index parent) {
    tasks.emplace_back().parent = parent;
    return static_cast<Index>(tasks.size()) - 1;
  };
  Index bundle = none;
  for (Index f = fronts - 1; f >= 0; --f) {
    const Index parent = tree.parent[f];
    const Index above = parent == none ? none : taskOf[parent];
    if (isAbove(f)) {
      taskOf[f] = parent != none && branches[parent] == 1 ? above : newTask(above);
      tasks[taskOf[f]].cost += costOf(tree, f);
    } else if (parent != none && !isAbove(parent)) {
      taskOf[f] = above;
    } else {
      const bool fits = bundle != none && tasks[bundle].parent == above &&
                        tasks[bundle].cost + subtreeCost[f] <= limit / 2;
      taskOf[f] = bundle = fits ? bundle : newTask(above);
      tasks[bundle].cost += subtreeCost[f];
    }
  }
  return taskOf;
}

}  // namespace

Schedule makeSchedule(const AssemblyTree& tree, int threads) {
  const Index fronts = tree.fronts();
  Schedule schedule;
  std::vector<Task>& tasks = schedule.tasks;
  const Array<Index> taskOf = cutIntoTasks(tree, threads, tasks);
  schedule.stackOffset.resize(fronts);
  for (Index f = 0; f < fronts; ++f) {
    tasks[taskOf[f]].fronts.push_back(f);
    const bool outlives = tree.parent[f] != none && taskOf[tree.parent[f]] != taskOf[f];
    if (outlives || blockSize(tree, f) >= largePiece) schedule.stackOffset[f] = none;
  }
  std::reverse(tasks.begin(), tasks.end());

  Array<char> endOf(fronts);
  for (Index f = fronts - 1; f >= 0; --f) {
    endOf[f] = tree.parent[f] != none && endOf[tree.parent[f]] == 0 ? 1 : 0;
  }
  for (Task& task : tasks) {
    if (task.parent != none) task.parent = static_cast<Index>(tasks.size()) - 1 - task.parent;
    layOutStack(tree, endOf, task, schedule.stackOffset);
  }
  return schedule;
}

void Schedule::run(Toward direction, const std::function<void(Index)>& body) const {
  const auto count = static_cast<Index>(tasks.size());
  if (count == 1) return body(0);
  // The graph's numbers must rise along its edges.
  const auto turn = [&](Index k) { return direction == Toward::roots ? k : count - 1 - k; };
  TaskGraph graph;
  for (Index k = 0; k < count; ++k) graph.add(tasks[turn(k)].cost);
  for (Index k = 0; k < count; ++k) {
    if (tasks[k].parent == none) continue;
    const Index parent = turn(tasks[k].parent);
    graph.order(std::min(turn(k), parent), std::max(turn(k), parent));
  }
  graph.run(threadCount(), [&](Index k, int /*worker*/) { body(turn(k)); });
}

double peakEntries(const AssemblyTree& tree) {
  double factor = 0;
  double waiting = 0;
  double mostWaiting = 0;
  for (Index f = 0; f < tree.fronts(); ++f) {
    factor += static_cast<double>(factorSize(tree, f));
    waiting += static_cast<double>(blockSize(tree, f));
    mostWaiting = std::max(mostWaiting, waiting);
    tree.forEachChild(f,
                      [&](Index child) { waiting -= static_cast<double>(blockSize(tree, child)); });
  }
  return factor + mostWaiting;
}

}  // namespace skewsolve::multifrontal
