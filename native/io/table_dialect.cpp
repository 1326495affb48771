#include "io/table_dialect.hpp"

#include <algorithm>

namespace skewsolve::io {
namespace {

/// In rising order of doubt: a comma may be a decimal mark, and spaces may only be padding.
constexpr Text delimiters = ";|, ";

struct Line {
  Size number;
  std::string text;
};

struct Tally {
  Size numbers = 0;
  Size others = 0;
};

Fields fieldsOf(Text line, char delimiter) {
  Fields fields;
  splitFields(withoutTrailingComment(line), delimiter, fields);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

bool startsLikeNumber(Text field) {
  const std::size_t digit = field.find_first_not_of("+-.");
  return digit != Text::npos && isDigit(field[digit]);
}

/// Allows for thousands separators, which only a NumberReader can judge.
bool looksLikeNumber(Text field) {
  return parseNumber(field) ||
         (startsLikeNumber(field) && field.find_first_not_of("0123456789+-.,") == Text::npos);
}

Tally tally(Text line, char delimiter) {
  Tally result;
  for (const Text field : fieldsOf(line, delimiter)) {
    if (!field.empty()) ++(looksLikeNumber(field) ? result.numbers : result.others);
  }
  return result;
}

/// How pandas heads columns that have no names: ",0,1,2".
bool numbersItsColumns(Text line) {
  const Fields fields = fieldsOf(line, ',');
  for (std::size_t k = 0; k < fields.size(); ++k) {
    if (fields[k] != (k == 0 ? "" : std::to_string(k - 1))) return false;
  }
  return fields.size() > 1;
}

/// A line that is mostly numbers is data, so that a slip in the first entry is an error rather than
/// a title. So is a single word that starts like a number or marks a missing one.
bool isData(Text line) {
  if (isCommentOrBlank(line)) return false;
  if (isOneOf(lowerCase(line), {"n/a", "na", "null", "none", "-", "?"})) return true;
  if (line.find_first_of(" \t,;|") == Text::npos && (startsLikeNumber(line) || line[0] == '#')) {
    return true;
  }
  return std::any_of(delimiters.begin(), delimiters.end(), [&](char delimiter) {
    const Tally counts = tally(line, delimiter);
    return counts.numbers > counts.others && (delimiter == ' ' || contains(line, delimiter));
  });
}

/// The delimiter that the line shows, or 0 if it is like "1,5": two numbers, or one.
char delimiterOf(Text line, char decimal) {
  for (const char delimiter : delimiters.substr(0, 2)) {
    if (contains(line, delimiter)) return delimiter;
  }
  if (fieldsOf(line, ',').size() == 1) return line.back() == ',' ? ',' : ' ';
  if (line.front() == ',') return ',';
  const Fields words = fieldsOf(line, ' ');
  if (words.size() == 1 && contains(words[0], ',') && !contains(line, '"')) {
    if (decimal == ',' && looksLikeNumber(words[0])) return ' ';
    const bool isOneNumber = parseNumber(words[0]) && line.back() != ',';
    return isOneNumber && decimal == 0 ? 0 : ',';
  }
  const Tally byCommas = tally(line, ',');
  return byCommas.others == 0 || tally(line, ' ').others > byCommas.others || words.size() == 1 ||
                 words[0].back() == ','
             ? ','
             : ' ';
}

char chooseDelimiter(const std::vector<Line>& data, Text header, const ReadOptions& options,
                     const Place& place) {
  for (const Line& line : data) {
    if (const char delimiter = delimiterOf(line.text, options.decimal)) return delimiter;
  }
  if (!isCommentOrBlank(header) && !contains(header, ' ')) return contains(header, ',') ? ',' : ' ';
  place.at(data.front().number)
      .reject(inQuotes(data.front().text),
              " could be one number with a decimal comma, or two numbers. Set the option decimal "
              "to ',' for the first or '.' for the second.");
}

std::string simplified(Text name) {
  std::string result;
  for (const char c : lowerCase(name)) {
    if (isDigit(c) || (c >= 'a' && c <= 'z')) result += c;
  }
  return result;
}

void readHeader(Text header, const Fields& first, Dialect& dialect) {
  while (first[dialect.margin].empty()) ++dialect.margin;
  dialect.skipped = dialect.margin;
  // NumPy writes its header as a comment.
  header = trimmed(header.substr(std::min(header.find_first_not_of("#%"), header.size())));
  const bool byTabs = dialect.delimiter == ' ' && contains(header, '\t');
  Fields names = fieldsOf(header, byTabs ? '\t' : dialect.delimiter);
  if (names.size() != first.size()) return;
  if (names[dialect.skipped].empty()) ++dialect.skipped;
  for (std::size_t i = dialect.skipped; i < names.size(); ++i) {
    dialect.names.push_back(simplified(names[i]));
  }
}

void noteSize(Text line, Dialect& dialect) {
  const std::optional<Keyword> keyword = keywordOn(line);
  if (!keyword || !isOneOf(keyword->key, {"rows", "columns"})) return;
  const double count = parseNumber(keyword->value).value_or(-1);
  if (!(count >= 0 && count <= maxIndex) || count != std::floor(count)) return;
  (keyword->key == "rows" ? dialect.rows : dialect.cols) = static_cast<Index>(count);
}

}  // namespace

Dialect findDialect(const Sample& sample, const ReadOptions& options, const Place& place) {
  Line header{0, ""};
  std::vector<Line> data;
  std::string storage;
  Size number = 0;
  Dialect dialect;
  for (const std::string& raw : sample) {
    ++number;
    const Text line = tidied(raw, storage);
    if (line.find_first_not_of(",;|\" \t") == Text::npos) continue;
    if (isData(line)) {
      data.push_back({number, std::string(withoutTrailingComment(line))});
    } else if (data.empty()) {
      header = {number, std::string(line)};
      noteSize(line, dialect);
    }
  }
  if (data.empty()) {
    place.reject(header.number == 0
                     ? "the file is empty."
                     : "found no Matrix Market banner, no Harwell-Boeing header and no "
                       "line of numbers.");
  }
  const bool isFrame = data.size() > 1 && numbersItsColumns(data[0].text) && data[1].text[0] != ',';
  if (isFrame) {
    header = data.front();
    data.erase(data.begin());
  }
  dialect.firstDataLine = data.front().number;
  dialect.delimiter = chooseDelimiter(data, header.text, options, place);
  const Fields first = fieldsOf(data.front().text, dialect.delimiter);
  if (!isFrame && !isCommentOrBlank(header.text) &&
      tally(header.text, dialect.delimiter).numbers > 0 &&
      fieldsOf(header.text, dialect.delimiter).size() == first.size()) {
    place.at(header.number)
        .reject(inQuotes(header.text),
                " has both numbers and other text. If it is a heading, start it with #.");
  }
  if (!first.empty()) readHeader(header.text, first, dialect);
  dialect.width = first.size() - dialect.skipped;
  return dialect;
}

}  // namespace skewsolve::io
