#pragma once

#include <cstdint>

namespace skewsolve {

/// Asks for the cache line so many bytes after `address`, which may lie past the end of its array.
#if defined(__GNUC__) || defined(__clang__)
__attribute__((always_inline))
#endif
inline void
prefetch([[maybe_unused]] const void* address, [[maybe_unused]] std::uintptr_t bytesAhead = 0) {
#if defined(__GNUC__) || defined(__clang__)
  const std::uintptr_t target = reinterpret_cast<std::uintptr_t>(address) + bytesAhead;
  __builtin_prefetch(reinterpret_cast<const void*>(target));  // NOLINT(performance-no-int-to-ptr)
#endif
}

/// How far ahead of a stream to ask, where other loads keep the processor's own prefetcher behind.
inline constexpr std::uintptr_t streamLead = 1024;

}  // namespace skewsolve
