// Reads a matrix or vectors from a file that arrives in pieces, cut anywhere.
#pragma once

#include <memory>

#include "io/read_options.hpp"
#include "io/text.hpp"
#include "sparse/assembly.hpp"

namespace skewsolve::io {

/// It is of no further use once a call has thrown, or after finish().
class Reader {
 public:
  virtual ~Reader() = default;
  /// Starts the next member of an archive. `length` is 0 if it is not known. Text has one part.
  virtual void beginPart(const std::string& /*name*/, Size /*length*/) {}
  virtual void push(Text piece) = 0;
  virtual Triplets finish() = 0;
};

/// Takes UTF-8, or any other encoding that extends ASCII, and tells the format from the text.
std::unique_ptr<Reader> textReader(ReadOptions options);

enum class BinaryFormat { npy, npz, matlab, petsc };

/// Takes the parts with all compression undone.
std::unique_ptr<Reader> binaryReader(BinaryFormat format, ReadOptions options);

/// The entries as a full array, column by column. Duplicates are summed.
Array<double> denseColumns(const Triplets& entries);

}  // namespace skewsolve::io
