// Lets another thread, or a deadline, end long native work.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>

namespace skewsolve {

struct Interrupt {
  using Clock = std::chrono::steady_clock;
  /// Nonzero once the work should stop. May be null.
  const std::atomic<std::int32_t>* flag = nullptr;
  Clock::time_point deadline = Clock::time_point::max();
};

/// What this thread's work answers to. The thread pool passes it on to its helpers.
Interrupt& currentInterrupt();

/// Throws code::interrupted if the work should stop. It may read the clock (some 30 ns), so call
/// it once for each front or each few hundred rows, and never less often than every 10 ms.
void checkInterrupt();

}  // namespace skewsolve
