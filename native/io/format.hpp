// The parsers of the file formats, each fed one line at a time.
#pragma once

#include <memory>

#include "io/entry_sink.hpp"
#include "io/numbers.hpp"

namespace skewsolve::io {

/// What the reader shares with its parser.
struct ParseState {
  explicit ParseState(ReadOptions given) : options(std::move(given)), place{options.file} {}
  ParseState(const ParseState&) = delete;
  ParseState& operator=(const ParseState&) = delete;

  const ReadOptions options;
  Place place;
  NumberReader numbers{place, options.decimal};
  EntrySink sink{place, options};
};

class Parser {
 public:
  explicit Parser(ParseState& state)
      : options_(state.options), place_(state.place), numbers_(state.numbers), sink_(state.sink) {}
  virtual ~Parser() = default;
  virtual void read(Text line) = 0;
  /// After the last line: checks the counts and gives the sink whatever it has yet to get.
  virtual void finish() = 0;

 protected:
  /// Fills fields_, and tells whether the line is more than a comment or empty cells.
  bool split(Text line, char delimiter) {
    line = tidied(line, storage_);
    if (isCommentOrBlank(line)) return false;
    splitFields(withoutTrailingComment(line), delimiter, fields_);
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    return !fields_.empty();
  }

  const ReadOptions& options_;
  Place& place_;
  NumberReader& numbers_;
  EntrySink& sink_;
  Fields fields_;

 private:
  std::string storage_;
};

/// A file's first lines, from which its format is told. The parser then gets them all again.
using Sample = std::vector<std::string>;

/// Each but the last gives null if the sample is not in its format.
std::unique_ptr<Parser> matrixMarketParser(const Sample& sample, ParseState& state);
std::unique_ptr<Parser> boeingParser(const Sample& sample, ParseState& state);
std::unique_ptr<Parser> octaveParser(const Sample& sample, ParseState& state);
std::unique_ptr<Parser> tableParser(const Sample& sample, ParseState& state);

}  // namespace skewsolve::io
