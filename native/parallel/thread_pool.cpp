#include "parallel/thread_pool.hpp"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "base/interrupt.hpp"
#include "base/memory.hpp"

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
  int count;
  void (*run)(const void*, int);
  const void* body;
  int threads;
  /// How many threads may take part, the caller included.
  int width;
  Interrupt interrupt;
  std::atomic<int> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure{};

  void takeTasks() {
    try {
      for (int task = next++; task < count; task = next++) run(body, task);
    } catch (...) {
      next = count;
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
};

class Pool {
 public:
  /// Runs the job with the helpers. False if another caller has them.
  bool tryRun(Job& job) {
    if (claimed_.exchange(true)) return false;
    startHelpers(std::min(job.count, job.width) - 1);
    job_ = &job;
    announce();
    job.takeTasks();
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
    announce();
    for (std::thread& helper : helpers_) helper.join();
    helpers_.clear();
    stopping_ = false;
    claimed_ = false;
  }

 private:
  void startHelpers(int wanted) noexcept {
    try {
      for (int rank = static_cast<int>(helpers_.size()) + 1; rank <= wanted; ++rank) {
        helpers_.emplace_back([this, rank, seen = round_.load()] { serve(rank, seen); });
      }
    } catch (const std::exception&) {
      return;  // The system has no more threads to give; those that exist share the tasks.
    }
  }

  void announce() {
    ++round_;
    if (sleeping_ > 0) {
      const std::lock_guard<std::mutex> lock(mutex_);
      wake_.notify_all();
    }
  }

  void serve(int rank, unsigned seen) {
    for (bool wanted = true;;) {
      awaitRoundAfter(seen, wanted);
      seen = round_;
      if (stopping_) return;
      ++working_;
      if (Job* job = job_; job != nullptr) {
        wanted = rank < job->width;
        localLimit = job->threads;
        currentInterrupt() = job->interrupt;
        if (wanted) job->takeTasks();
      }
      --working_;
    }
  }

  /// An iteration's kernels come microseconds apart, so spin briefly before going to sleep.
  void awaitRoundAfter(unsigned seen, bool spin) {
    using Clock = std::chrono::steady_clock;
    const auto announced = [&] { return round_ != seen; };
    const auto spinUntil = Clock::now() + std::chrono::microseconds(spin ? 200 : 0);
    while (!announced() && Clock::now() < spinUntil) spinPause();
    if (announced()) return;
    std::unique_lock<std::mutex> lock(mutex_);
    ++sleeping_;
    if (!wake_.wait_for(lock, std::chrono::seconds(1), announced)) {
      releaseScratch();
      wake_.wait(lock, announced);
    }
    --sleeping_;
  }

  std::vector<std::thread> helpers_;
  std::atomic<bool> claimed_{false};
  std::atomic<bool> stopping_{false};
  std::atomic<Job*> job_{nullptr};
  std::atomic<unsigned> round_{0};
  std::atomic<int> working_{0};
  std::atomic<int> sleeping_{0};
  std::mutex mutex_;
  std::condition_variable wake_;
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
  const int threads = threadCount();
  Job job{count, run, body, threads, std::min(threads, freeCores()), currentInterrupt()};
  if (count < 2 || job.width < 2 || !pool().tryRun(job)) job.takeTasks();
  if (job.failure) std::rethrow_exception(job.failure);
}

void spinPause() {
#if defined(__x86_64__) || defined(_M_X64)
  _mm_pause();
#elif defined(__aarch64__)
  __asm__ volatile("yield");
#endif
}

}  // namespace skewsolve
