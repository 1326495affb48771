#include "io/section_file.hpp"

#include <array>

#include "io/bytes.hpp"

namespace skewsolve::io {
namespace {

/// Like PNG's, it shows a transfer that dropped the high bit or changed the line ends.
constexpr Text signature = "\x89SKEWFAC\r\n\x1a\n";
constexpr std::uint32_t version = 1;
constexpr std::size_t preambleBytes = signature.size() + 4;

/// A header has a name, a count of eight bytes, and a type and a checksum of four each.
constexpr std::size_t nameBytes = 16;
constexpr std::size_t checkedBytes = nameBytes + 8 + 4;
constexpr std::size_t headerBytes = checkedBytes + 4;
constexpr Text lastName = "end";

/// The bytes in an element of each type of SectionData, and in each real number of it.
constexpr std::array<Size, 6> elementBytes = {1, 4, 4, 8, 8, 16};
constexpr std::array<Size, 6> partBytes = {1, 4, 4, 8, 4, 8};

constexpr std::size_t crcSlices = 16;

/// Table k gives the effect of a byte that k more bytes follow (Kounavis and Berry 2005).
constexpr auto crcTables = [] {
  std::array<std::array<std::uint32_t, 256>, crcSlices> tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t crc = byte;
    for (std::size_t bit = 1; bit <= 8 * crcSlices; ++bit) {
      crc = crc >> 1 ^ ((crc & 1) * 0xEDB88320);
      if (bit % 8 == 0) tables[bit / 8 - 1][byte] = crc;
    }
  }
  return tables;
}();

void appendLittleEndian(std::string& bytes, std::uint64_t value, int count) {
  for (int k = 0; k < count; ++k) bytes += static_cast<char>(value >> 8 * k & 0xff);
}

/// Between the processor's order of bytes and the file's, in either direction.
void reorder(char* bytes, Size count, std::size_t type) {
  for (Size at = 0; hostByteOrder() == ByteOrder::big && at < count; at += partBytes[type]) {
    std::reverse(bytes + at, bytes + at + partBytes[type]);
  }
}

template <std::size_t Type = 0>
SectionData emptyOfType(std::size_t type) {
  if constexpr (Type + 1 < std::variant_size_v<SectionData>) {
    if (type != Type) return emptyOfType<Type + 1>(type);
  }
  return SectionData(std::in_place_index<Type>);
}

[[noreturn]] void rejectAsOther() {
  fail(code::fileFormat, "this is not a factorization that skewsolve saved.");
}

[[noreturn]] void rejectAsCut(Size length) {
  fail(code::fileFormat, "the file is cut short: it ends after ", length, " bytes.");
}

}  // namespace

std::uint32_t crc32(std::uint32_t crc, Text bytes) {
  const auto* next = reinterpret_cast<const std::uint8_t*>(bytes.data());
  std::size_t left = bytes.size();
  crc = ~crc;
  for (; left >= crcSlices; left -= crcSlices, next += crcSlices) {
    // The terms that do not wait for the last step come first.
    std::uint32_t sum = 0;
    for (std::size_t k = 4; k < crcSlices; ++k) sum ^= crcTables[crcSlices - 1 - k][next[k]];
    for (std::size_t k = 0; k < 4; ++k) {
      sum ^= crcTables[crcSlices - 1 - k][(next[k] ^ crc >> 8 * k) & 0xff];
    }
    crc = sum;
  }
  for (; left > 0; --left) crc = crc >> 8 ^ crcTables[0][(crc ^ *next++) & 0xff];
  return ~crc;
}

SectionFileWriter::SectionFileWriter(SectionWriter contents) : contents_(std::move(contents)) {
  contents_.begin<char>(std::string(lastName));
}

Size SectionFileWriter::length() const {
  Size total = preambleBytes;
  for (const Section& section : contents_.sections()) {
    total += Size{headerBytes} + section.count * elementBytes[section.type.index()];
  }
  return total;
}

Size SectionFileWriter::write(char* buffer, Size capacity) {
  Size filled = 0;
  while (section_ < contents_.sections().size() && capacity - filled >= smallestBuffer) {
    const Section& section = contents_.sections()[section_];
    if (!std::exchange(hasHeader_, true)) {
      filled += writeHeader(section, buffer + filled);
    } else if (span_ < section.spans.size()) {
      filled += writeData(section, buffer + filled, capacity - filled);
    } else {
      ++section_;
      span_ = 0;
      hasHeader_ = false;
    }
  }
  return filled;
}

