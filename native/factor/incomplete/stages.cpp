#include "factor/incomplete/stages.hpp"

#include <numeric>

#include "factor/multifrontal/assembly_tree.hpp"

namespace skewsolve::incomplete {
namespace {

/// Fewer labels than this are not worth a task.
constexpr Index leastTask = 64;

/// For each stage that ends a task or shares the end of one, the last stage of that task.
Array<Index> cutTree(const multifrontal::AssemblyTree& tree) {
  const Index grain = std::max(4 * leastTask, tree.labels() / 512);
  const auto size = [&](Index s) {
    return tree.firstLabel[s + 1] - tree.firstLabel[tree.firstDescendant[s]];
  };
  Array<Index> last(tree.fronts(), none);
  Array<Index> group;
  Index grouped = 0;
  const auto closeGroup = [&](Index least) {
    for (const Index s : group) last[s] = grouped >= least ? group.front() : none;
    group.clear();
    grouped = 0;
  };
  // Siblings come last first.
  const auto place = [&](Index s, bool forks) {
    if (size(s) >= grain) {
      if (forks) last[s] = s;
      return;
    }
    group.push_back(s);
    grouped += size(s);
    if (grouped >= grain) closeGroup(0);
  };
  for (Index s = 0; s < tree.fronts(); ++s) {
    if (size(s) < grain) continue;
    Index large = 0;
    tree.forEachChild(s, [&](Index child) { large += size(child) >= grain ? 1 : 0; });
    tree.forEachChild(s, [&](Index child) { place(child, large > 1); });
    closeGroup(leastTask);
  }
  for (Index root = tree.fronts() - 1; root >= 0; root = tree.firstDescendant[root] - 1) {
    place(root, true);
  }
  closeGroup(0);
  return last;
}

}  // namespace

Stages planStages(const Pattern& graph, const Array<Index>& labels, const Permutation& order) {
  multifrontal::EliminationTree nodes = multifrontal::eliminationTree(graph, labels, order);
  multifrontal::AssemblyTree tree = multifrontal::groupIntoFronts(nodes);
  const Array<Index> last = cutTree(tree);
  const Index count = tree.fronts();

  Stages stages;
  Array<Index> taskOf(count);
  Pattern& tasks = stages.tasks;
  for (Index s = 0; s < count; ++s) {
    if (last[s] == s) taskOf[s] = tasks.rows++;
  }
  stages.parentTask.assign(tasks.rows, none);
  tasks.start.assign(Size{tasks.rows} + 1, 0);
  for (Index s = count; s-- > 0;) {
    const Index parent = tree.parent[s];
    taskOf[s] = taskOf[last[s] == none ? parent : last[s]];
    if (last[s] == s && parent != none) stages.parentTask[taskOf[s]] = taskOf[parent];
    ++tasks.start[taskOf[s] + 1];
  }
  std::partial_sum(tasks.start.begin(), tasks.start.end(), tasks.start.begin());
  tasks.column.resize(count);
  Array<Index> next(tasks.start);
  for (Index s = 0; s < count; ++s) tasks.column[next[taskOf[s]]++] = s;

  stages.vertex = std::move(nodes.vertex);
  stages.firstLabel = std::move(tree.firstLabel);
  stages.parent = std::move(tree.parent);
  return stages;
}

}  // namespace skewsolve::incomplete
