// How a plain text or CSV file is laid out, as told from its first lines.
#pragma once

#include "io/format.hpp"

namespace skewsolve::io {

struct Dialect {
  /// ' ' stands for any run of spaces and tabs.
  char delimiter = ' ';
  /// The lines before this one are titles and the header.
  Size firstDataLine = 0;
  /// Fields at the start of each line that must be empty.
  std::size_t margin = 0;
  /// Fields that hold no data: the margin, and then a data frame's labels.
  std::size_t skipped = 0;
  /// The header's names for the other fields, as lower-case letters and digits; empty if none.
  std::vector<std::string> names;
  /// How many fields of the first line hold data.
  std::size_t width = 0;
  /// From the comments "# rows: 3" and "# columns: 3".
  std::optional<Index> rows;
  std::optional<Index> cols;
};

Dialect findDialect(const Sample& sample, const ReadOptions& options, const Place& place);

std::unique_ptr<Parser> abaqusParser(const Dialect& dialect, ParseState& state);

}  // namespace skewsolve::io
