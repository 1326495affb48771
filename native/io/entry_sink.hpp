// Where every format puts its entries: checks them, sorts out the triangles and filters rows.
#pragma once

#include "io/growing_array.hpp"
#include "io/read_options.hpp"
#include "io/text.hpp"
#include "sparse/assembly.hpp"

namespace skewsolve::io {

struct Shape {
  Size rows = 0;
  Size cols = 0;
  Field field = Field::real;
  Structure structure = Structure::general;
};

/// Which entries a list of values without indices holds, column by column.
enum class Packing { full, lower, strictlyLower };

Size packedCount(const Shape& shape, Packing packing);

class EntrySink {
 public:
  EntrySink(const Place& place, const ReadOptions& options) : place_(place), options_(options) {}

  /// `promised` entries are reserved only as far as the text is long enough to hold them.
  /// A matrix whose file calls it general takes the structure that the options give.
  void begin(Shape shape, Size promised = 0);
  /// Makes room for entries that are known to be there.
  void expect(Size entries);
  const Shape& shape() const { return shape_; }

  /// Indices count from `base`. Zeros are dropped, but for the −0 of a vector.
  void add(Size row, Size column, Complex value, Size base = 0) {
    const Size i = row - base;
    const Size j = column - base;
    if (i < 0 || i >= shape_.rows || j < 0 || j >= shape_.cols) rejectIndex(row, column, base);
    if (value == Complex(0)) {
      if (options_.target == Target::matrix) return;
    } else if (shape_.structure != Structure::general) {
      noteTriangle(i, j, value);
    }
    if (owns(i) || (shape_.structure != Structure::general && owns(j))) store(i, j, value);
  }
  void addPacked(const RawArray<double>& values, Packing packing);

  /// Declared general if the entries are only a share of the rows, or vectors.
  Triplets finish();

 private:
  bool owns(Size row) const { return row >= firstRow_ && row < endRow_; }
  void store(Size row, Size column, Complex value) {
    row_.push(static_cast<Index>(row));
    column_.push(static_cast<Index>(column));
    value_.push(value.re);
    if (shape_.field == Field::complex) value_.push(value.im);
  }
  [[noreturn]] void rejectIndex(Size row, Size column, Size base) const;
  void noteTriangle(Size row, Size column, Complex value);
  Triplets take();
  Triplets expanded(const Triplets& entries, bool mirrored);

  const Place& place_;
  const ReadOptions& options_;
  Shape shape_;
  std::optional<BothTriangles> bothTriangles_;
  Size firstRow_ = 0;
  Size endRow_ = 0;
  bool hasLower_ = false;
  bool hasUpper_ = false;
  GrowingArray<Index> row_;
  GrowingArray<Index> column_;
  GrowingArray<double> value_;
};

/// The k-th scalar of interleaved values.
inline Complex scalarAt(const RawArray<double>& values, Size k, Field field) {
  return field == Field::complex ? Complex(values[2 * k], values[2 * k + 1]) : Complex(values[k]);
}

}  // namespace skewsolve::io
