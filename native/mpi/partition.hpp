// What the ranks must work out together about a matrix whose rows they share.
#pragma once

#include "mpi/world.hpp"

namespace skewsolve::mpi {

/// Rank r owns the indices from offsets[r] up to offsets[r + 1].
using Offsets = Array<Index>;

/// In global numbering, unless said otherwise.
struct Entry {
  Index row;
  Index column;
  Complex value;
};
using Entries = Array<Entry>;

/// The rows, or the columns, that the entries use: each once, in rising order.
Array<Index> distinct(const Entries& entries, Index Entry::*index);

/// The position of an index in a rising list, or where it would go.
Index positionIn(const Array<Index>& list, Index index);

/// Who sends which entries of a vector to whom.
struct HaloPlan {
  /// Local positions of the entries that the others want, message by message.
  Array<Index> shared;
  Messages outgoing;
  Messages incoming;
};

/// `ghosts` are the rising indices that this rank wants of the others. Collective.
HaloPlan planHalo(const Array<Index>& ghosts, const Offsets& offsets);

/// Which structures this rank's entries outside its diagonal block allow, one bit each, by exact
/// comparison with the entries opposite. They must be sorted by row and column. Collective.
unsigned structuresAcross(const Entries& coupling, const Offsets& offsets);

struct Subdomain {
  /// The rising indices beyond this rank's own.
  Array<Index> added;
  /// The square block of all its indices, renumbered from 0 in their global order.
  Entries entries;
};

/// This rank's indices and those within `overlap` edges of them. `own` are its rows, in order.
/// Collective.
Subdomain overlappingSubdomain(Entries own, const Offsets& offsets, Index overlap);

}  // namespace skewsolve::mpi
