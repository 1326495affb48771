#include "base/pages.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <mutex>
#include <new>
#include <set>
#include <utility>

#ifdef __SANITIZE_ADDRESS__
#define SKEWSOLVE_WATCHED_HEAP
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SKEWSOLVE_WATCHED_HEAP
#endif
#endif

// AddressSanitizer sees an overrun only of an exact block from the heap.
#if (defined(__linux__) || defined(__APPLE__)) && !defined(SKEWSOLVE_WATCHED_HEAP)
#define SKEWSOLVE_PAGE_POOL
#include <sys/mman.h>
#endif

namespace skewsolve {
namespace {

using Address = std::uintptr_t;
constexpr std::size_t cacheLine = 64;
/// Smaller blocks are many, so they are served without a lock that all threads share.
constexpr std::size_t pooledFrom = std::size_t{32} << 10;

#ifdef SKEWSOLVE_WATCHED_HEAP

void* takeFromHeap(std::size_t bytes) {
  return ::operator new (bytes, std::align_val_t{cacheLine});
}
void returnToHeap(void* block) { ::operator delete (block, std::align_val_t{cacheLine}); }

#else

/// Aligned by hand, with the distance from the true start in the byte before. The aligned
/// allocation of glibc 2.36 does not fit a request into the hole that an equal one has left,
/// so that a loop's heap would grow without bound.
void* takeFromHeap(std::size_t bytes) {
  auto* start = static_cast<std::uint8_t*>(::operator new(bytes + cacheLine));
  const std::size_t lead = cacheLine - reinterpret_cast<Address>(start) % cacheLine;
  start[lead - 1] = static_cast<std::uint8_t>(lead);
  return start + lead;
}

void returnToHeap(void* block) {
  auto* aligned = static_cast<std::uint8_t*>(block);
  ::operator delete(aligned - aligned[-1]);
}

#endif

/// The small blocks that one thread freed last. A small factorization takes and frees dozens, and
/// the heap would spend a tenth of its time on splitting and merging them.
class Shelves {
 public:
  void* take(std::size_t bytes) {
    const std::size_t shelf = shelfOf(bytes);
    if (top_[shelf] == nullptr) return takeFromHeap(shelf * step);
    kept_ -= shelf * step;
    return std::exchange(top_[shelf], *static_cast<void**>(top_[shelf]));
  }

  void give(void* block, std::size_t bytes) {
    const std::size_t shelf = shelfOf(bytes);
    if (isClosed_) return returnToHeap(block);
    if (kept_ > mostKept) clear();
    if (kept_ == 0) closeAtExit();
    *static_cast<void**>(block) = std::exchange(top_[shelf], block);
    kept_ += shelf * step;
  }

  void clear() {
    for (void*& top : top_) {
      while (top != nullptr) returnToHeap(std::exchange(top, *static_cast<void**>(top)));
    }
    kept_ = 0;
  }

 private:
  static constexpr std::size_t step = 256;
  static constexpr std::size_t mostKept = std::size_t{1} << 20;

  static std::size_t shelfOf(std::size_t bytes) { return bytes / step + 1; }

  /// It has no destructor of its own, since other thread-local objects may free arrays after that.
  void closeAtExit() {
    thread_local const struct Closer {
      Shelves* shelves;
      ~Closer() {
        shelves->clear();
        shelves->isClosed_ = true;
      }
    } closer{this};
  }

  /// Each block points to the one below it.
  std::array<void*, pooledFrom / step + 1> top_{};
  std::size_t kept_ = 0;
  bool isClosed_ = false;
};

thread_local Shelves shelves;

#ifdef SKEWSOLVE_WATCHED_HEAP
constexpr std::size_t shelvedBelow = 1;
#else
constexpr std::size_t shelvedBelow = pooledFrom;
#endif

#ifdef SKEWSOLVE_PAGE_POOL

constexpr Address roundDown(Address address, std::size_t unit) { return address / unit * unit; }
constexpr Address roundUp(Address address, std::size_t unit) {
  return roundDown(address + unit - 1, unit);
}

/// Cuts blocks out of huge pages by best fit, and merges them when they come back. The first touch
/// of a small page costs ten times as much as filling it, which reuse and huge pages both avoid.
class PagePool {
 public:
  void* take(std::size_t bytes) {
    const std::size_t length = padded(bytes);
    const std::lock_guard lock(mutex_);
    auto fit = byLength_.lower_bound({length, 0});
    if (fit == byLength_.end()) {
      grow(roundUp(length, hugePage));
      fit = byLength_.lower_bound({length, 0});
    }
    // From the top, since the system tends to put the next mapping just below.
    const auto [available, start] = *fit;
    removeHole(start, available);
    addHole(start, available - length);
    return pointerTo(start + available - length);
  }

  void give(void* block, std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    mergeHole(reinterpret_cast<Address>(block), padded(bytes));
    shrinkSpareTo(alwaysSpared + (mapped_ - spare_) / 4);
  }

  void releaseSpare() {
    const std::lock_guard lock(mutex_);
    shrinkSpareTo(0);
  }

