// The inside of the thread pool: a loop that threads share, and threads that wait to share loops.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>

#include "base/interrupt.hpp"
#include "base/subnormals.hpp"

namespace skewsolve::detail {

/// One call of parallelFor().
struct Loop {
  int count;
  void (*run)(const void*, int);
  const void* body;
  Interrupt interrupt = currentInterrupt();
  bool flushesSubnormals = SubnormalMode::flushes();
  std::atomic<int> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure{};

  /// In a team: the loop whose task began this one, and the next older of the open loops.
  const Loop* parent = nullptr;
  Loop* older = nullptr;
  std::atomic<int> guests{0};

  void takeTasks();
  /// The same on another thread than the caller's, under the caller's interrupt and arithmetic.
  void takeTasksAsGuest();
};

/// Counts events, for threads that wait for the next one.
class Bell {
 public:
  unsigned rings() const { return rings_; }
  void ring();
  /// Events come microseconds apart while there is work, so it may spin before going to sleep.
  /// A sleep that has lasted a second calls `whenIdle`.
  void awaitRingAfter(unsigned seen, bool spin = true, void (*whenIdle)() = nullptr);

 private:
  std::atomic<unsigned> rings_{0};
  std::atomic<int> sleeping_{0};
  std::mutex mutex_;
  std::condition_variable wake_;
};

/// Guards a few instructions, for which going to sleep would cost far more than waiting.
class SpinLock {
 public:
  void lock();
  void unlock() { held_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> held_{false};
};

/// Threads that stay together for a long piece of work, and join each other's loops when idle.
class Team {
 public:
  /// The team that this thread is in, or null.
  static Team*& current();
  /// The loop of which this thread runs a task for its team, or null.
  static const Loop* currentLoop();

  /// Runs a loop with whichever members have nothing else to do.
  void share(Loop& loop);
  /// Works on the loops that were begun inside `within`, or on any if that is null, until done().
  /// Nothing else is taken up, so that the wait is never longer than the work that it waits for.
  void helpUntil(const Loop* within, const std::function<bool()>& done);
  /// To be called after anything on which a done() depends has changed.
  void announce() { bell_.ring(); }

 private:
  Loop* join(const Loop* within);

  Bell bell_;
  SpinLock lock_;
  Loop* newest_ = nullptr;
};

}  // namespace skewsolve::detail
