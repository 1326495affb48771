// From entries in any order to a Matrix.
#pragma once

#include <memory>
#include <mutex>

#include "sparse/scatter_map.hpp"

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
  /// Whether the positions of zeros count as part of the pattern.
  bool keepZeros = false;
};

/// The positions of a matrix's entries in the order that they were given, so that new values can
/// follow that order. Until the first come, they are held as differences, in two to six bytes each.
class EntryOrder : public Object {
 public:
  explicit EntryOrder(const Triplets& entries);
  /// The order of the pattern itself.
  EntryOrder(std::shared_ptr<const Pattern> pattern, Field field, bool keepZeros);

  Size count() const { return count_; }
  /// What the entries were declared to be.
  const Triplets& shape() const { return shape_; }
  /// Whether the entries are to be mirrored, although they have positions in both triangles.
  bool isAmbiguous() const { return isAmbiguous_; }
  /// The triplets again, without values.
  Triplets positions() const;
  /// Made on first use.
  std::shared_ptr<const ScatterMap> map() const;
  /// Null unless zeros are kept.
  std::shared_ptr<const Pattern> keptPattern() const;
  Size bytes() const override;

 private:
  Triplets shape_;
  Size count_;
  bool isAmbiguous_ = false;
  RawArray<std::uint8_t> packed_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const ScatterMap> map_;
};

struct Assembly {
  std::shared_ptr<const Matrix> matrix;
  /// Null if the entries came exactly as toCsr() lists them, or if it was not to be kept.
  std::shared_ptr<const EntryOrder> order;
};

/// Sorts, sums duplicates and mirrors. Frees the triplets as early as it can.
Assembly assemble(Triplets entries, LayoutKind layout = LayoutKind::automatic,
                  bool keepOrder = true);

/// The matrix with other values, of which there must be order->count().
Assembly withValues(std::shared_ptr<const EntryOrder> order, const double* values);

/// The order in which toCsr() lists A's entries. `given` is A's own order, or null.
std::shared_ptr<const EntryOrder> storedOrder(const Matrix& a, const EntryOrder* given);

}  // namespace skewsolve
