#include "io/numbers.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace skewsolve::io {
namespace {

/// Takes a leading sign off the text, and tells whether it was a minus.
bool takeSign(Text& text) {
  if (text.empty() || (text.front() != '-' && text.front() != '+')) return false;
  const bool negative = text.front() == '-';
  text.remove_prefix(1);
  return negative;
}

Text takeDigits(Text& text) {
  const Text digits =
      text.substr(0, std::find_if_not(text.begin(), text.end(), isDigit) - text.begin());
  text.remove_prefix(digits.size());
  return digits;
}

std::optional<Size> parseExponent(Text text, bool mayLackLetter) {
  if (text.empty()) return 0;
  if (contains("eEdDqQ", text.front())) {
    text.remove_prefix(1);
  } else if (!mayLackLetter || text.size() != 4 || !contains("+-", text.front())) {
    return std::nullopt;
  }
  const bool negative = takeSign(text);
  const Text digits = takeDigits(text);
  if (digits.empty() || !text.empty()) return std::nullopt;
  constexpr Size beyondAnyDouble = Size{1} << 50;
  Size exponent = 0;
  for (const char c : digits) exponent = std::min(exponent * 10 + (c - '0'), beyondAnyDouble);
  return negative ? -exponent : exponent;
}

/// integer.fraction × 10^exponent. It is respelled without a decimal mark, which is all that
/// strtod takes from the locale.
double nearestDouble(Text integer, Text fraction, Size exponent) {
  // No point halfway between two doubles has more significant digits than 768, so of any further
  // digits it matters only whether one is nonzero.
  constexpr Size mostDigits = 770;
  std::array<char, mostDigits + 32> spelled;
  Size length = 0;
  exponent -= static_cast<Size>(fraction.size());
  for (const Text part : {integer, fraction}) {
    for (const char c : part) {
      if (length == mostDigits) {
        ++exponent;
        if (c != '0') spelled[length - 1] = '1';
      } else if (length > 0 || c != '0') {
        spelled[length++] = c;
      }
    }
  }
  if (length == 0) return 0;
  spelled[length++] = 'e';
  char* const end = std::to_chars(&spelled[length], &spelled.back(), exponent).ptr;
  *end = '\0';
#ifdef __cpp_lib_to_chars
  double result = 0;
  if (std::from_chars(spelled.data(), end, result).ec == std::errc()) return result;
#endif
  return std::strtod(spelled.data(), nullptr);
}

/// Whether the field starts like 1,234 or 12,345,678, with the given separator, and then ends or
/// goes on with the other mark.
bool groupsThousands(Text field, char separator) {
  takeSign(field);
  const Text lead = takeDigits(field);
  if (lead.empty() || lead.size() > 3 || lead.front() == '0') return false;
  if (field.empty() || field.front() != separator) return false;
  while (!field.empty() && field.front() == separator) {
    field.remove_prefix(1);
    if (takeDigits(field).size() != 3) return false;
  }
  return field.empty() || (contains(".,", field.front()) && !contains(field, separator));
}

}  // namespace

std::optional<double> parseNumber(Text field) {
  const double sign = takeSign(field) ? -1 : 1;
  const Text integer = takeDigits(field);
  const bool hasMark = !field.empty() && contains(".,", field.front());
  if (hasMark) field.remove_prefix(1);
  const Text fraction = takeDigits(field);
  if (integer.empty() && fraction.empty()) {
    if (hasMark || field.size() > 8) return std::nullopt;
    const std::string word = lowerCase(field);
    if (isOneOf(word, {"inf", "infinity"})) return sign * HUGE_VAL;
    return word == "nan" ? std::optional<double>(NAN) : std::nullopt;
  }
  const std::optional<Size> exponent = parseExponent(field, hasMark);
  if (!exponent) return std::nullopt;
  return sign * nearestDouble(integer, fraction, *exponent);
}

double NumberReader::value(Text field) {
  Text bare = field;
  std::string storage;
  if (const char separator = mark_ == '.' ? ',' : '.'; mark_ != 0 && contains(field, separator)) {
    if (!groupsThousands(field, separator)) {
      place_.reject(inQuotes(field), " is not a number with the decimal mark '", mark_, "'.");
    }
    std::remove_copy(field.begin(), field.end(), std::back_inserter(storage), separator);
    bare = storage;
  }
  const std::optional<double> number = parseNumber(bare);
  if (!number) {
    const bool grouped = groupsThousands(field, ',') || groupsThousands(field, '.');
    place_.reject("expected a number, but found ",
                  field.empty() ? "an empty field" : inQuotes(field),
                  grouped ? ". To read thousands separators, set the option decimal." : ".");
  }
  if (!isFinite(*number))
    place_.reject(inQuotes(field), " is not a finite double-precision number.");
  if (mark_ == 0) noteMark(field);
  return *number;
}

void NumberReader::noteMark(Text field) {
  if (contains(field, ',')) {
    if (commaLine_ == 0) {
      commaLine_ = place_.line;
      firstWithComma_ = inQuotes(field);
    }
    commaIsDecimal_ = commaIsDecimal_ || !groupsThousands(field, ',');
  } else if (pointLine_ == 0 && contains(field, '.')) {
    pointLine_ = place_.line;
  }
  if (commaLine_ != 0 && pointLine_ != 0) {
    place_.reject("numbers have a comma on line ", commaLine_, " and a point on line ", pointLine_,
                  ". Set the option decimal to '.' or ',' to say which is the decimal mark.");
  }
}

Size NumberReader::whole(Text field, const char* what) {
  constexpr double largest = 0x1p53;
  const bool isNumber = mark_ != 0 || parseNumber(field).has_value();
  const double number = isNumber ? value(field) : -1;
  if (!(number >= 0 && number <= largest) || number != std::floor(number)) {
    place_.reject("expected ", what, ", but found ", inQuotes(field), ".");
  }
  return static_cast<Size>(number);
}

void NumberReader::finish() const {
  if (commaLine_ == 0 || commaIsDecimal_) return;
  place_.at(commaLine_)
      .reject("the comma in ", firstWithComma_,
              " could mark decimals or thousands. Set the option decimal to ',' "
              "for the first or '.' for the second.");
}

}  // namespace skewsolve::io
