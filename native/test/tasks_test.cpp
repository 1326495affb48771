#include "parallel/tasks.hpp"

#include <atomic>
#include <thread>

#include "base/interrupt.hpp"
#include "base/subnormals.hpp"
#include "parallel/span.hpp"
#include "parallel/thread_pool.hpp"
#include "test/harness.hpp"

namespace skewsolve::test {
namespace {

/// Task k waits for k/2 and k/3.
TaskGraph divisionGraph(Index size) {
  TaskGraph graph;
  for (Index k = 0; k < size; ++k) {
    graph.add(1);
    if (k > 0) graph.order(k / 2, k), graph.order(k / 3, k);
  }
  return graph;
}

/// Nothing here is atomic, so TSan also checks what each task may see.
void expectOrderKept(int workers) {
  constexpr Index size = 60;
  std::vector<int> paths(size);
  std::vector<int> tasksOf(workers);
  divisionGraph(size).run(workers, [&](Index k, int worker) {
    ++tasksOf.at(worker);
    paths[k] += parallelSum(2, [&](int part) { return k == 0 ? part : paths[k / (2 + part)]; });
  });
  expect(paths[0] == 1, "the first task runs once");
  for (Index k = 1; k < size; ++k) expect(paths[k] == paths[k / 2] + paths[k / 3], "task ", k);
}

/// A loop that would never end with fewer threads.
void meet(int threads, const std::function<void()>& body) {
  std::atomic<int> arrived{0};
  parallelFor(threads, [&](int /*task*/) {
    for (++arrived; arrived < threads;) std::this_thread::yield();
    body();
  });
}

int leavesBelow(int depth) {
  return depth == 0 ? 1 : parallelSum(2, [&](int /*half*/) { return leavesBelow(depth - 1); });
}

const Test ordered("a task runs once, after those that it waits for", [] {
  for (int round = 0; round < 40; ++round) {
    setThreadCount(1 + round % 5);
    expectOrderKept(1 + round % 4);
  }
  onThreads(3, [](int /*caller*/) { expectOrderKept(3); });
  divisionGraph(6).run(3, [](Index /*task*/, int /*worker*/) { expectOrderKept(3); });
});

const Test urgent("the head of the dearest chain goes first", [] {
  TaskGraph graph;
  for (const double cost : {3, 1, 4, 5}) graph.add(cost);
  graph.order(1, 3);
  expect(graph.work() == 13 && graph.criticalPath() == 6, "the work and the critical path");
  setThreadCount(1);
  std::vector<Index> turns;
  graph.run(2, [&](Index task, int /*worker*/) { turns.push_back(task); });
  expect(turns == std::vector<Index>{1, 3, 2, 0}, "the order of the tasks");
  expect(codeThrownBy([&] { graph.order(2, 2); }) == code::invalidArgument, "no cycle");
});

const Test joining("idle threads join a loop inside a task, with its arithmetic", [] {
  divisionGraph(2).run(3, [](Index /*task*/, int /*worker*/) {
    const SubnormalMode mode(true);
    meet(3, [] { expect(SubnormalMode::flushes(), "the caller's mode"); });
  });
  meet(3, [] { expect(!SubnormalMode::flushes(), "the usual mode"); });
});

const Test forking("a recursion forks within a team", [] {
  const std::thread::id caller = std::this_thread::get_id();
  withTeam([&] {
    expect(std::this_thread::get_id() == caller, "the body stays on its thread");
    expect(leavesBelow(9) == 512, "every leaf once");
    parallelFor(2, [](int half) { meet(half == 0 ? 1 : 3, [] {}); });
  });
});

const Test measuring("a span counts only the longest of the tasks that could run at once", [] {
  const auto nap = [] { std::this_thread::sleep_for(std::chrono::milliseconds(1)); };
  TaskGraph star;
  for (Index k = 0; k < 9; ++k) {
    star.add(1);
    if (k > 0) star.order(0, k);
  }
  const WorkAndSpan times = measureSpan([&] {
    withTeam([&] { star.run(3, [&](Index, int) { parallelFor(4, [&](int) { nap(); }); }); });
  });
  expect(times.workSeconds >= 0.036 && times.spanSeconds >= 0.002, "36 naps, 2 of them in turn");
  expect(times.workSeconds - times.spanSeconds >= 0.033, "the other 34 overlap");
});

const Test ending("an exception or an interrupt ends a graph", [] {
  const TaskGraph graph = divisionGraph(30);
  std::atomic<int> begun{0};
  const auto failing = [&](Index task, int /*worker*/) {
    ++begun;
    if (task == 1) meet(3, [] { fail(code::factorization, "in a nested loop"); });
  };
  expect(codeThrownBy([&] { graph.run(3, failing); }) == code::factorization, "the task's error");
  expect(begun == 2, "nothing that waited for it has begun");

  std::atomic<std::int32_t> flag{0};
  currentInterrupt().flag = &flag;
  const std::string thrown =
      codeThrownBy([&] { graph.run(3, [&](Index /*task*/, int /*worker*/) { ++flag; }); });
  currentInterrupt() = {};
  expect(thrown == code::interrupted && flag == 1, "no task after the interrupt");
  expectOrderKept(3);
});

}  // namespace
}  // namespace skewsolve::test
