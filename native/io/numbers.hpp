// Decimal numbers, rounded correctly and read the same way in every locale.
#pragma once

#include <algorithm>
#include <charconv>
#include <optional>

#include "io/text.hpp"

namespace skewsolve::io {

/// A whole field as a number. It may have a point or a comma as its decimal mark, and an exponent
/// marked E, D or Q, or by its sign alone, as Fortran writes 1.0-100. NaN and infinities count.
std::optional<double> parseNumber(Text field);

/// Reads the fields of one file, which must agree on their decimal mark.
class NumberReader {
 public:
  /// `mark` is '.' or ',', or 0 to let the file show it.
  NumberReader(const Place& place, char mark) : place_(place), mark_(mark) {}

  /// A finite number.
  double value(Text field);
  /// A whole number from 0 to 2⁵³, however it is spelled: MATLAB saves indices as 1.0000000e+00.
  Size whole(Text field, const char* what);
  /// Whether a point is sure to be a decimal mark, so that a LineScanner may be used.
  bool expectsPoints() const { return mark_ == '.' || (mark_ == 0 && pointLine_ != 0); }
  /// Refuses a file whose every comma could as well separate thousands.
  void finish() const;

 private:
  void noteMark(Text field);

  const Place& place_;
  char mark_;
  /// The first lines with each mark, or 0.
  Size pointLine_ = 0;
  Size commaLine_ = 0;
  bool commaIsDecimal_ = false;
  std::string firstWithComma_;
};

/// The quick way through a line of plainly written numbers. Whatever it declines is left to a
/// NumberReader, which accepts more and words the errors.
class LineScanner {
 public:
  LineScanner(Text line, char delimiter, bool acceptsPoints)
      : next_(line.data()),
        end_(line.data() + line.size()),
        delimiter_(delimiter),
        acceptsPoints_(acceptsPoints) {
    skipSpaces();
  }

  bool whole(Size& result) {
    constexpr Size mostDigits = 15;
    std::uint64_t sum = 0;
    const Size digits = takeDigits(sum);
    result = static_cast<Size>(sum);
    return digits > 0 && digits <= mostDigits && endField();
  }

  bool value(double& result) {
    const char* const begin = next_;
    if (end_ - begin <= shortRest && takeShortDecimal(result)) return true;
#ifdef __cpp_lib_to_chars
    const auto [stop, error] = std::from_chars(begin, end_, result);
    if (error != std::errc()) return false;
    next_ = stop;
#else
    next_ = std::find_if(begin, end_,
                         [&](char c) { return isSpace(c) || c == delimiter_ || c == ','; });
    result = parseNumber(Text(begin, next_ - begin)).value_or(NAN);
#endif
    if (!acceptsPoints_ && contains(Text(begin, next_ - begin), '.')) return false;
    return isFinite(result) && endField();
  }

  bool done() const { return next_ == end_; }

 private:
  static constexpr Size shortRest = 15;

  /// Appends digits to `sum` and counts them.
  Size takeDigits(std::uint64_t& sum) {
    const char* const begin = next_;
    for (; next_ != end_ && isDigit(*next_); ++next_) sum = sum * 10 + (*next_ - '0');
    return next_ - begin;
  }

  /// Up to 15 digits and their power of ten are exact, so one division rounds correctly (Clinger
  /// 1990).
  bool takeShortDecimal(double& result) {
    static constexpr double powersOfTen[shortRest] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                                      1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    const bool negative = !done() && *next_ == '-';
    next_ += negative ? 1 : 0;
    std::uint64_t sum = 0;
    if (takeDigits(sum) == 0) return false;
    Size decimals = 0;
    if (acceptsPoints_ && !done() && *next_ == '.') {
      ++next_;
      decimals = takeDigits(sum);
    }
    result = static_cast<double>(static_cast<Size>(sum)) / powersOfTen[decimals];
    if (negative) result = -result;
    return endField();
  }

  void skipSpaces() {
    while (next_ != end_ && isSpace(*next_)) ++next_;
  }
  bool endField() {
    const char* const stop = next_;
    skipSpaces();
    if (done()) return true;
    if (delimiter_ == ' ') return next_ != stop;
    if (*next_++ != delimiter_) return false;
    skipSpaces();
    return true;
  }

  const char* next_;
  const char* end_;
  char delimiter_;
  bool acceptsPoints_;
};

}  // namespace skewsolve::io
