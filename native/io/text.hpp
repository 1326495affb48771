// Lines and fields of text, and the errors that name them. Nothing here depends on the locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "base/scalar.hpp"

namespace skewsolve::io {

using Text = std::string_view;
using Fields = std::vector<Text>;

/// The line being read, counted from 1; 0 stands for the file as a whole.
struct Place {
  std::string file;
  Size line = 0;

  Place at(Size other) const { return {file, other}; }

  template <class... Parts>
  [[noreturn]] void reject(const Parts&... parts) const {
    if (line == 0) fail(code::fileFormat, file, ": ", parts...);
    fail(code::fileFormat, file, ", line ", line, ": ", parts...);
  }
};

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isSpace(char c) { return c == ' ' || c == '\t'; }
constexpr char lowerCase(char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; }
constexpr bool contains(Text text, char c) { return text.find(c) != Text::npos; }
constexpr bool startsWith(Text text, Text prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

std::string lowerCase(Text text);
bool isOneOf(Text word, std::initializer_list<Text> words);
Text trimmed(Text text);

/// The line with what editors put in (no-break spaces, typeset minus signs, full-width digits,
/// stray byte-order marks, Ctrl-Z) turned back into ASCII, and trimmed. The result may point into
/// `storage`.
Text tidied(Text line, std::string& storage);

/// Whether a tidied line is blank or starts with %, # or ```. A spreadsheet's #N/A is no comment.
bool isCommentOrBlank(Text line);
Text withoutTrailingComment(Text line);

/// A comment such as "# rows: 3", with the key in lower case.
struct Keyword {
  std::string key;
  std::string value;
};
std::optional<Keyword> keywordOn(Text line);

/// Cuts at each delimiter outside double quotes, and takes spaces and quotes off the fields.
/// The delimiter ' ' stands for any run of spaces and tabs.
void splitFields(Text line, char delimiter, Fields& fields);

/// A short, printable rendering for an error message.
std::string inQuotes(Text text);

}  // namespace skewsolve::io
