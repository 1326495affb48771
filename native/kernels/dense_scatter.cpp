#include "kernels/dense_scatter.hpp"

#include "base/interrupt.hpp"
#include "base/memory.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

/// Smaller triangles are not worth a search for consecutive places.
constexpr Index fewRows = 32;
/// The columns that share one pass over the places.
constexpr int together = 4;

/// Rows [begin, end), whose places are consecutive or else are to be taken one by one.
struct Stretch {
  Index begin;
  Index end;
  bool consecutive;
};

Index findStretches(const Index* place, Index begin, Index end, Stretch* stretches) {
  constexpr Index shortestRun = 8;
  Index count = 0;
  while (begin < end) {
    Index last = begin + 1;
    while (last < end && place[last] == place[last - 1] + 1) ++last;
    const bool consecutive = last - begin >= shortestRun;
    if (!consecutive && count > 0 && !stretches[count - 1].consecutive) {
      stretches[count - 1].end = last;
    } else {
      stretches[count++] = {begin, last, consecutive};
    }
    begin = last;
  }
  return count;
}

template <class T>
SKEWSOLVE_INLINE void addEntries(Trapezoid<T> to, Trapezoid<T> from, const Index* place, Index j,
                                 Index end) {
  T* target = to.column(place[j]);
  const T* source = from.column(j);
  for (Size i = j; i < end; ++i) target[place[i]] += source[i];
}

template <int W, class T>
SKEWSOLVE_INLINE void addColumns(Trapezoid<T> to, Trapezoid<T> from, const Index* place,
                                 Index first, const Stretch* stretch, const Stretch* stretchEnd) {
  using P = PackOf<W, T>;
  constexpr int step = P::template holds<T>;
  T* target[together];
  const T* source[together];
  for (int k = 0; k < together; ++k) {
    addEntries(to, from, place, first + k, first + together);
    target[k] = to.column(place[first + k]);
    source[k] = from.column(first + k);
  }
  for (; stretch != stretchEnd; ++stretch) {
    Size i = std::max(stretch->begin, first + together);
    const Size end = stretch->end;
    for (; stretch->consecutive && i + step <= end; i += step) {
      const Size at = place[i];
      for (int k = 0; k < together; ++k) {
        (P::load(target[k] + at) + P::load(source[k] + i)).store(target[k] + at);
      }
    }
    for (; i < end; ++i) {
      const Size at = place[i];
      for (int k = 0; k < together; ++k) target[k][at] += source[k][i];
    }
  }
}

}  // namespace

template <class T>
void extendAdd(Trapezoid<T> to, Trapezoid<T> from, const Index* place, Index begin, Index end) {
  const Index groups = from.rows - begin < fewRows ? 0 : (end - begin) / together;
  for (Index j = begin + groups * together; j < end; ++j) addEntries(to, from, place, j, from.rows);
  if (groups == 0) return;

  Scratch<Stretch> stretches(from.rows - begin);
  const Index count = findStretches(place, begin, from.rows, stretches.data());
  const int parts = partsFor(2 * Trapezoid<T>::entries(from.rows - begin, end - begin));
  parallelFor(parts, [&](int part) {
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      const Stretch* next = stretches.data();
      for (Index group = part; group < groups; group += parts) {
        if (group / parts % 64 == 63) checkInterrupt();
        const Index first = begin + group * together;
        while (next->end <= first) ++next;
        addColumns<decltype(lanes)::value>(to, from, place, first, next, stretches.data() + count);
      }
    });
  });
}

template void extendAdd(Trapezoid<float>, Trapezoid<float>, const Index*, Index, Index);
template void extendAdd(Trapezoid<SingleComplex>, Trapezoid<SingleComplex>, const Index*, Index,
                        Index);
template void extendAdd(Trapezoid<double>, Trapezoid<double>, const Index*, Index, Index);
template void extendAdd(Trapezoid<Complex>, Trapezoid<Complex>, const Index*, Index, Index);

}  // namespace skewsolve
