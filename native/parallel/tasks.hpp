// Irregular work on the thread pool: recursion, and tasks that wait for one another.
//
// In both, a parallelFor() at any depth is joined by the threads that have nothing else to do.
// Results repeat to the bit as long as a task computes the same whichever thread runs it, and when.
#pragma once

#include <functional>

#include "base/memory.hpp"

namespace skewsolve {

/// Calls body() on this thread, with the pool's threads standing by. A recursion inside it forks
/// with parallelFor(2, …).
void withTeam(const std::function<void()>& body);

/// Tasks, numbered as they are added, of which each may wait for earlier ones. A task costs about
/// a microsecond to hand out, so a small subtree should be one task.
class TaskGraph {
 public:
  /// Returns the task's number. Costs may be in any unit.
  Index add(double cost);
  /// `later` begins only after `earlier`, which has the lower number, and sees all that it wrote.
  void order(Index earlier, Index later);

  Index size() const { return static_cast<Index>(cost_.size()); }
  double work() const;
  /// The cost of the dearest chain of tasks.
  double criticalPath() const;

  /// Calls body(task, worker) once for each task. Of those that are ready, the one that heads the
  /// dearest chain goes first; a single worker takes them in the order of their numbers. `worker`
  /// is below `workers` and differs among tasks that run at once, so it can select work space.
  /// The interrupt is checked before each task. After an exception no more tasks begin, and the
  /// first is rethrown here.
  void run(int workers, const std::function<void(Index task, int worker)>& body) const;

 private:
  class Run;
  static constexpr Index noEdge = -1;
  struct Edge {
    Index later;
    /// Another edge from the same task.
    Index next;
  };

  template <class Body>
  void forEachLater(Index task, const Body& body) const {
    for (Index e = firstEdge_[task]; e != noEdge; e = edges_[e].next) body(edges_[e].later);
  }
  /// The cost of the dearest chain that begins with each task.
  Array<double> chainCosts() const;
  /// run() under measureSpan().
  void measure(const std::function<void(Index, int)>& body) const;

  Array<double> cost_;
  Array<Index> firstEdge_;
  Array<Edge> edges_;
};

}  // namespace skewsolve
