#include "io/bytes.hpp"

namespace skewsolve::io {
namespace {

/// IEEE 754 binary16: a sign, five bits of exponent and ten of fraction.
double halfPrecision(std::uint16_t bits) {
  const int exponent = (bits >> 10) & 31;
  const int fraction = bits & 1023;
  const double size = exponent == 31  ? HUGE_VAL
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 == 0 ? size : -size;
}

template <class Unsigned>
double integerAt(const char* at, NumberType type) {
  return type.kind == NumberKind::signedInteger
             ? static_cast<double>(fromBytes<std::make_signed_t<Unsigned>>(at, type.order))
             : static_cast<double>(fromBytes<Unsigned>(at, type.order));
}

}  // namespace

double Numbers::operator[](Size k) const {
  const char* at = first_ + k * stride_;
  if (type_.kind == NumberKind::floating) {
    return type_.bytes == 8   ? fromBytes<double>(at, type_.order)
           : type_.bytes == 4 ? fromBytes<float>(at, type_.order)
                              : halfPrecision(fromBytes<std::uint16_t>(at, type_.order));
  }
  return type_.bytes == 4   ? integerAt<std::uint32_t>(at, type_)
         : type_.bytes == 8 ? integerAt<std::uint64_t>(at, type_)
         : type_.bytes == 2 ? integerAt<std::uint16_t>(at, type_)
                            : integerAt<std::uint8_t>(at, type_);
}

Size Numbers::whole(Size k) const {
  constexpr double none = 0x1p53;
  const double number = (*this)[k];
  const auto truncated = static_cast<Size>(std::fabs(number) < none ? number : none);
  return static_cast<double>(truncated) == number ? truncated : static_cast<Size>(none);
}

Numbers Numbers::slice(Size first, Size count, Size step) const {
  Numbers part = *this;
  if (count > 0) part.first_ += first * stride_;
  part.size_ = count;
  part.stride_ *= step;
  return part;
}

Scalars Scalars::interleaved(const Numbers& parts, Field field) {
  if (field == Field::real) return {parts, {}};
  const Size count = parts.size() / 2;
  return {parts.slice(0, count, 2), parts.slice(1, count, 2)};
}

Text ByteCursor::take(Size count, const char* what, Size bytesEach) {
  if (!has(count, bytesEach)) {
    place_.reject("the data ends within ", what, ", so the file is cut short or damaged.");
  }
  const Text taken = rest_.substr(0, count * bytesEach);
  rest_.remove_prefix(taken.size());
  return taken;
}

}  // namespace skewsolve::io
