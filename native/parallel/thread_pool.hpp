// One persistent pool of kernel threads for the whole process.
//
// How work is cut depends only on threadCount(), never on which thread takes which part. A caller
// that finds the pool busy runs every part itself and still gets the same bits.
#pragma once

#include <algorithm>
#include <array>

#include "base/scalar.hpp"

namespace skewsolve {

inline constexpr int maxThreads = 128;

/// Sets the count for every calling thread that has no limit of its own.
void setThreadCount(int count);
/// Caps the count for calls made from this thread; 0 lifts the cap.
void limitThreadCount(int count);
int threadCount();
/// Declares that this thread occupies a core. Other callers then get one helper fewer, so that
/// workers and helpers together stay within threadCount(). The cut of their work is unchanged.
void setThreadBusy(bool busy);

/// Joins the pool's threads, as the library must before it is unloaded. They restart on demand.
void stopThreads();

namespace detail {
void runTasks(int count, void (*run)(const void*, int), const void* body);
}

/// Calls body(task) for task = 0 … count − 1, taken in that order by up to threadCount() threads.
/// Tasks must not wait for later ones: they may all run on the caller. For nesting see tasks.hpp.
/// The first exception is rethrown here, and tasks not yet begun are skipped.
template <class Body>
void parallelFor(int count, const Body& body) {
  if (count == 1) {
    body(0);
    return;
  }
  const auto run = [](const void* erased, int task) { (*static_cast<const Body*>(erased))(task); };
  detail::runTasks(count, run, &body);
}

/// How many threads are worth waking for a pass that touches `work` doubles.
inline int partsFor(Size work) {
  constexpr Size workForOneThread = 48000;
  if (work < 2 * workForOneThread) return 1;
  return static_cast<int>(std::min<Size>(threadCount(), work / workForOneThread));
}

/// The work that any light pass over vectors of `length` doubles counts as, so that all get one
/// cut. If only some were shared, the vectors would move between the cores' caches, at a net loss.
constexpr Size lightWork(Size length) { return 3 * length; }

/// partsFor() a pass over such vectors, which counts as light unless its `work` is far greater.
inline int partsForVectors(Size length, Size work = 0) {
  constexpr Size lightPasses = 16;
  return partsFor(work > lightPasses * length ? work : lightWork(length));
}

/// Where part `part` of `parts` begins in [0, length). Inner cuts fall on multiples of 16.
inline Size partStart(Size length, int part, int parts) {
  return part == parts ? length : length * part / parts / 16 * 16;
}

/// Calls body(begin, end) on consecutive ranges that cover [0, length).
template <class Body>
void parallelRanges(Size length, Size work, const Body& body) {
  const int parts = partsFor(work);
  parallelFor(parts, [&](int part) {
    body(partStart(length, part, parts), partStart(length, part + 1, parts));
  });
}

/// Adds up body(part) for part = 0 … parts − 1, in that order.
template <class Body>
auto parallelSum(int parts, const Body& body) {
  std::array<decltype(body(0)), maxThreads> partial;
  parallelFor(parts, [&](int part) { partial[part] = body(part); });
  for (int part = 1; part < parts; ++part) partial[0] += partial[part];
  return partial[0];
}

/// Tells the processor that this thread is waiting for another.
void spinPause();

}  // namespace skewsolve
