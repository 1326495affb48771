// SIMD chosen at run time. A kernel is written once, over Pack<W>, and compiled for each level:
//
//   withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
//     using P = Pack<decltype(lanes)::value>;
//     for (; i + P::lanes <= n; i += P::lanes) (a * P::load(x + i)).store(y + i);
//   });
//
// Whatever the kernel calls must be SKEWSOLVE_INLINE (lambdas: SKEWSOLVE_KERNEL), so that it takes
// on the kernel's instruction set. Call withSimd inside a parallel task, not around it, and copy
// captured pointers and coefficients into locals before a hot loop.
#pragma once

#include <cstring>
#include <utility>

#include "base/single.hpp"

#if defined(__GNUC__) || defined(__clang__)
#define SKEWSOLVE_VECTOR_TYPES 1
#define SKEWSOLVE_KERNEL __attribute__((always_inline))
#define SKEWSOLVE_INLINE inline __attribute__((always_inline))
#else
#define SKEWSOLVE_KERNEL
#define SKEWSOLVE_INLINE __forceinline
#endif

#if defined(SKEWSOLVE_VECTOR_TYPES) && defined(__x86_64__)
#define SKEWSOLVE_X86_LEVELS 1
#endif

namespace skewsolve {

enum class SimdLevel { portable, avx2, avx512 };

/// The widest level that this processor and this build can run.
SimdLevel bestSimdLevel();
SimdLevel simdLevel();
/// Forces a level, for tests and benchmarks. One above bestSimdLevel() is refused.
void setSimdLevel(SimdLevel level);

namespace detail {

#ifdef SKEWSOLVE_VECTOR_TYPES
template <int W, class Part>
struct Register {
  typedef Part Type __attribute__((vector_size(8 * W)));
  typedef Part InMemory __attribute__((vector_size(8 * W), aligned(sizeof(Part))));
};
#else
template <int W, class Part>
struct Register {
  struct Type {
    Part lane[8 * W / sizeof(Part)];
    Part operator[](int i) const { return lane[i]; }
    template <class Entry>
    static Type of(const Entry& entry) {
      Type result;
      for (int i = 0; i < static_cast<int>(8 * W / sizeof(Part)); ++i) result.lane[i] = entry(i);
      return result;
    }
    Type operator+(const Type& b) const {
      return of([&](int i) { return lane[i] + b[i]; });
    }
    Type operator-(const Type& b) const {
      return of([&](int i) { return lane[i] - b[i]; });
    }
    Type operator*(const Type& b) const {
      return of([&](int i) { return lane[i] * b[i]; });
    }
    friend Type operator*(Part a, const Type& b) {
      return of([&](int i) { return a * b[i]; });
    }
  };
  using InMemory = Type;
  static_assert(W == 2, "Without vector types there is only the portable level.");
};
#endif

}  // namespace detail

/// W doubles or 2W floats, which may be read as half as many complex numbers. a·b + c fuses where
/// the level can.
template <int W, class Part = double>
struct Pack {
  using Register = typename detail::Register<W, Part>::Type;
  using InMemory = typename detail::Register<W, Part>::InMemory;
  static constexpr int lanes = 8 * W / static_cast<int>(sizeof(Part));
  /// How many scalars of type T it holds.
  template <class T>
  static constexpr int holds = isComplex<T> ? lanes / 2 : lanes;

  Register v;

  static SKEWSOLVE_INLINE Pack zero() { return {Register{}}; }
  static SKEWSOLVE_INLINE Pack all(Part a) { return alternate(a, a); }
  /// (even, odd, even, odd, …)
  static SKEWSOLVE_INLINE Pack alternate(Part even, Part odd) {
    return alternate(even, odd, Lanes{});
  }
  /// A pack of doubles widens scalars of single precision.
  template <class T>
  static SKEWSOLVE_INLINE Pack load(const T* from) {
    if constexpr (isSingle<T> && !isSingle<Part>) {
      return widened(partsOf(from), Lanes{});
    } else {
      return {*reinterpret_cast<const InMemory*>(from)};
    }
  }
  template <class T>
  SKEWSOLVE_INLINE void store(T* to) const {
    *reinterpret_cast<InMemory*>(to) = v;
  }

