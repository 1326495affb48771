// Aggregates for a coarse level (Vaněk, Mandel and Brezina 1996). None crosses between ranks.
#pragma once

#include "mpi/partition.hpp"

namespace skewsolve::mpi {

struct Aggregates {
  /// Which of them each rank owns.
  Offsets offsets;
  /// This rank's rows, counted from 0, of the matrix T whose columns are 1 on one aggregate each.
  Entries indicator;
  /// W, such that (I − W·A)·T is smooth. It is 0 in the rows that are left out.
  Array<Complex> damping;
};

/// Gathers about `size` strongly coupled unknowns into each aggregate. Dense rows, and those that
/// their diagonal dominates, are left out. `block` is this rank's diagonal block, in order and
/// counted from 0, and `rowSizes` are the 1-norms of its whole rows. Collective.
Aggregates aggregate(const Entries& block, const Array<double>& rowSizes, Index size);

}  // namespace skewsolve::mpi
