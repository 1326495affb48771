// How well some work would scale on more cores than there are.
#pragma once

#include <functional>

namespace skewsolve {

struct WorkAndSpan {
  double workSeconds;
  /// The critical path: the time that any number of cores would need.
  double spanSeconds;
};

/// Runs body() on this thread alone, cut up for threadCount() threads as usual, and times each task
/// of its parallel loops and task graphs (He, Leiserson and Leiserson 2010). It is for benchmarks.
WorkAndSpan measureSpan(const std::function<void()>& body);

namespace detail {

/// A clock that can be put back, so that it shows the length of the longest path so far.
class SpanClock {
 public:
  /// Null unless this thread is being measured.
  static SpanClock*& current();

  double now() const;
  /// Runs a task as if another thread took it up at `start`, and returns when it would end.
  double runAt(double start, const std::function<void()>& task);
  void set(double time) { overlap_ += now() - time; }

 private:
  double overlap_ = 0;
};

}  // namespace detail
}  // namespace skewsolve
