#include "base/memory.hpp"

#include <array>
#include <atomic>

#include "base/error.hpp"
#include "base/pages.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace skewsolve {
namespace {

std::atomic<Size> budget{std::numeric_limits<Size>::max()};
std::atomic<Size> inUse{0};

/// Below this size the ordinary allocator is faster and alignment buys nothing.
constexpr std::size_t alignedFrom = 1024;

[[noreturn]] void refuse(double bytes, const char* purpose) {
  const auto mebibytes = [](double count) { return std::ceil(count / 104857.6) / 10; };
  fail(code::memoryBudget, purpose, " needs ", mebibytes(bytes), " MiB, but the memory budget is ",
       mebibytes(budget), " MiB and ", mebibytes(inUse),
       " MiB are in use. Dispose of unused objects or raise the budget with setMemoryBudget().");
}

/// Scratch blocks nest like a stack, so the block at each depth soon has the size needed there.
struct ScratchStack {
  std::array<RawArray<double>, 32> kept;
  std::size_t depth = 0;
};
thread_local ScratchStack scratchStack;

}  // namespace

void setMemoryBudget(Size bytes) { budget = bytes; }
Size memoryBudget() { return budget; }
Size memoryInUse() { return inUse; }

void requireMemory(double bytes, const char* purpose) {
  if (bytes > static_cast<double>(budget - inUse)) refuse(bytes, purpose);
}

void adviseHugePages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t hugePage = std::size_t{2} << 20;
  if (bytes < 2 * hugePage) return;
  const std::size_t lead = hugePage - reinterpret_cast<std::uintptr_t>(block) % hugePage;
  madvise(static_cast<char*>(block) + lead, (bytes - lead) / hugePage * hugePage, MADV_HUGEPAGE);
#endif
}

void refuseCount(Size count, const char* what) {
  fail(code::sizeLimit, "There would be ", count, " ", what, "; the limit is ", maxIndex, ".");
}

void* detail::allocateBytes(std::size_t bytes) {
  requireMemory(static_cast<double>(bytes), "An array");
  void* block = bytes < alignedFrom ? ::operator new(bytes) : takeBlock(bytes);
  inUse.fetch_add(static_cast<Size>(bytes), std::memory_order_relaxed);
  return block;
}

void detail::releaseBytes(void* block, std::size_t bytes) noexcept {
  inUse.fetch_sub(static_cast<Size>(bytes), std::memory_order_relaxed);
  if (bytes < alignedFrom) {
    ::operator delete(block);
  } else {
    returnBlock(block, bytes);
  }
}

ScratchBlock::ScratchBlock(Size bytes) {
  ScratchStack& stack = scratchStack;
  if (stack.depth < stack.kept.size()) block_.swap(stack.kept[stack.depth]);
  const std::size_t count = static_cast<std::size_t>(bytes) / sizeof(double) + 1;
  if (block_.size() < count) {
    discard(block_);
    block_.resize(count);
  }
  ++stack.depth;
}

ScratchBlock::~ScratchBlock() {
  ScratchStack& stack = scratchStack;
  if (--stack.depth < stack.kept.size()) block_.swap(stack.kept[stack.depth]);
}

void releaseScratch() {
  for (RawArray<double>& block : scratchStack.kept) discard(block);
  releaseSparePages();
}

}  // namespace skewsolve
