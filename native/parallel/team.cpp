#include "parallel/team.hpp"

#include <chrono>
#include <thread>
#include <utility>

#include "parallel/thread_pool.hpp"

namespace skewsolve::detail {
namespace {

thread_local const Loop* runningLoop = nullptr;

bool beganInside(const Loop& loop, const Loop* outer) {
  const Loop* above = loop.parent;
  while (above != nullptr && above != outer) above = above->parent;
  return above == outer;
}

}  // namespace

void Loop::takeTasks() {
  try {
    for (int task = next++; task < count; task = next++) run(body, task);
  } catch (...) {
    next = count;
    if (!failed.exchange(true)) failure = std::current_exception();
  }
}

void Loop::takeTasksAsGuest() {
  const SubnormalMode mode(flushesSubnormals);
  const Interrupt own = std::exchange(currentInterrupt(), interrupt);
  takeTasks();
  currentInterrupt() = own;
}

void Bell::ring() {
  ++rings_;
  if (sleeping_ > 0) {
    const std::lock_guard<std::mutex> lock(mutex_);
    wake_.notify_all();
  }
}

void Bell::awaitRingAfter(unsigned seen, bool spin, void (*whenIdle)()) {
  using Clock = std::chrono::steady_clock;
  const auto rung = [&] { return rings_ != seen; };
  const auto spinUntil = Clock::now() + std::chrono::microseconds(spin ? 200 : 0);
  while (!rung() && Clock::now() < spinUntil) spinPause();
  if (rung()) return;
  std::unique_lock<std::mutex> lock(mutex_);
  ++sleeping_;
  if (whenIdle != nullptr && !wake_.wait_for(lock, std::chrono::seconds(1), rung)) whenIdle();
  wake_.wait(lock, rung);
  --sleeping_;
}

void SpinLock::lock() {
  for (Size spins = 0; held_.load(std::memory_order_relaxed) || held_.exchange(true); ++spins) {
    spins < 1000 ? spinPause() : std::this_thread::yield();
  }
}

Team*& Team::current() {
  thread_local Team* team = nullptr;
  return team;
}

const Loop* Team::currentLoop() { return runningLoop; }

void Team::share(Loop& loop) {
  loop.parent = std::exchange(runningLoop, &loop);
  {
    const std::lock_guard<SpinLock> guard(lock_);
    loop.older = std::exchange(newest_, &loop);
  }
  announce();
  loop.takeTasks();
  runningLoop = loop.parent;
  {
    const std::lock_guard<SpinLock> guard(lock_);
    Loop** link = &newest_;
    while (*link != &loop) link = &(*link)->older;
    *link = loop.older;
  }
  if (loop.guests > 0) helpUntil(&loop, [&] { return loop.guests == 0; });
}

/// The oldest loop has the largest tasks.
Loop* Team::join(const Loop* within) {
  const std::lock_guard<SpinLock> guard(lock_);
  Loop* oldest = nullptr;
  for (Loop* loop = newest_; loop != nullptr; loop = loop->older) {
    if (loop->next < loop->count && beganInside(*loop, within)) oldest = loop;
  }
  if (oldest != nullptr) ++oldest->guests;
  return oldest;
}

void Team::helpUntil(const Loop* within, const std::function<bool()>& done) {
  for (unsigned seen = bell_.rings(); !done(); seen = bell_.rings()) {
    Loop* loop = join(within);
    if (loop == nullptr) {
      bell_.awaitRingAfter(seen);
      continue;
    }
    const Loop* own = std::exchange(runningLoop, loop);
    loop->takeTasksAsGuest();
    runningLoop = own;
    if (--loop->guests == 0) announce();
  }
}

}  // namespace skewsolve::detail
