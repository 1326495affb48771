// Where the bytes of an Array come from.
#pragma once

#include <cstddef>

namespace skewsolve {

/// An unwritten block that starts on a cache line. Throws std::bad_alloc.
void* takeBlock(std::size_t bytes);
/// `bytes` is the size that the block was taken with.
void returnBlock(void* block, std::size_t bytes) noexcept;
/// Hands the pages that were kept for reuse back to the system.
void releaseSparePages() noexcept;

}  // namespace skewsolve
