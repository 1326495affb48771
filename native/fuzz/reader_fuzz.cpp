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

bool picksOptions(Text text) { return text.size() >= 5 && text[0] == '%' && text[4] == '\n'; }

ReadOptions optionsFor(Text text) {
  ReadOptions options;
  options.textBytes = static_cast<Size>(text.size());
  if (!picksOptions(text)) return options;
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
  if (pick(3) == 1) options.dofsPerNode = 2;
  if (pick(3) == 1) options.variable = "A";
  if (pick(2) == 1) options.share = {1, 2};
  return options;
}

template <class T>
void append(std::string& outcome, const RawArray<T>& array) {
  if (array.empty()) return;
  outcome.append(reinterpret_cast<const char*>(array.data()), array.size() * sizeof(T));
}

std::optional<BinaryFormat> formatOf(Text text) {
  if (startsWith(text, "\x93NUMPY")) return BinaryFormat::npy;
  if (startsWith(text, "PK")) return BinaryFormat::npz;
  if (startsWith(text, "MATLAB")) return BinaryFormat::matlab;
  return startsWith(text, Text("\0", 1)) ? std::optional(BinaryFormat::petsc) : std::nullopt;
}

void pushInPieces(Reader& reader, Text text, std::size_t pieceLength) {
  for (std::size_t at = 0; at < text.size(); at += pieceLength) {
    // A copy of just this length, so that reading past its end is noticed.
    const Text piece = text.substr(at, pieceLength);
    const std::vector<char> copy(piece.begin(), piece.end());
    reader.push({copy.data(), copy.size()});
  }
}

/// Stands in for the zip reader: a member follows its name, and lasts until the next header.
void pushMembers(Reader& reader, Text archive, std::size_t pieceLength) {
  constexpr std::size_t nameOffset = 30;
  for (std::size_t at = 0; at < archive.size();) {
    const std::size_t end =
        std::min(archive.find("PK\3\4", at + 1), archive.find("PK\1\2", at + 1));
    const Text member = archive.substr(at, end - at);
    const std::size_t suffix = member.find(".npy", nameOffset);
    const std::size_t data = member.find("\x93NUMPY");
    if (suffix == Text::npos || data == Text::npos) return;
    reader.beginPart(std::string(member.substr(nameOffset, suffix - nameOffset)),
                     member.size() - data);
    pushInPieces(reader, member.substr(data), pieceLength);
    at = end;
  }
}

/// The error message, or the entries as bytes.
std::string outcomeOf(Text text, std::size_t pieceLength) {
  const ReadOptions options = optionsFor(text);
  try {
    const Text body = text.substr(picksOptions(text) ? 5 : 0);
    const std::optional<BinaryFormat> format = formatOf(body);
    const std::unique_ptr<Reader> reader =
        format ? binaryReader(*format, options) : textReader(options);
    if (format == BinaryFormat::npz) {
      pushMembers(*reader, body, pieceLength);
    } else {
      reader->beginPart("", static_cast<Size>(body.size()));
      pushInPieces(*reader, format ? body : text, pieceLength);
    }
    const Triplets entries = reader->finish();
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
