// Numbers as binary files store them, read the same way on every processor.
#pragma once

#include <algorithm>
#include <cstring>

#include "io/text.hpp"

namespace skewsolve::io {

enum class ByteOrder { little, big };

inline ByteOrder hostByteOrder() {
  const std::uint16_t one = 1;
  return *reinterpret_cast<const unsigned char*>(&one) == 1 ? ByteOrder::little : ByteOrder::big;
}

template <class T>
T fromBytes(const char* bytes, ByteOrder order) {
  char copy[sizeof(T)];
  std::memcpy(copy, bytes, sizeof(T));
  if (order != hostByteOrder()) std::reverse(copy, copy + sizeof(T));
  T value;
  std::memcpy(&value, copy, sizeof(T));
  return value;
}

enum class NumberKind { unsignedInteger, signedInteger, floating };

struct NumberType {
  NumberKind kind = NumberKind::unsignedInteger;
  /// 1, 2, 4 or 8; at least 2 if floating.
  Size bytes = 1;
  ByteOrder order = ByteOrder::little;
};

/// A view of equally spaced numbers in a file.
class Numbers {
 public:
  Numbers() = default;
  Numbers(Text bytes, NumberType type)
      : first_(bytes.data()),
        size_(static_cast<Size>(bytes.size()) / type.bytes),
        stride_(type.bytes),
        type_(type) {}

  Size size() const { return size_; }
  double operator[](Size k) const;
  /// 2⁵³, which no index or count can be, unless the number is whole and smaller in size.
  Size whole(Size k) const;

  /// `count` of them, `step` apart, from position `first` on. They must all be there.
  Numbers slice(Size first, Size count, Size step = 1) const;

 private:
  const char* first_ = nullptr;
  Size size_ = 0;
  Size stride_ = 1;
  NumberType type_;
};

struct Scalars {
  Numbers real;
  /// As many as `real`, or none.
  Numbers imaginary;

  static Scalars interleaved(const Numbers& parts, Field field);
  Size size() const { return real.size(); }
  Complex operator[](Size k) const { return {real[k], k < imaginary.size() ? imaginary[k] : 0}; }
};

/// Moves through a file, and refuses to go past its end.
class ByteCursor {
 public:
  ByteCursor(Text bytes, const Place& place) : rest_(bytes), place_(place) {}

  bool done() const { return rest_.empty(); }
  Size left() const { return static_cast<Size>(rest_.size()); }
  bool has(Size count, Size bytesEach = 1) const {
    return count >= 0 && count <= left() / bytesEach;
  }

  Text take(Size count, const char* what, Size bytesEach = 1);
  Numbers numbers(Size count, NumberType type, const char* what) {
    return {take(count, what, type.bytes), type};
  }
  Size whole(NumberType type, const char* what) { return numbers(1, type, what).whole(0); }

 private:
  Text rest_;
  const Place& place_;
};

}  // namespace skewsolve::io
