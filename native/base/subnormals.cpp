#include "base/subnormals.hpp"

#include <cstdint>

#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace skewsolve {
namespace {

thread_local bool flushing = false;

void setFlushing(bool flush) {
  if (flush == flushing) return;
  flushing = flush;
#if defined(__x86_64__) || defined(_M_X64)
  constexpr unsigned resultsAndOperands = 0x8040;
  _mm_setcsr(flush ? _mm_getcsr() | resultsAndOperands : _mm_getcsr() & ~resultsAndOperands);
#elif defined(__aarch64__) && defined(__GNUC__)
  constexpr std::uint64_t flushToZero = std::uint64_t{1} << 24;
  std::uint64_t control = 0;
  __asm__ volatile("mrs %0, fpcr" : "=r"(control));
  __asm__ volatile("msr fpcr, %0" : : "r"(flush ? control | flushToZero : control & ~flushToZero));
#endif
}

}  // namespace

SubnormalMode::SubnormalMode(bool flush) : before_(flushing) { setFlushing(flush); }
SubnormalMode::~SubnormalMode() { setFlushing(before_); }
bool SubnormalMode::flushes() { return flushing; }

}  // namespace skewsolve
