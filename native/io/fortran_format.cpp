#include "io/fortran_format.hpp"

#include <algorithm>

#include "io/numbers.hpp"

namespace skewsolve::io {
namespace {

/// Takes a count of up to six digits off the front of the text.
Size takeCount(Text& text, Size ifAbsent) {
  std::size_t length = 0;
  Size count = 0;
  while (length < 6 && length < text.size() && isDigit(text[length])) {
    count = count * 10 + (text[length++] - '0');
  }
  text.remove_prefix(length);
  return length == 0 ? ifAbsent : count;
}

bool take(Text& text, Text prefix) {
  if (!startsWith(text, prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

}  // namespace

FortranFormat::FortranFormat(Text text, const Place& place) {
  std::string compact = lowerCase(text);
  compact.erase(std::remove_if(compact.begin(), compact.end(), isSpace), compact.end());
  Text rest = compact;
  bool isInGroup = false;
  bool hasField = false;
  bool understood = take(rest, "(");
  while (understood && !rest.empty()) {
    if (take(rest, ",")) continue;
    if (take(rest, ")")) {
      isInGroup = false;
      continue;
    }
    const bool negative = take(rest, "-");
    const Size count = takeCount(rest, 1);
    if (take(rest, "p")) {
      scale_ = negative ? -count : count;
    } else if (take(rest, "x")) {
      margin_ += hasField ? 0 : count;
      gap_ += isInGroup ? count : 0;
    } else if (take(rest, "(")) {
      understood = groups_ == 1 && gap_ == 0 && !hasField;
      groups_ = count;
      isInGroup = true;
    } else if (!hasField && !rest.empty() && contains("iedfg", rest.front())) {
      const bool isInteger = rest.front() == 'i';
      if (!take(rest, "es") && !take(rest, "en")) rest.remove_prefix(1);
      perGroup_ = count;
      width_ = takeCount(rest, 0);
      const Size decimals = take(rest, ".") ? takeCount(rest, 0) : 0;
      decimals_ = isInteger ? 0 : decimals;
      if (take(rest, "e")) takeCount(rest, 0);
      hasField = true;
    } else {
      understood = false;
    }
  }
  if (!understood || !hasField || groups_ * perGroup_ == 0 || width_ == 0) {
    place.reject("expected a Fortran format such as (16I5) or (1P,4E20.12), but found ",
                 inQuotes(text), ".");
  }
}

std::size_t FortranFormat::endOfField(std::size_t k) const {
  return margin_ + k / perGroup_ * gap_ + (k + 1) * width_;
}

std::optional<double> FortranFormat::valueOf(Text field, const Place& place) const {
  if (trimmed(field).empty()) return 0;
  if (contains(field, ',')) return std::nullopt;
  // Fortran ignores blanks within a field, and needs no letter before an exponent's sign.
  std::string spelled;
  for (const char c : field) {
    if (isSpace(c)) continue;
    if (contains("+-", c) && !spelled.empty() && contains("0123456789.", spelled.back())) {
      spelled += 'e';
    }
    spelled += c;
  }
  if (scale_ != 0 && spelled.find_first_of("eEdDqQ") == Text::npos) {
    spelled += 'e' + std::to_string(-scale_);
  }
  const std::optional<double> value = parseNumber(spelled);
  if (!value || !isFinite(*value)) return std::nullopt;
  if (decimals_ > 0 && *value != 0 && !contains(field, '.')) {
    place.reject(inQuotes(trimmed(field)), " has no decimal point, so the format would put ",
                 decimals_,
                 " digits after one. Write the point, or give a format that ends in .0.");
  }
  return value;
}

void FortranFormat::read(Text line, Size most, const Place& place, std::vector<double>& numbers) {
  const auto count = static_cast<std::size_t>(std::min(groups_ * perGroup_, most));
  const std::size_t before = numbers.size();

  // Many programs do not keep to the widths that they declare, but do leave spaces.
  splitFields(line, ' ', fields_);
  const auto isNumber = [](Text field) { return parseNumber(field).has_value(); };
  if (fields_.size() != count || !std::all_of(fields_.begin(), fields_.end(), isNumber)) {
    fields_.clear();
    // A field takes in the columns skipped before it, so that no sign there is lost.
    for (std::size_t at = 0; fields_.size() < count && at < line.size();) {
      const std::size_t end = endOfField(fields_.size());
      fields_.push_back(line.substr(at, end - at));
      at = end;
    }
    // A blank field is zero, but one that the line stops short of may have been lost.
    if (!isFilledBy(line, most)) {
      while (!fields_.empty() && trimmed(fields_.back()).empty()) fields_.pop_back();
    }
  }
  for (const Text field : fields_) {
    const std::optional<double> value = valueOf(field, place);
    if (!value) place.reject("expected a finite number, but found ", inQuotes(field), ".");
    numbers.push_back(*value);
  }
  if (numbers.size() - before != count) {
    place.reject("expected ", count, " numbers of ", width_, " characters each, but found ",
                 numbers.size() - before, ".");
  }
}

}  // namespace skewsolve::io
