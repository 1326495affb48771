#include "io/entry_sink.hpp"

#include "base/interrupt.hpp"

namespace skewsolve::io {

Size packedCount(const Shape& shape, Packing packing) {
  if (packing == Packing::full) return shape.rows * shape.cols;
  return shape.rows * (shape.rows + (packing == Packing::lower ? 1 : -1)) / 2;
}

void EntrySink::begin(Shape shape, Size promised) {
  bothTriangles_ = options_.bothTriangles;
  const Structure asked = options_.structure;
  if (options_.target == Target::matrix && asked != Structure::general &&
      asked != shape.structure) {
    const Complex probe(1, shape.field == Field::complex ? 1 : 0);
    if (shape.structure == Structure::general) {
      shape.structure = asked;
      bothTriangles_ = bothTriangles_.value_or(BothTriangles::keep);
    } else if (mirrorOf(asked)(probe) != mirrorOf(shape.structure)(probe)) {
      place_.reject("the file declares a ", nameOf(shape.structure),
                    " matrix, but the option structure is '", nameOf(asked), "'.");
    }
  }
  if (std::max(shape.rows, shape.cols) > maxIndex) {
    place_.reject("the size is ", shape.rows, " by ", shape.cols, ", but the limit is ", maxIndex,
                  " rows and columns.");
  }
  if (shape.structure != Structure::general && shape.rows != shape.cols) {
    place_.reject("a ", nameOf(shape.structure), " matrix must be square, but the size is ",
                  shape.rows, " by ", shape.cols, ".");
  }
  shape_ = shape;
  firstRow_ = options_.share.firstRow(static_cast<Index>(shape.rows));
  endRow_ = options_.share.endRow(static_cast<Index>(shape.rows));

  constexpr Size shortestEntry = 4;  // "1 1\n"
  expect(std::min(promised, options_.textBytes / shortestEntry));
}

void EntrySink::expect(Size entries) {
  const Size expected = entries / options_.share.count;
  row_.expect(expected);
  column_.expect(expected);
  value_.expect(expected * widthOf(shape_.field));
}

void EntrySink::rejectIndex(Size row, Size column, Size base) const {
  const bool isRow = row < base || row - base >= shape_.rows;
  const Size index = isRow ? row : column;
  place_.reject(
      isRow ? "row" : "column", " index ", index, " is outside ", base, " to ",
      (isRow ? shape_.rows : shape_.cols) - 1 + base, ".",
      index < base ? " If the file counts from zero, set the option indexBase to 0." : "");
}

void EntrySink::noteTriangle(Size row, Size column, Complex value) {
  if (row == column) {
    const Structure structure = shape_.structure;
    if (structure == Structure::shiftedSkew || mirrorOf(structure)(value) == value) return;
    const char* allowed = structure == Structure::hermitian ? "real"
                          : structure == Structure::skew || shape_.field == Field::real
                              ? "zero"
                              : "imaginary";
    place_.reject("the diagonal of a ", nameOf(structure), " matrix must be ", allowed,
                  ", but entry ", row + 1, " of it (counting from 1) is not.");
  }
  (row > column ? hasLower_ : hasUpper_) = true;
  if (hasLower_ && hasUpper_ && !bothTriangles_) {
    place_.reject("the matrix is declared ", nameOf(shape_.structure),
                  ", but has entries in both triangles. Set the option bothTriangles to 'keep' if "
                  "the file lists the whole matrix, or to 'mirror' if each entry also stands for "
                  "the one opposite.");
  }
}

void EntrySink::addPacked(const RawArray<double>& values, Packing packing) {
  if (values.empty()) return;
  Size k = 0;
  for (Size column = 0; column < shape_.cols; ++column) {
    if (column % 64 == 0) checkInterrupt();
    Size row = packing == Packing::full ? 0 : packing == Packing::lower ? column : column + 1;
    for (; row < shape_.rows; ++row) add(row, column, scalarAt(values, k++, shape_.field));
  }
}

Triplets EntrySink::take() {
  return {static_cast<Index>(shape_.rows),
          static_cast<Index>(shape_.cols),
          shape_.field,
          Structure::general,
          row_.take(),
          column_.take(),
          value_.take()};
}

/// The entries in this share's rows, with their mirror images if asked.
Triplets EntrySink::expanded(const Triplets& entries, bool mirrored) {
  const Mirror mirror = mirrorOf(shape_.structure);
  for (Size k = 0; k < static_cast<Size>(entries.row.size()); ++k) {
    if (k % 65536 == 0) checkInterrupt();
    const Index row = entries.row[k];
    const Index column = entries.column[k];
    const Complex value = scalarAt(entries.value, k, shape_.field);
    if (owns(row)) store(row, column, value);
    if (mirrored && row != column && owns(column)) store(column, row, mirror(value));
  }
  return take();
}

Triplets EntrySink::finish() {
  checkedIndex(row_.size(), "stored entries");
  Triplets entries = take();
  if (shape_.structure == Structure::general) return entries;
  const bool hasBoth = hasLower_ && hasUpper_;
  const bool isWhole = hasBoth && bothTriangles_ == BothTriangles::keep;
  if (options_.share.count > 1 || options_.target == Target::vectors || (hasBoth && !isWhole)) {
    return expanded(entries, !isWhole);
  }
  entries.declared = shape_.structure;
  return entries;
}

}  // namespace skewsolve::io
