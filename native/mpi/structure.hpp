// The structure of a square matrix whose rows the ranks share. Both calls are collective.
#pragma once

#include "mpi/partition.hpp"
#include "sparse/structure.hpp"

namespace skewsolve::mpi {

/// Which structures this rank's entries outside its diagonal block allow, one bit each, by exact
/// comparison with the entries opposite. They must be sorted by row and column.
unsigned structuresAcross(const Entries& coupling, const Offsets& offsets);

struct RoundedStructure {
  /// General if there is none.
  Structure structure = Structure::general;
  /// Otherwise, an entry of this rank that spoils the last one tried, if it has any.
  std::optional<Entry> fault;
};

/// The structure that the matrix has but for rounding, by the rule of sparse/rounding.hpp. `own`
/// are this rank's rows, in order.
RoundedStructure structureToRounding(const Entries& own, const Offsets& offsets, Field field,
                                     Structure declared);

}  // namespace skewsolve::mpi
