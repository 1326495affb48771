// Arrays that count against the process-wide memory budget.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

#include "base/scalar.hpp"

namespace skewsolve {

void setMemoryBudget(Size bytes);
Size memoryBudget();
/// Bytes now held by every Array and RawArray in the process.
Size memoryInUse();
/// Refuses, before anything is allocated, a job predicted to need more than the budget has left.
void requireMemory(double bytes, const char* purpose);

/// Large arrays are streamed, and huge pages spare them most page faults and TLB misses.
void adviseHugePages(void* block, std::size_t bytes);

[[noreturn]] void refuseCount(Size count, const char* what);

/// Refuses a count of rows or entries that an Index cannot hold.
inline Index checkedIndex(Size count, const char* what) {
  if (count > maxIndex) refuseCount(count, what);
  return static_cast<Index>(count);
}

namespace detail {

void* allocateBytes(std::size_t bytes);
void releaseBytes(void* block, std::size_t bytes) noexcept;

template <class T, bool Zeroed>
struct BudgetAllocator {
  using value_type = T;
  template <class U>
  struct rebind {
    using other = BudgetAllocator<U, Zeroed>;
  };

  BudgetAllocator() = default;
  template <class U>
  BudgetAllocator(const BudgetAllocator<U, Zeroed>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may well be a pointer
  T* allocate(std::size_t count) { return static_cast<T*>(allocateBytes(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { releaseBytes(block, count * sizeof(T)); }
  // NOLINTEND(bugprone-sizeof-expression)

  template <class U, bool Z = Zeroed, class = std::enable_if_t<!Z>>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }

  friend bool operator==(BudgetAllocator /*a*/, BudgetAllocator /*b*/) { return true; }
  friend bool operator!=(BudgetAllocator /*a*/, BudgetAllocator /*b*/) { return false; }
};

}  // namespace detail

/// A std::vector within the budget. Large ones start on a cache line.
template <class T>
using Array = std::vector<T, detail::BudgetAllocator<T, true>>;

/// An Array whose new elements are left unwritten, for data that is about to be overwritten.
template <class T>
using RawArray = std::vector<T, detail::BudgetAllocator<T, false>>;

template <class... Arrays>
Size bytesOf(const Arrays&... arrays) {
  return (static_cast<Size>(arrays.capacity() * sizeof(typename Arrays::value_type)) + ...);
}

/// Gives an array's memory back now; clear() keeps it.
template <class Container>
void discard(Container& array) {
  Container().swap(array);
}

/// Unwritten work space for one call. Blocks are kept by the thread between calls, so that a
/// product or a solve inside an iteration allocates nothing. Several may be alive at once.
class ScratchBlock {
 public:
  explicit ScratchBlock(Size bytes);
  ~ScratchBlock();
  ScratchBlock(const ScratchBlock&) = delete;
  ScratchBlock& operator=(const ScratchBlock&) = delete;

 protected:
  RawArray<double> block_;
};

template <class T>
class Scratch : ScratchBlock {
 public:
  explicit Scratch(Size count) : ScratchBlock(count * static_cast<Size>(sizeof(T))) {}
  T* data() { return reinterpret_cast<T*>(block_.data()); }
  T& operator[](Size i) { return data()[i]; }
};

/// Frees the scratch blocks that this thread has kept.
void releaseScratch();

}  // namespace skewsolve
