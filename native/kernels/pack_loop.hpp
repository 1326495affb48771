// Loops over packs, in which one body serves both the whole packs and the ragged end.
#pragma once

#include <algorithm>

#include "kernels/simd.hpp"
#include "kernels/sums.hpp"

namespace skewsolve {

template <int W>
struct WholePack {
  SKEWSOLVE_INLINE Pack<W> load(const double* from) const { return Pack<W>::load(from); }
  SKEWSOLVE_INLINE void store(const Pack<W>& pack, double* to) const { pack.store(to); }
};

/// Touches only the first `count` doubles; the other lanes read as zero.
template <int W>
struct PartialPack {
  Size count;

  SKEWSOLVE_INLINE Pack<W> load(const double* from) const {
    double lanes[W] = {};
    std::memcpy(lanes, from, count * sizeof(double));
    return Pack<W>::load(lanes);
  }
  SKEWSOLVE_INLINE void store(const Pack<W>& pack, double* to) const {
    double lanes[W];
    pack.store(lanes);
    std::memcpy(to, lanes, count * sizeof(double));
  }
};

/// Calls body(i, access, slot) for each pack in [begin, end). The slot cycles below Slots, so that
/// a reduction can keep that many independent sums.
template <int W, int Slots = 2, class Body>
SKEWSOLVE_INLINE void forEachPack(Size begin, Size end, const Body& body) {
  static_assert(Slots == 1 || Slots == 2);
  constexpr Size stride = Size{Slots} * W;
  Size i = begin;
  for (; i + stride <= end; i += stride) {
    body(i, WholePack<W>{}, 0);
    if constexpr (Slots == 2) body(i + W, WholePack<W>{}, 1);
  }
  for (; i < end; i += W) body(i, PartialPack<W>{std::min<Size>(W, end - i)}, 0);
}

/// Gathers w*y or wᵀy over packs of scalars of type T.
template <class T, int W>
struct DotAccumulator {
  Pack<W> direct = Pack<W>::zero();
  Pack<W> crossed = Pack<W>::zero();

  SKEWSOLVE_INLINE void add(const Pack<W>& w, const Pack<W>& y) {
    direct += w * y;
    if constexpr (isComplex<T>) crossed += w * y.swapped();
  }
  SKEWSOLVE_INLINE Complex total(bool conjugate = true) const {
    if constexpr (!isComplex<T>) return direct.sum();
    const double sign = conjugate ? 1 : -1;
    const Complex same = direct.pairSum();
    const Complex mixed = crossed.pairSum();
    return {same.re + sign * same.im, mixed.re - sign * mixed.im};
  }
};

/// Gathers the Sums of a kernel's output.
template <class T, int W>
struct SumsAccumulator {
  Pack<W> squares[2] = {Pack<W>::zero(), Pack<W>::zero()};
  DotAccumulator<T, W> dots[2];

  /// y is the pack at position i; w may be null.
  template <class Access>
  SKEWSOLVE_INLINE void add(const Pack<W>& y, const double* w, Size i, Access access, int slot) {
    squares[slot] += y * y;
    if (w != nullptr) dots[slot].add(access.load(w + i), y);
  }
  SKEWSOLVE_INLINE Sums total() const {
    return {(squares[0] + squares[1]).sum(), dots[0].total() + dots[1].total()};
  }
};

}  // namespace skewsolve
