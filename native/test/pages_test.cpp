#include "base/pages.hpp"

#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

#include "test/harness.hpp"

namespace skewsolve::test {
namespace {

const Test blocksStayApart("blocks of every size are aligned, and keep what is written", [] {
  struct Block {
    std::uint8_t* data = nullptr;
    std::size_t bytes = 0;
    std::uint8_t mark = 0;
  };
  std::vector<Block> blocks(24);
  const auto checkAndReturn = [](const Block& block) {
    if (block.data == nullptr) return;
    bool isIntact = block.data[block.bytes - 1] == block.mark;
    for (std::size_t i = 0; i < block.bytes; i += 4096) isIntact &= block.data[i] == block.mark;
    expect(isIntact, "no other block overlaps it");
    returnBlock(block.data, block.bytes);
  };
  std::mt19937 random(1);
  for (int step = 0; step < 600; ++step) {
    Block& block = blocks[random() % blocks.size()];
    checkAndReturn(block);
    const std::size_t least = std::size_t{4096} << (random() % 11);
    block.bytes = least + random() % least;
    block.data = static_cast<std::uint8_t*>(takeBlock(block.bytes));
    block.mark = static_cast<std::uint8_t>(step);
    expect(reinterpret_cast<std::uintptr_t>(block.data) % 64 == 0, "it starts on a cache line");
    std::fill_n(block.data, block.bytes, block.mark);
    if (step % 50 == 0) releaseSparePages();
  }
  std::for_each(blocks.begin(), blocks.end(), checkAndReturn);
});

}  // namespace
}  // namespace skewsolve::test
