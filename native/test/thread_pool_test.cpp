#include "parallel/thread_pool.hpp"

#include <atomic>
#include <future>
#include <mutex>
#include <set>
#include <thread>

#include "base/interrupt.hpp"
#include "test/harness.hpp"

namespace skewsolve::test {
namespace {

/// The counts are not atomic, so TSan also checks that a call orders its tasks before its return.
void expectEachTaskOnce(int count) {
  std::vector<int> runs(count);
  parallelFor(count, [&](int task) { ++runs[task]; });
  expect(runs == std::vector<int>(count, 1), "each of ", count, " tasks runs once");
}

/// Runs a body on `threads` threads of the pool at once. It would never end with fewer.
void together(int threads, const std::function<void()>& body) {
  std::atomic<int> arrived{0};
  parallelFor(threads, [&](int /*task*/) {
    for (++arrived; arrived < threads;) std::this_thread::yield();
    body();
  });
}

std::size_t threadsTakingPart() {
  std::mutex mutex;
  std::set<std::thread::id> seen;
  parallelFor(24, [&](int /*task*/) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    const std::lock_guard<std::mutex> lock(mutex);
    seen.insert(std::this_thread::get_id());
  });
  return seen.size();
}

const Test everyTask("the pool runs each task once", [] {
  for (int round = 0; round < 600; ++round) {
    setThreadCount(1 + round % 5);
    expectEachTaskOnce(round % 19);
  }
});

const Test ranges("ranges cover their length exactly", [] {
  for (const Size length : {0, 1, 15, 47, 48, 1001}) {
    std::vector<int> visits(length);
    parallelRanges(length, Size{1} << 30, [&](Size begin, Size end) {
      for (Size i = begin; i < end; ++i) ++visits[i];
    });
    expect(visits == std::vector<int>(length, 1), "each of ", length, " places is visited once");
  }
});

const Test sameCut("light passes over one vector are cut alike", [] {
  setThreadCount(4);
  for (Size length = 1000; length < 1000000; length += length / 8) {
    for (const Size passes : {2, 5, 9, 16}) {
      expect(partsForVectors(length, passes * length) == partsForVectors(length), passes,
             " passes over ", length, " numbers");
    }
  }
  expect(partsForVectors(20000) == 1, "a light pass over a short vector is not shared");
  expect(partsForVectors(20000, Size{20000} * 30) == 4, "a heavy one is");
});

const Test nested("a nested call runs on its caller", [] {
  together(3, [] {
    const std::thread::id caller = std::this_thread::get_id();
    parallelFor(4, [&](int) { expect(std::this_thread::get_id() == caller, "the same thread"); });
  });
});

const Test competing("callers that compete for the pool get the same bits", [] {
  const std::vector<double> terms = randomVector<double>(7);
  double expected = 0;
  for (const double term : terms) expected += term;
  onThreads(4, [&](int /*caller*/) {
    for (int round = 0; round < 300; ++round) {
      expect(parallelSum(7, [&](int part) { return terms[part]; }) == expected, "the sum in order");
    }
  });
});

const Test failing("an exception reaches the caller and leaves the pool usable", [] {
  const auto work = [] { together(3, [] { fail(code::factorization, "on every thread"); }); };
  expect(codeThrownBy(work) == code::factorization, "the error of a task");
  expectEachTaskOnce(9);
});

const Test interrupting("helpers answer to the caller's interrupt", [] {
  std::atomic<std::int32_t> flag{1};
  std::atomic<int> interrupted{0};
  const auto count = [&] { interrupted += codeThrownBy(checkInterrupt) == code::interrupted; };
  currentInterrupt().flag = &flag;
  together(3, count);
  currentInterrupt() = {};
  together(3, count);
  expect(interrupted == 3, "three interrupted threads, not ", interrupted.load());
});

const Test restarting("the pool can be stopped while others use it", [] {
  onThreads(3, [](int role) {
    for (int round = 0; round < 60; ++round) role == 0 ? stopThreads() : expectEachTaskOnce(6);
  });
  together(3, [] {});
});

const Test sleeping("helpers that have gone to sleep wake up", [] {
  for (int round = 0; round < 10; ++round) {
    together(3, [] {});
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
});

const Test occupied("busy threads take their cores from the helpers", [] {
  std::promise<void> busy;
  std::promise<void> finish;
  setThreadCount(2);
  std::thread other([&] {
    setThreadBusy(true);
    busy.set_value();
    finish.get_future().wait();
  });
  busy.get_future().wait();
  setThreadBusy(true);
  const std::size_t whileShared = threadsTakingPart();
  const int parts = partsFor(Size{1} << 30);
  finish.set_value();
  other.join();
  // The other thread ended while busy, and this one's own mark costs it nothing.
  together(2, [] {});
  setThreadBusy(false);
  expect(whileShared == 1, "no helper beside two busy threads");
  expect(parts == 2, "work is cut as before");
});

const Test budget("memory freed on another thread returns to the budget", [] {
  stopThreads();
  const Size before = memoryInUse();
  std::vector<Array<double>> arrays(4);
  onThreads(4, [&](int k) {
    Scratch<double> scratch(5000);
    arrays[k].resize(3000);
  });
  expect(memoryInUse() == before + Size{4} * 3000 * 8, "only the arrays are left");
  onThreads(4, [&](int k) { discard(arrays[3 - k]); });
  expect(memoryInUse() == before, "nothing is left");
});

}  // namespace
}  // namespace skewsolve::test