Size SectionFileWriter::writeHeader(const Section& section, char* to) {
  std::string header;
  if (section_ == 0) appendLittleEndian(header = signature, version, 4);
  header.append(section.name).append(nameBytes - section.name.size(), '\0');
  appendLittleEndian(header, section.count, 8);
  appendLittleEndian(header, section.type.index(), 4);
  crc_ = crc32(crc_, header);
  appendLittleEndian(header, crc_, 4);
  return static_cast<Size>(header.copy(to, header.size()));
}

Size SectionFileWriter::writeData(const Section& section, char* to, Size room) {
  const Text span = section.spans[span_];
  const std::size_t count = span.copy(to, room - room % elementBytes.back(), offset_);
  reorder(to, static_cast<Size>(count), section.type.index());
  crc_ = crc32(crc_, {to, count});
  offset_ = (offset_ + count) % span.size();
  if (offset_ == 0) ++span_;
  return static_cast<Size>(count);
}

void SectionFileReader::push(Text piece) {
  while (!piece.empty()) {
    if (hasEnded_)
      fail(code::fileFormat, "the file goes on after its end, at byte ", position_, ".");
    const std::size_t wanted = hasPreamble_ ? headerBytes : preambleBytes;
    const Text taken =
        piece.substr(0, unfilledBytes_ > 0 ? unfilledBytes_ : wanted - header_.size());
    piece.remove_prefix(taken.size());
    position_ += static_cast<Size>(taken.size());
    if (unfilledBytes_ > 0) {
      crc_ = crc32(crc_, taken);
      unfilled_ += taken.copy(unfilled_, taken.size());
      unfilledBytes_ -= static_cast<Size>(taken.size());
    } else if (header_.append(taken).size() == wanted) {
      hasPreamble_ ? readHeader() : readPreamble();
      header_.clear();
    }
  }
}

void SectionFileReader::readPreamble() {
  if (!startsWith(header_, signature)) rejectAsOther();
  const auto stated = fromBytes<std::uint32_t>(&header_[signature.size()], ByteOrder::little);
  if (stated != version) {
    fail(code::fileFormat, "the file has format version ", stated, ", but this release of ",
         "skewsolve reads only version ", version, ". It is damaged, or needs a later release.");
  }
  crc_ = crc32(0, header_);
  hasPreamble_ = true;
}

void SectionFileReader::readHeader() {
  crc_ = crc32(crc_, Text(header_).substr(0, checkedBytes));
  if (crc_ != fromBytes<std::uint32_t>(&header_[checkedBytes], ByteOrder::little)) {
    fail(code::fileFormat, "the file is damaged: the checksum of its first ", position_,
         " bytes is wrong.");
  }
  const std::string name = header_.substr(0, std::min(header_.find('\0'), nameBytes));
  const auto count = fromBytes<Size>(&header_[nameBytes], ByteOrder::little);
  const auto type = fromBytes<std::uint32_t>(&header_[nameBytes + 8], ByteOrder::little);
  if (type >= elementBytes.size() || count < 0 || count > Size{1} << 53) {
    fail(code::fileFormat, "the section ", inQuotes(name), " has no valid type and length.");
  }
  hasEnded_ = name == lastName;
  if (hasEnded_) return;
  unfilledBytes_ = count * elementBytes[type];
  if (length_ > 0 && unfilledBytes_ > length_ - position_) rejectAsCut(length_);
  requireMemory(static_cast<double>(unfilledBytes_), "The factorization");
  sections_.push_back({name, emptyOfType(type)});
  std::visit(
      [&](auto& elements) {
        elements.resize(count);
        unfilled_ = reinterpret_cast<char*>(elements.data());
      },
      sections_.back().data);
}

SectionReader SectionFileReader::finish() {
  if (!hasPreamble_ && !startsWith(signature, Text(header_).substr(0, signature.size()))) {
    rejectAsOther();
  }
  if (!hasEnded_) rejectAsCut(position_);
  for (auto& [name, data] : sections_) {
    std::visit(
        [type = data.index()](auto& elements) {
          reorder(reinterpret_cast<char*>(elements.data()),
                  static_cast<Size>(elements.size()) * elementBytes[type], type);
        },
        data);
  }
  return SectionReader(std::move(sections_));
}

}  // namespace skewsolve::io
