// What the ranks must work out together about a matrix whose rows they share.
#pragma once

#include <algorithm>
#include <tuple>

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

inline bool isBefore(const Entry& a, const Entry& b) {
  return std::tie(a.row, a.column) < std::tie(b.row, b.column);
}

/// Where each of the rows from `begin` to `end` starts among entries that are in order.
Array<Size> rowStarts(const Entries& entries, Index begin, Index end);

/// Cuts a list that rises in `indexOf` into one message for each owner.
template <class T, class IndexOf>
Messages byOwner(const Array<T>& items, const Offsets& offsets, const IndexOf& indexOf) {
  Messages messages;
  Index owner = 0;
  for (const T& item : items) {
    while (indexOf(item) >= offsets[owner + 1]) ++owner;
    if (messages.empty() || messages.back().rank != owner) messages.push_back({owner, 0});
    ++messages.back().count;
  }
  return messages;
}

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

/// The entries of other ranks' `rows`, which rise. Each rank serves from the first `ownCount` of
/// its entries, which are in order. Collective.
Entries fetchRows(const Array<Index>& rows, const Entries& entries, Size ownCount,
                  const Offsets& offsets);

/// Sends items, whose rows rise, to the owners of those rows. Collective.
template <class Item>
Array<Item> sendToOwners(const Array<Item>& items, const Offsets& offsets) {
  World& world = World::instance();
  const Messages outgoing = byOwner(items, offsets, [](const Entry& entry) { return entry.row; });
  return world.exchange(items, outgoing, world.incomingFor(outgoing));
}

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