 private:
  static constexpr std::size_t hugePage = std::size_t{2} << 20;
  /// Free pages are kept up to this size plus a quarter of what is in use.
  static constexpr std::size_t alwaysSpared = 32 * hugePage;
  /// The most by which free pages may raise the peak.
  static constexpr std::size_t sparedInGrowth = 4 * hugePage;

  /// The odd lines keep arrays whose size is a power of two in different cache sets.
  static std::size_t padded(std::size_t bytes) { return roundUp(bytes, cacheLine) + 5 * cacheLine; }

  // NOLINTNEXTLINE(performance-no-int-to-ptr): addresses are ordered and rounded as integers
  static void* pointerTo(Address address) { return reinterpret_cast<void*>(address); }

  static std::size_t wholePagesIn(Address start, std::size_t length) {
    const Address first = roundUp(start, hugePage);
    return std::max(first, roundDown(start + length, hugePage)) - first;
  }

  void addHole(Address start, std::size_t length) {
    if (length == 0) return;
    byStart_.emplace(start, length);
    byLength_.emplace(length, start);
    spare_ += wholePagesIn(start, length);
  }

  void removeHole(Address start, std::size_t length) {
    byStart_.erase(start);
    if (byLength_.erase({length, start}) > 0) spare_ -= wholePagesIn(start, length);
  }

  void mergeHole(Address start, std::size_t length) {
    if (const auto after = byStart_.find(start + length); after != byStart_.end()) {
      length += after->second;
      removeHole(after->first, after->second);
    }
    if (const auto next = byStart_.lower_bound(start); next != byStart_.begin()) {
      const auto [before, lengthBefore] = *std::prev(next);
      if (before + lengthBefore == start) {
        removeHole(before, lengthBefore);
        start = before;
        length += lengthBefore;
      }
    }
    addHole(start, length);
  }

  void grow(std::size_t length) {
    shrinkSpareTo(std::max(sparedInGrowth, spare_ - std::min(spare_, length)));
    void* mapping =
        mmap(nullptr, length + hugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (mapping == MAP_FAILED) throw std::bad_alloc();
    const auto first = reinterpret_cast<Address>(mapping);
    const Address start = roundDown(first + hugePage, hugePage);
    munmap(mapping, start - first);
    if (start < first + hugePage) munmap(pointerTo(start + length), first + hugePage - start);
    mapped_ += length;
#ifdef MADV_HUGEPAGE
    // A program with only small matrices should not pay for clearing a whole huge page.
    if (mapped_ > hugePage) madvise(pointerTo(start), length, MADV_HUGEPAGE);
#endif
    mergeHole(start, length);
  }

  /// Short holes go first, since they can serve the fewest requests.
  void shrinkSpareTo(std::size_t limit) {
    for (std::pair<std::size_t, Address> hole{hugePage, 0}; spare_ > limit; ++hole.second) {
      const auto next = byLength_.lower_bound(hole);
      if (next == byLength_.end()) return;
      hole = *next;
      const auto [length, start] = hole;
      const Address first = roundUp(start, hugePage);
      const std::size_t cut =
          std::min<std::size_t>(wholePagesIn(start, length), roundUp(spare_ - limit, hugePage));
      if (cut == 0) continue;
      if (munmap(pointerTo(first), cut) != 0) return;
      mapped_ -= cut;
      removeHole(start, length);
      addHole(start, first - start);
      addHole(first + cut, start + length - first - cut);
    }
  }

  std::mutex mutex_;
  /// The holes, as lengths by start and as pairs of length and start.
  std::map<Address, std::size_t> byStart_;
  std::set<std::pair<std::size_t, Address>> byLength_;
  std::size_t mapped_ = 0;
  /// The bytes of the huge pages that lie wholly in holes.
  std::size_t spare_ = 0;
};

/// Never destroyed, since other threads may free their arrays while the process exits.
PagePool& pool() {
  static auto* const instance = new PagePool;
  return *instance;
}

/// The library is unloaded when the only worker that uses it ends.
const struct ReleaseOnUnload {
  ~ReleaseOnUnload() { releaseSparePages(); }
} releaseOnUnload;

/// If the heap has no room to record a hole, the hole is lost and the pool stays sound.
template <class Body>
void ignoringExhaustion(const Body& body) noexcept {
  try {
    body();
  } catch (const std::exception&) {
    return;
  }
}

#endif

}  // namespace

void* takeBlock(std::size_t bytes) {
#ifdef SKEWSOLVE_PAGE_POOL
  if (bytes >= pooledFrom) return pool().take(bytes);
#endif
  return bytes < shelvedBelow ? shelves.take(bytes) : takeFromHeap(bytes);
}

void returnBlock(void* block, std::size_t bytes) noexcept {
#ifdef SKEWSOLVE_PAGE_POOL
  if (bytes >= pooledFrom) return ignoringExhaustion([&] { pool().give(block, bytes); });
#endif
  bytes < shelvedBelow ? shelves.give(block, bytes) : returnToHeap(block);
}

void releaseSparePages() noexcept {
  shelves.clear();
#ifdef SKEWSOLVE_PAGE_POOL
  ignoringExhaustion([] { pool().releaseSpare(); });
#endif
}

}  // namespace skewsolve
