// A libFuzzer target for the file parsers; run.sh builds and runs it.
//
// The first line of an input picks the options, if it is a % and three more bytes. Besides what the
// sanitizers find, entries must be in range and finite, and the outcome must not depend on where
// the text is cut into pieces.
#include <cstdint>
#include <cstdlib>

#include "io/reader.hpp"

namespace {

using namespace skewsolve;
using namespace skewsolve::io;

void require(bool holds) {
  if (!holds) std::abort();
}

ReadOptions optionsFor(Text text) {
  ReadOptions options;
  options.textBytes = static_cast<Size>(text.size());
  if (text.size() < 5 || text[0] != '%' || text[4] != '\n') return options;
  std::uint32_t choices = 0;
  for (const char c : text.substr(1, 3)) choices = choices << 8 | static_cast<std::uint8_t>(c);
  const auto pick = [&](std::uint32_t count) {
    return static_cast<int>(std::exchange(choices, choices / count) % count);
  };
  const auto maybe = [&](auto& option) {
    using Choice = typename std::decay_t<decltype(option)>::value_type;
    if (const int choice = pick(3); choice < 2) option = static_cast<Choice>(choice);
  };
  options.target = static_cast<Target>(pick(2));
  options.decimal = ".,"[pick(3)];
  maybe(options.indexBase);
  maybe(options.bothTriangles);
  maybe(options.layout);
  maybe(options.sizeLine);
  maybe(options.field);
  options.structure = static_cast<Structure>(pick(6));
  if (pick(2) == 1) options.rows = options.cols = 3;
  if (pick(2) == 1) options.share = {1, 2};
  return options;
}

template <class T>
void append(std::string& outcome, const RawArray<T>& array) {
  if (array.empty()) return;
  outcome.append(reinterpret_cast<const char*>(array.data()), array.size() * sizeof(T));
}

/// The error message, or the entries as bytes.
std::string outcomeOf(Text text, std::size_t pieceLength) {
  const ReadOptions options = optionsFor(text);
  try {
    Reader reader(options);
    for (std::size_t at = 0; at < text.size(); at += pieceLength) {
      // A copy of just this length, so that reading past its end is noticed.
      const Text piece = text.substr(at, pieceLength);
      const std::vector<char> copy(piece.begin(), piece.end());
      reader.push({copy.data(), copy.size()});
    }
    const Triplets entries = reader.finish();
    require(entries.column.size() == entries.row.size());
    require(entries.value.size() == entries.row.size() * widthOf(entries.field));
    for (const Index row : entries.row) {
      require(row >= options.share.firstRow(entries.rows) &&
              row < options.share.endRow(entries.rows));
    }
    for (const Index column : entries.column) require(column >= 0 && column < entries.cols);
    for (const double value : entries.value) require(isFinite(value));
    if (options.target == Target::vectors) denseColumns(entries);

    std::string outcome = std::to_string(entries.rows) + ' ' + std::to_string(entries.cols);
    append(outcome, entries.row);
    append(outcome, entries.column);
    append(outcome, entries.value);
    return outcome;
  } catch (const Error& error) {
    // A refusal for memory states how much is in use, which does depend on the pieces.
    return Text(error.code()) == code::memoryBudget ? "" : error.what();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  setMemoryBudget(Size{16} << 20);
  const Text text(reinterpret_cast<const char*>(data), size);
  const std::string whole = outcomeOf(text, size);
  const std::string inPieces = outcomeOf(text, 1 + size % 23);
  require(whole == inPieces || whole.empty() || inPieces.empty());
  return 0;
}