  friend SKEWSOLVE_INLINE Pack operator+(const Pack& a, const Pack& b) { return {a.v + b.v}; }
  friend SKEWSOLVE_INLINE Pack operator-(const Pack& a, const Pack& b) { return {a.v - b.v}; }
  friend SKEWSOLVE_INLINE Pack operator*(const Pack& a, const Pack& b) { return {a.v * b.v}; }
  friend SKEWSOLVE_INLINE Pack operator*(Part a, const Pack& b) { return {a * b.v}; }
  /// A complex coefficient times each complex number in b.
  friend SKEWSOLVE_INLINE Pack
  operator*(std::conditional_t<isSingle<Part>, SingleComplex, Complex> a, const Pack& b) {
    return a.re * b + alternate(-a.im, a.im) * b.swapped();
  }
  SKEWSOLVE_INLINE Pack& operator+=(const Pack& b) { return *this = *this + b; }
  SKEWSOLVE_INLINE Pack& operator-=(const Pack& b) { return *this = *this - b; }

  /// (im, re), (re, re) and (im, im) of each complex number.
  SKEWSOLVE_INLINE Pack swapped() const { return shuffled<1, 0>(Lanes{}); }
  SKEWSOLVE_INLINE Pack realParts() const { return shuffled<0, 0>(Lanes{}); }
  SKEWSOLVE_INLINE Pack imaginaryParts() const { return shuffled<1, 1>(Lanes{}); }

  /// The sums of the even and of the odd lanes.
  SKEWSOLVE_INLINE Complex pairSum() const {
    Complex total{v[0], v[1]};
    for (int i = 2; i < lanes; i += 2) total += Complex{v[i], v[i + 1]};
    return total;
  }
  SKEWSOLVE_INLINE double sum() const {
    const Complex pair = pairSum();
    return pair.re + pair.im;
  }

 private:
  using Lanes = std::make_integer_sequence<int, lanes>;

  template <int... I>
  static SKEWSOLVE_INLINE Pack widened(const float* from,
                                       std::integer_sequence<int, I...> /*lanes*/) {
    return {Register{static_cast<Part>(from[I])...}};
  }

  template <int... I>
  static SKEWSOLVE_INLINE Pack alternate(Part even, Part odd,
                                         std::integer_sequence<int, I...> /*lanes*/) {
    return {Register{(I % 2 == 0 ? even : odd)...}};
  }
  template <int Even, int Odd, int... I>
  SKEWSOLVE_INLINE Pack shuffled(std::integer_sequence<int, I...> /*lanes*/) const {
#if defined(__clang__) || __GNUC__ >= 12
    return {__builtin_shufflevector(v, v, (I / 2 * 2 + (I % 2 == 0 ? Even : Odd))...)};
#else
    return {Register{v[I / 2 * 2 + (I % 2 == 0 ? Even : Odd)]...}};
#endif
  }
};

/// The pack that computes in the precision of T.
template <int W, class T>
using PackOf = Pack<W, PartOf<T>>;

/// a·b scalar by scalar, reading both as scalars of type T; with Conjugate, conj(a)·b.
template <class T, bool Conjugate = false, int W>
SKEWSOLVE_INLINE Pack<W> times(const Pack<W>& a, const Pack<W>& b) {
  if constexpr (isComplex<T>) {
    const auto signs = Pack<W>::alternate(Conjugate ? 1 : -1, Conjugate ? -1 : 1);
    return a.realParts() * b + signs * (a.imaginaryParts() * b.swapped());
  } else {
    return a * b;
  }
}

namespace detail {

template <int W>
using LaneCount = std::integral_constant<int, W>;

#ifdef SKEWSOLVE_X86_LEVELS
template <class Kernel>
__attribute__((target("avx2,fma"), noinline)) auto runAvx2(const Kernel& kernel) {
  return kernel(LaneCount<4>{});
}

// SKEWSOLVE_EMULATE_AVX512 builds the eight-lane kernels from baseline instructions, so that their
// logic can be tested on any processor.
template <class Kernel>
#ifndef SKEWSOLVE_EMULATE_AVX512
__attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma"), noinline))
#endif
auto runAvx512(const Kernel& kernel) {
  return kernel(LaneCount<8>{});
}
#endif

}  // namespace detail

/// Runs kernel(lanes), compiled for the current level.
template <class Kernel>
auto withSimd(const Kernel& kernel) {
#ifdef SKEWSOLVE_X86_LEVELS
  const SimdLevel level = simdLevel();
  if (level == SimdLevel::avx512) return detail::runAvx512(kernel);
  if (level == SimdLevel::avx2) return detail::runAvx2(kernel);
#endif
  return kernel(detail::LaneCount<2>{});
}

}  // namespace skewsolve
