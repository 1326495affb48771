// Reads a matrix or vectors from text that arrives in pieces, cut anywhere.
#pragma once

#include "io/format.hpp"

namespace skewsolve::io {

/// It is of no further use once a call has thrown, or after finish().
class Reader {
 public:
  explicit Reader(ReadOptions options) : state_(std::move(options)) {}

  /// Takes UTF-8, or any other encoding that extends ASCII.
  void push(Text piece);
  Triplets finish();

 private:
  void endLine(Text line);
  void chooseParser();

  ParseState state_;
  /// The start of a line that the next piece goes on with.
  RawArray<char> unfinished_;
  bool endedWithReturn_ = false;
  Sample sample_;
  Size sampleBytes_ = 0;
  Size filledSampleLines_ = 0;
  std::unique_ptr<Parser> parser_;
};

/// The entries as a full array, column by column. Duplicates are summed.
Array<double> denseColumns(const Triplets& entries);

}  // namespace skewsolve::io
