// From entries in any order to a Matrix.
#pragma once

#include <memory>

#include "sparse/matrix.hpp"

namespace skewsolve {

/// Entries whose indices are already known to be in range and whose values are finite.
struct Triplets {
  Index rows = 0;
  Index cols = 0;
  Field field = Field::real;
  /// Other than general: the entries are one triangle, to be mirrored, or else the whole of a
  /// matrix that must have this structure.
  Structure declared = Structure::general;
  RawArray<Index> row;
  RawArray<Index> column;
  /// Interleaved if complex.
  RawArray<double> value;
};

/// The positions of a matrix's entries in the order that they were given, so that new values can
/// follow that order. Held as differences, in two to six bytes an entry.
class EntryOrder : public Object {
 public:
  explicit EntryOrder(const Triplets& entries);
  /// The triplets again, without values.
  Triplets positions() const;
  Size bytes() const override { return bytesOf(packed_); }

 private:
  Triplets shape_;
  Size count_;
  RawArray<std::uint8_t> packed_;
};

struct Assembly {
  std::shared_ptr<const Matrix> matrix;
  /// Null if the entries came exactly as toCsr() lists them, or if it was not to be kept.
  std::shared_ptr<const EntryOrder> order;
};

/// Sorts, sums duplicates and mirrors. Frees the triplets as early as it can.
Assembly assemble(Triplets entries, LayoutKind layout = LayoutKind::automatic,
                  bool keepOrder = true);

/// The positions of A's entries as toCsr() lists them, without values.
Triplets positionsOf(const Matrix& a);

}  // namespace skewsolve
