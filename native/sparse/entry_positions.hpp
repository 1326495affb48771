// How a factorization shows where its entries are, for sparsity plots.
#pragma once

#include <functional>

#include "sparse/csr.hpp"

namespace skewsolve {

using PositionVisitor = std::function<void(Index row, Index column)>;

/// A second base class for a LinearMap that is held as triangular factors.
class HasEntryPositions {
 public:
  virtual ~HasEntryPositions() = default;
  /// Visits each entry of L + D + U once, in any order, numbered as the factors are: by pivot
  /// order. A factorization that stores only L visits only the lower triangle.
  virtual void visitPositions(const PositionVisitor& visit) const = 0;
};

inline void visitPositions(const Pattern& a, const PositionVisitor& visit) {
  for (Index row = 0; row < a.rows; ++row) {
    for (Index k = a.start[row]; k < a.start[row + 1]; ++k) visit(row, a.column[k]);
  }
}

}  // namespace skewsolve
