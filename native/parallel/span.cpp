#include "parallel/span.hpp"

#include <chrono>
#include <utility>

namespace skewsolve {

using detail::SpanClock;

SpanClock*& SpanClock::current() {
  thread_local SpanClock* clock = nullptr;
  return clock;
}

double SpanClock::now() const {
  const auto time = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration<double>(time).count() - overlap_;
}

double SpanClock::runAt(double start, const std::function<void()>& task) {
  constexpr double secondsToHandOver = 2e-6;
  set(start + secondsToHandOver);
  task();
  return now();
}

WorkAndSpan measureSpan(const std::function<void()>& body) {
  struct Measuring {
    SpanClock clock;
    SpanClock* outer = std::exchange(SpanClock::current(), &clock);
    ~Measuring() { SpanClock::current() = outer; }
  } measuring;
  const SpanClock plain;
  const double start = plain.now();
  body();
  const double span = measuring.clock.now() - start;
  return {plain.now() - start, span};
}

}  // namespace skewsolve
