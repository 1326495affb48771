#include "io/writer.hpp"

#include <algorithm>
#include <charconv>

#include "base/error.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::io {
namespace {

constexpr Size longestNumber = 32;
constexpr Size longestLine = 4 * longestNumber;

template <class Number>
char* append(char* out, Number number, char after) {
  out = std::to_chars(out, out + longestNumber - 1, number).ptr;
  *out = after;
  return out + 1;
}

char* appendValue(char* out, Complex value, FileField field) {
  if (field == FileField::integer) return append(out, static_cast<Size>(value.re), '\n');
  if (field == FileField::complex) return append(append(out, value.re, ' '), value.im, '\n');
  return append(out, value.re, '\n');
}

std::string headerOf(FileFormat format, FileField field, Structure symmetry,
                     const std::string& comment, Index rows, Index cols, Size entries) {
  constexpr const char* fieldNames[] = {"real", "integer", "complex", "pattern"};
  const bool isArray = format == FileFormat::array;
  return std::string("%%MatrixMarket matrix ") + (isArray ? "array " : "coordinate ") +
         fieldNames[static_cast<int>(field)] + ' ' +
         (symmetry == Structure::skew ? "skew-symmetric" : nameOf(symmetry)) + '\n' + comment +
         std::to_string(rows) + ' ' + std::to_string(cols) +
         (isArray ? "" : ' ' + std::to_string(entries)) + '\n';
}

/// The header, and then lines for as long as there is room.
class LineWriter : public Writer {
 public:
  Size write(char* buffer, Size capacity) final {
    if (capacity < smallestBuffer) fail(code::invalidArgument, "The buffer is too small.");
    const std::size_t copied = header_.copy(buffer, capacity);
    header_.erase(0, copied);
    return writeLines(buffer + copied, buffer + capacity - longestLine) - buffer;
  }

 protected:
  /// Begins no line after `last`, and returns the end of what it wrote.
  virtual char* writeLines(char* out, const char* last) = 0;

  std::string header_;
};

class VectorWriter final : public LineWriter {
 public:
  VectorWriter(RawArray<double> values, Index rows, Index cols, Field field,
               const std::string& comment)
      : values_(std::move(values)), width_(widthOf(field)) {
    const FileField fileField = field == Field::complex ? FileField::complex : FileField::real;
    header_ = headerOf(FileFormat::array, fileField, Structure::general, comment, rows, cols, 0);
  }
  Size bytes() const override { return bytesOf(values_); }

 private:
  char* writeLines(char* out, const char* last) override {
    for (; next_ < static_cast<Size>(values_.size()) && out <= last; ++next_) {
      out = append(out, values_[next_], (next_ + 1) % width_ == 0 ? '\n' : ' ');
    }
    return out;
  }

  RawArray<double> values_;
  Size width_;
  Size next_ = 0;
};

/// Writes column by column, as arrays must be and as coordinate files usually are.
template <class T>
class MatrixWriter final : public LineWriter {
 public:
  MatrixWriter(const Matrix& a, FileField field, Structure symmetry, const WriteOptions& options)
      : columns_(transpose(a.toCsr<T>())),
        isArray_(options.format == FileFormat::array),
        field_(field),
        symmetry_(symmetry) {
    Size entries = 0;
    for (Index column = 0; column < columns_.rows; ++column) {
      for (Index k = columns_.start[column]; k < columns_.start[column + 1]; ++k) {
        if (field == FileField::integer) requireInteger(k, column);
        if (columns_.column[k] >= firstRow(column)) ++entries;
      }
    }
    header_ =
        headerOf(options.format, field, symmetry, options.comment, a.rows(), a.cols(), entries);
    row_ = firstRow(0);
  }
  Size bytes() const override { return columns_.bytes(); }

 private:
  Index firstRow(Index column) const {
    return symmetry_ == Structure::general ? 0 : symmetry_ == Structure::skew ? column + 1 : column;
  }

  void requireInteger(Index k, Index column) const {
    const double value = realPart(columns_.value[k]);
    if (value == std::floor(value) && std::fabs(value) < 0x1p63) return;
    fail(code::invalidArgument, "field is 'integer', but A[", columns_.column[k], "][", column,
         "] = ", value, " is not a 64-bit integer.");
  }

  char* writeLines(char* out, const char* last) override {
    while (column_ < columns_.rows && out <= last) {
      const Index end = columns_.start[column_ + 1];
      while (next_ < end && columns_.column[next_] < row_) ++next_;
      if (!isArray_) row_ = next_ < end ? columns_.column[next_] : columns_.cols;
      if (row_ >= columns_.cols) {
        next_ = end;
        if (++column_ < columns_.rows) row_ = firstRow(column_);
        continue;
      }
      const bool isStored = next_ < end && columns_.column[next_] == row_;
      const bool isPattern = field_ == FileField::pattern;
      if (!isArray_) out = append(append(out, row_ + 1, ' '), column_ + 1, isPattern ? '\n' : ' ');
      if (!isPattern) out = appendValue(out, isStored ? columns_.value[next_] : T(0), field_);
      ++row_;
    }
    return out;
  }

  /// The transpose.
  Csr<T> columns_;
  bool isArray_;
  FileField field_;
  Structure symmetry_;
  Index column_ = 0;
  Index row_ = 0;
  Index next_ = 0;
};

/// Whether the format has this symmetry for this field.
bool allows(FileField field, Structure symmetry) {
  if (symmetry == Structure::hermitian) return field == FileField::complex;
  if (symmetry == Structure::skew) return field != FileField::pattern;
  return symmetry == Structure::general || symmetry == Structure::symmetric;
}

Structure chooseSymmetry(const Matrix& a, FileField field, std::optional<Structure> asked) {
  if (asked) {
    if (!a.symmetries().has(*asked)) {
      fail(code::structure, "symmetry is '", nameOf(*asked), "', but the matrix is not.");
    }
    if (!allows(field, *asked)) {
      fail(code::invalidArgument, "Matrix Market has no ", nameOf(*asked), " form of this field.");
    }
    return *asked;
  }
  for (const Structure symmetry : {Structure::symmetric, Structure::skew, Structure::hermitian}) {
    if (a.symmetries().has(symmetry) && allows(field, symmetry)) return symmetry;
  }
  return Structure::general;
}

}  // namespace

std::unique_ptr<Writer> matrixWriter(const Matrix& a, const WriteOptions& options) {
  const bool isComplex = a.field() == Field::complex;
  const FileField field = options.field.value_or(isComplex ? FileField::complex : FileField::real);
  if (isComplex && (field == FileField::real || field == FileField::integer)) {
    fail(code::invalidArgument, "field must be 'complex' or 'pattern' for a complex matrix.");
  }
  if (field == FileField::pattern && options.format == FileFormat::array) {
    fail(code::invalidArgument, "format must be 'coordinate' when field is 'pattern'.");
  }
  const Structure symmetry = chooseSymmetry(a, field, options.symmetry);
  return withScalar(a.field(), [&](auto scalar) -> std::unique_ptr<Writer> {
    return std::make_unique<MatrixWriter<decltype(scalar)>>(a, field, symmetry, options);
  });
}

std::unique_ptr<Writer> vectorWriter(RawArray<double> values, Index rows, Index cols, Field field,
                                     const std::string& comment) {
  return std::make_unique<VectorWriter>(std::move(values), rows, cols, field, comment);
}

}  // namespace skewsolve::io
