#pragma once

#include "kernels/simd.hpp"

namespace skewsolve {

template <class Body, int... I>
SKEWSOLVE_INLINE void unrolled(const Body& body, std::integer_sequence<int, I...> /*steps*/) {
  (body(std::integral_constant<int, I>{}), ...);
}

/// Calls body(0) … body(Count − 1) with constants. An array indexed by them stays in registers,
/// where a loop would leave it a copy on the stack.
template <int Count, class Body>
SKEWSOLVE_INLINE void unrolled(const Body& body) {
  unrolled(body, std::make_integer_sequence<int, Count>{});
}

}  // namespace skewsolve
