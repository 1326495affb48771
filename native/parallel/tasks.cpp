#include "parallel/tasks.hpp"

#include <numeric>
#include <optional>
#include <thread>

#include "base/error.hpp"
#include "parallel/span.hpp"
#include "parallel/team.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {

using detail::SpanClock;
using detail::Team;

void withTeam(const std::function<void()>& body) {
  if (Team::current() != nullptr || SpanClock::current() != nullptr) return body();
  Team team;
  std::atomic<bool> finished{false};
  std::exception_ptr failure;
  const std::thread::id caller = std::this_thread::get_id();
  // A helper keeps its task until the end, so one is always left for the caller.
  parallelFor(maxThreads, [&](int /*member*/) {
    if (finished) return;
    Team::current() = &team;
    if (std::this_thread::get_id() == caller) {
      try {
        body();
      } catch (...) {
        failure = std::current_exception();
      }
      finished = true;
      team.announce();
    } else {
      team.helpUntil(nullptr, [&] { return finished.load(); });
    }
    Team::current() = nullptr;
  });
  if (failure) std::rethrow_exception(failure);
}

/// List scheduling by the longest remaining chain (Graham 1969).
class TaskGraph::Run {
 public:
  explicit Run(const TaskGraph& graph)
      : graph_(graph), chain_(graph.chainCosts()), awaited_(graph.size()), left_(graph.size()) {
    ready_.reserve(graph.size());
    for (const Edge& edge : graph.edges_) ++awaited_[edge.later];
    for (Index task = 0; task < graph.size(); ++task) {
      if (awaited_[task] == 0) offer(task);
    }
  }

  void work(const std::function<void(Index, int)>& body, int worker) {
    Team& team = *Team::current();
    try {
      while (!over()) {
        if (const std::optional<Index> task = take()) {
          checkInterrupt();
          body(*task, worker);
          finish(*task);
          team.announce();
        } else {
          team.helpUntil(Team::currentLoop(), [&] { return anyReady_ || over(); });
        }
      }
    } catch (...) {
      failed_ = true;
      team.announce();
      throw;
    }
  }

 private:
  bool over() const { return left_ == 0 || failed_; }
  auto lessUrgent() const {
    return [this](Index a, Index b) { return chain_[a] < chain_[b]; };
  }

  void offer(Index task) {
    ready_.push_back(task);
    std::push_heap(ready_.begin(), ready_.end(), lessUrgent());
    anyReady_ = true;
  }

  std::optional<Index> take() {
    const std::lock_guard<detail::SpinLock> guard(lock_);
    if (ready_.empty()) return std::nullopt;
    std::pop_heap(ready_.begin(), ready_.end(), lessUrgent());
    const Index task = ready_.back();
    ready_.pop_back();
    anyReady_ = !ready_.empty();
    return task;
  }

  void finish(Index task) {
    const std::lock_guard<detail::SpinLock> guard(lock_);
    graph_.forEachLater(task, [&](Index later) {
      if (--awaited_[later] == 0) offer(later);
    });
    --left_;
  }

  const TaskGraph& graph_;
  const Array<double> chain_;
  detail::SpinLock lock_;
  Array<Index> awaited_;
  Array<Index> ready_;
  std::atomic<bool> anyReady_{false};
  std::atomic<Index> left_;
  std::atomic<bool> failed_{false};
};

Index TaskGraph::add(double cost) {
  cost_.push_back(cost);
  firstEdge_.push_back(noEdge);
  return size() - 1;
}

void TaskGraph::order(Index earlier, Index later) {
  if (earlier < 0 || earlier >= later || later >= size()) {
    fail(code::invalidArgument, "Task ", later, " cannot wait for task ", earlier, ".");
  }
  edges_.push_back({later, firstEdge_[earlier]});
  firstEdge_[earlier] = static_cast<Index>(edges_.size()) - 1;
}

Array<double> TaskGraph::chainCosts() const {
  Array<double> chain(size());
  for (Index task = size() - 1; task >= 0; --task) {
    forEachLater(task, [&](Index later) { chain[task] = std::max(chain[task], chain[later]); });
    chain[task] += cost_[task];
  }
  return chain;
}

double TaskGraph::work() const { return std::accumulate(cost_.begin(), cost_.end(), 0.0); }

double TaskGraph::criticalPath() const {
  const Array<double> chain = chainCosts();
  return chain.empty() ? 0 : *std::max_element(chain.begin(), chain.end());
}

void TaskGraph::measure(const std::function<void(Index, int)>& body) const {
  SpanClock& clock = *SpanClock::current();
  double last = clock.now();
  Array<double> start(size(), last);
  for (Index task = 0; task < size(); ++task) {
    const double end = clock.runAt(start[task], [&] { body(task, 0); });
    forEachLater(task, [&](Index later) { start[later] = std::max(start[later], end); });
    last = std::max(last, end);
  }
  clock.set(last);
}

void TaskGraph::run(int workers, const std::function<void(Index, int)>& body) const {
  if (size() < 2 || workers < 2) {
    for (Index task = 0; task < size(); ++task) {
      checkInterrupt();
      body(task, 0);
    }
    return;
  }
  if (SpanClock::current() != nullptr) return measure(body);
  Run run(*this);
  withTeam([&] { parallelFor(workers, [&](int worker) { run.work(body, worker); }); });
}

}  // namespace skewsolve
