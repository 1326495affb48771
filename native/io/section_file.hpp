// The bytes of a file of sections: a signature, a version, and a checksum in every header.
#pragma once

#include "factor/sections.hpp"
#include "io/text.hpp"
#include "io/writer.hpp"

namespace skewsolve::io {

/// The CRC-32 of zip and PNG, carried on from `crc`, which is 0 at the start.
std::uint32_t crc32(std::uint32_t crc, Text bytes);

class SectionFileWriter final : public Writer {
 public:
  explicit SectionFileWriter(SectionWriter contents);

  Size bytes() const override { return 0; }
  /// Of the whole file.
  Size length() const;
  Size write(char* buffer, Size capacity) override;

 private:
  using Section = SectionWriter::Section;

  Size writeHeader(const Section& section, char* to);
  Size writeData(const Section& section, char* to, Size room);

  SectionWriter contents_;
  /// How far the writing has come.
  std::size_t section_ = 0;
  std::size_t span_ = 0;
  std::size_t offset_ = 0;
  bool hasHeader_ = false;
  std::uint32_t crc_ = 0;
};

/// Takes the file in pieces, cut anywhere, and puts each section straight into its own array.
class SectionFileReader {
 public:
  /// `length` is that of the file, or 0 if it is not known.
  explicit SectionFileReader(Size length) : length_(length) {}

  void push(Text piece);
  /// Throws unless the file is whole and every checksum is right.
  SectionReader finish();

 private:
  void readPreamble();
  void readHeader();

  const Size length_;
  Size position_ = 0;
  std::uint32_t crc_ = 0;
  /// The preamble or header being gathered.
  std::string header_;
  bool hasPreamble_ = false;
  bool hasEnded_ = false;
  Array<SectionReader::Section> sections_;
  /// What is yet to be filled of the latest section.
  char* unfilled_ = nullptr;
  Size unfilledBytes_ = 0;
};

}  // namespace skewsolve::io
