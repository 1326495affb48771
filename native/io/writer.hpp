// Matrix Market text, made a piece at a time. Each number has the fewest digits that read back to
// the same bits.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "sparse/matrix.hpp"

namespace skewsolve::io {

enum class FileFormat { coordinate, array };
enum class FileField { real, integer, complex, pattern };

struct WriteOptions {
  FileFormat format = FileFormat::coordinate;
  /// By default the matrix's own.
  std::optional<FileField> field;
  /// General, symmetric, hermitian or skew. By default whichever of them saves half the entries.
  std::optional<Structure> symmetry;
  /// Whole lines, each starting with %.
  std::string comment;
};

class Writer : public Object {
 public:
  /// The least room that write() needs to make progress.
  static constexpr Size smallestBuffer = 1024;
  /// Writes the next piece of the text and returns its length, which is 0 at the end.
  virtual Size write(char* buffer, Size capacity) = 0;
};

std::unique_ptr<Writer> matrixWriter(const Matrix& a, const WriteOptions& options);
/// `values` holds the vectors one after another.
std::unique_ptr<Writer> vectorWriter(RawArray<double> values, Index rows, Index cols, Field field,
                                     const std::string& comment);

}  // namespace skewsolve::io
