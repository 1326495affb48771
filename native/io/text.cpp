#include "io/text.hpp"

#include <algorithm>

#include "base/memory.hpp"

namespace skewsolve::io {
namespace {

struct Replacement {
  Text from;
  Text to;
};

constexpr Replacement replacements[] = {
    {"\xC2\xA0", " "},      // no-break space
    {"\xA0", " "},          // the same in the legacy code pages
    {"\xE2\x80\xAF", " "},  // narrow no-break space
    {"\xE2\x80\x89", " "},  // thin space
    {"\xE3\x80\x80", " "},  // ideographic space
    {"\xE2\x88\x92", "-"},  // minus sign
    {"\xE2\x80\x8B", ""},   // zero-width space
    {"\xEF\xBB\xBF", ""},   // byte-order mark
    {"\x1A", ""},           // the end-of-file mark of DOS
    {"\f", " "},
};

bool isPrintable(char c) { return c >= ' ' && c <= '~'; }

Text unquoted(Text field) {
  const bool isQuoted = field.size() >= 2 && field.front() == '"' && field.back() == '"';
  return isQuoted ? trimmed(field.substr(1, field.size() - 2)) : field;
}

}  // namespace

std::string lowerCase(Text text) {
  std::string result(text);
  for (char& c : result) c = lowerCase(c);
  return result;
}

bool isOneOf(Text word, std::initializer_list<Text> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

Text trimmed(Text text) {
  while (!text.empty() && isSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && isSpace(text.back())) text.remove_suffix(1);
  return text;
}

Text tidied(Text line, std::string& storage) {
  const auto isPlain = [](char c) { return isPrintable(c) || c == '\t'; };
  if (std::all_of(line.begin(), line.end(), isPlain)) return trimmed(line);
  storage.clear();
  while (!line.empty()) {
    // The full-width signs and digits, U+FF0B to U+FF19, are in the order of their ASCII forms.
    if (line.size() >= 3 && line.substr(0, 3) >= "\xEF\xBC\x8B" &&
        line.substr(0, 3) <= "\xEF\xBC\x99") {
      storage += static_cast<char>(static_cast<unsigned char>(line[2]) - 0x8B + '+');
      line.remove_prefix(3);
      continue;
    }
    const auto* found =
        std::find_if(std::begin(replacements), std::end(replacements),
                     [&](const Replacement& r) { return startsWith(line, r.from); });
    const Text first = line.substr(0, 1);
    const Replacement step = found == std::end(replacements) ? Replacement{first, first} : *found;
    storage += step.to;
    line.remove_prefix(step.from.size());
  }
  return trimmed(storage);
}

bool isCommentOrBlank(Text line) {
  if (line.empty() || line.front() == '%' || startsWith(line, "```")) return true;
  if (line.front() != '#') return false;
  const Text cell = line.substr(0, line.find_first_of(",; \t"));
  return !isOneOf(cell, {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"});
}

Text withoutTrailingComment(Text line) {
  for (std::size_t i = 1; i < line.size(); ++i) {
    // Only after a space, so that "5%" stays what it is: not a number.
    if (isSpace(line[i - 1]) && isCommentOrBlank(line.substr(i))) return trimmed(line.substr(0, i));
  }
  return line;
}

std::optional<Keyword> keywordOn(Text line) {
  if (!contains(line, ':')) return std::nullopt;
  std::string storage;
  line = tidied(line, storage);
  if (line.find_first_of("#%") != 0) return std::nullopt;
  const std::size_t colon = line.find(':');
  return Keyword{lowerCase(trimmed(line.substr(1, colon - 1))),
                 std::string(trimmed(line.substr(colon + 1)))};
}

void splitFields(Text line, char delimiter, Fields& fields) {
  constexpr std::size_t longLine = std::size_t{1} << 16;
  if (line.size() > longLine) requireMemory(1.0 * line.size() * sizeof(Text), "A long line");
  fields.clear();
  const bool bySpaces = delimiter == ' ';
  bool insideQuotes = false;
  std::size_t begin = 0;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size()) {
      if (line[i] == '"') insideQuotes = !insideQuotes;
      if (insideQuotes || !(bySpaces ? isSpace(line[i]) : line[i] == delimiter)) continue;
    }
    if (!bySpaces || i > begin) fields.push_back(unquoted(trimmed(line.substr(begin, i - begin))));
    begin = i + 1;
  }
}

std::string inQuotes(Text text) {
  constexpr std::size_t longest = 60;
  std::string result = "'";
  for (const char c : text.substr(0, longest)) result += isPrintable(c) ? c : c == '\t' ? ' ' : '?';
  return result + (text.size() > longest ? "...'" : "'");
}

}  // namespace skewsolve::io
