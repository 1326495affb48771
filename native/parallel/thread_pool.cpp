#include "parallel/thread_pool.hpp"

#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/memory.hpp"
#include "parallel/span.hpp"
#include "parallel/team.hpp"

#if defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>
#endif

namespace skewsolve {
namespace {

std::atomic<int> sharedCount{1};
thread_local int localLimit = 0;
std::atomic<int> busyThreads{0};

/// A thread that ends while busy gives its core back.
struct Occupancy {
  int cores = 0;
  void set(int now) { busyThreads += now - std::exchange(cores, now); }
  ~Occupancy() { set(0); }
};
thread_local Occupancy occupancy;

int freeCores() { return sharedCount - (busyThreads - occupancy.cores); }

struct Job {
  detail::Loop& loop;
  int threads;
  /// How many threads may take part, the caller included.
  int width;
};

class Pool {
 public:
  /// Runs the job with the helpers. False if another caller has them.
  bool tryRun(Job& job) {
    if (claimed_.exchange(true)) return false;
    startHelpers(std::min(job.loop.count, job.width) - 1);
    job_ = &job;
    bell_.ring();
    job.loop.takeTasks();
    // A helper counts itself in before it looks at job_, so after this wait none can hold it.
    job_ = nullptr;
    for (Size spins = 0; working_ > 0; ++spins) {
      spins < 4000 ? spinPause() : std::this_thread::yield();
    }
    claimed_ = false;
    return true;
  }

  void stop() {
    while (claimed_.exchange(true)) std::this_thread::yield();
    stopping_ = true;
    bell_.ring();
    for (std::thread& helper : helpers_) helper.join();
    helpers_.clear();
    stopping_ = false;
    claimed_ = false;
  }

 private:
  void startHelpers(int wanted) noexcept {
    try {
      for (int rank = static_cast<int>(helpers_.size()) + 1; rank <= wanted; ++rank) {
        helpers_.emplace_back([this, rank, seen = bell_.rings()] { serve(rank, seen); });
      }
    } catch (const std::exception&) {
      return;  // The system has no more threads to give; those that exist share the tasks.
    }
  }

  void serve(int rank, unsigned seen) {
    for (bool wanted = true;;) {
      bell_.awaitRingAfter(seen, wanted, releaseScratch);
      seen = bell_.rings();
      if (stopping_) return;
      ++working_;
      if (Job* job = job_; job != nullptr) {
        wanted = rank < job->width;
        localLimit = job->threads;
        if (wanted) job->loop.takeTasksAsGuest();
      }
      --working_;
    }
  }

  std::vector<std::thread> helpers_;
  std::atomic<bool> claimed_{false};
  std::atomic<bool> stopping_{false};
  std::atomic<Job*> job_{nullptr};
  std::atomic<int> working_{0};
  detail::Bell bell_;
};

/// Never destroyed: process.exit() runs static destructors while helpers may still be waiting.
Pool& pool() {
  alignas(Pool) static unsigned char storage[sizeof(Pool)];
  static Pool* const instance = new (storage) Pool;
  return *instance;
}

}  // namespace

void setThreadCount(int count) { sharedCount = std::clamp(count, 1, maxThreads); }
void limitThreadCount(int count) { localLimit = count; }
void setThreadBusy(bool busy) { occupancy.set(busy ? 1 : 0); }

int threadCount() {
  const int shared = sharedCount.load(std::memory_order_relaxed);
  return localLimit > 0 ? std::min(localLimit, shared) : shared;
}

void stopThreads() { pool().stop(); }

void detail::runTasks(int count, void (*run)(const void*, int), const void* body) {
  if (SpanClock* clock = SpanClock::current()) {
    const double start = clock->now();
    double end = start;
    for (int task = 0; task < count; ++task) {
      end = std::max(end, clock->runAt(start, [&] { run(body, task); }));
    }
    return clock->set(end);
  }
  const int threads = threadCount();
  Loop loop{count, run, body};
  Job job{loop, threads, std::min(threads, freeCores())};
  if (Team* team = Team::current()) {
    team->share(loop);
  } else if (count < 2 || job.width < 2 || !pool().tryRun(job)) {
    loop.takeTasks();
  }
  if (loop.failure) std::rethrow_exception(loop.failure);
}

void spinPause() {
#if defined(__x86_64__) || defined(_M_X64)
  _mm_pause();
#elif defined(__aarch64__)
  __asm__ volatile("yield");
#endif
}

}  // namespace skewsolve
