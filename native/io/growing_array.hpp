// A list that grows without moving what it holds, for files whose length is not known.
#pragma once

#include <algorithm>

#include "base/memory.hpp"

namespace skewsolve::io {

template <class T>
class GrowingArray {
 public:
  /// Room for `count` elements in one block, which take() can then hand over without a copy.
  void expect(Size count) { last_.reserve(count); }

  void push(T element) {
    if (last_.size() == last_.capacity()) addBlock();
    last_.push_back(element);
  }
  void append(const T* elements, std::size_t count) {
    while (count > 0) {
      if (last_.size() == last_.capacity()) addBlock();
      const std::size_t filled = last_.size();
      const std::size_t taken = std::min(count, last_.capacity() - filled);
      last_.resize(filled + taken);
      std::copy_n(elements, taken, last_.data() + filled);
      elements += taken;
      count -= taken;
    }
  }
  Size size() const { return inFull_ + static_cast<Size>(last_.size()); }

  /// All the elements. Each block is freed as soon as it has been copied.
  RawArray<T> take() {
    RawArray<T> all;
    if (full_.empty()) return std::exchange(last_, {});
    all.reserve(size());
    full_.push_back(std::exchange(last_, {}));
    for (RawArray<T>& block : std::exchange(full_, {})) {
      const std::size_t offset = all.size();
      all.resize(offset + block.size());
      std::copy(block.begin(), block.end(), all.begin() + offset);
      discard(block);
    }
    inFull_ = 0;
    return all;
  }

 private:
  void addBlock() {
    constexpr Size smallestBlock = 256;
    inFull_ = size();
    if (!last_.empty()) full_.push_back(std::exchange(last_, {}));
    last_.reserve(std::max(smallestBlock, inFull_ / 2));
  }

  std::vector<RawArray<T>> full_;
  Size inFull_ = 0;
  RawArray<T> last_;
};

}  // namespace skewsolve::io
