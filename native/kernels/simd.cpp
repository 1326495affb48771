#include "kernels/simd.hpp"

#include <atomic>

#include "base/error.hpp"

namespace skewsolve {
namespace {

std::atomic<SimdLevel> currentLevel{bestSimdLevel()};

}  // namespace

SimdLevel bestSimdLevel() {
#ifdef SKEWSOLVE_X86_LEVELS
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return SimdLevel::portable;
#ifndef SKEWSOLVE_EMULATE_AVX512
  if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512dq") ||
      !__builtin_cpu_supports("avx512vl")) {
    return SimdLevel::avx2;
  }
#endif
  return SimdLevel::avx512;
#else
  return SimdLevel::portable;
#endif
}

SimdLevel simdLevel() { return currentLevel.load(std::memory_order_relaxed); }

void setSimdLevel(SimdLevel level) {
  if (level > bestSimdLevel()) {
    fail(code::invalidArgument, "This processor cannot run the requested SIMD level.");
  }
  currentLevel = level;
}

}  // namespace skewsolve
