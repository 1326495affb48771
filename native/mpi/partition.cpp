#include "mpi/partition.hpp"

#include <algorithm>
#include <tuple>

#include "sparse/structure.hpp"

namespace skewsolve::mpi {
namespace {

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

void sortByPosition(Entries& entries) {
  std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
    return std::tie(a.row, a.column) < std::tie(b.row, b.column);
  });
}

void sortAndThin(Array<Index>& list) {
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

/// The entries of other ranks' rows. Each rank serves from the first `ownCount` of its entries.
Entries fetchRows(const Array<Index>& rows, const Entries& entries, Size ownCount,
                  const Offsets& offsets) {
  World& world = World::instance();
  const HaloPlan plan = planHalo(rows, offsets);
  const auto byRow = [](const Entry& a, const Entry& b) { return a.row < b.row; };
  Entries served;
  Messages outgoing;
  auto wanted = plan.shared.begin();
  for (const Message& request : plan.outgoing) {
    const auto before = static_cast<Size>(served.size());
    for (Index k = 0; k < request.count; ++k) {
      const Entry key{offsets[world.rank()] + *wanted++, 0, 0};
      const auto row = std::equal_range(entries.begin(), entries.begin() + ownCount, key, byRow);
      served.insert(served.end(), row.first, row.second);
    }
    outgoing.push_back({request.rank, checkedIndex(served.size() - before, "stored entries")});
  }
  return world.exchange(served, outgoing, world.incomingFor(outgoing));
}

}  // namespace

Array<Index> distinct(const Entries& entries, Index Entry::*index) {
  Array<Index> list;
  list.reserve(entries.size());
  for (const Entry& entry : entries) list.push_back(entry.*index);
  sortAndThin(list);
  return list;
}

Index positionIn(const Array<Index>& list, Index index) {
  return static_cast<Index>(std::lower_bound(list.begin(), list.end(), index) - list.begin());
}

HaloPlan planHalo(const Array<Index>& ghosts, const Offsets& offsets) {
  World& world = World::instance();
  HaloPlan plan;
  plan.incoming = byOwner(ghosts, offsets, [](Index ghost) { return ghost; });
  plan.outgoing = world.incomingFor(plan.incoming);
  // The lists of what is wanted travel against the values.
  plan.shared = world.exchange(ghosts, plan.incoming, plan.outgoing);
  for (Index& index : plan.shared) index -= offsets[world.rank()];
  return plan;
}

unsigned structuresAcross(const Entries& coupling, const Offsets& offsets) {
  World& world = World::instance();
  Entries opposite = coupling;
  for (Entry& entry : opposite) std::swap(entry.row, entry.column);
  sortByPosition(opposite);
  const Messages outgoing = byOwner(opposite, offsets, [](const Entry& e) { return e.row; });
  opposite = world.exchange(opposite, outgoing, world.incomingFor(outgoing));
  sortByPosition(opposite);

  const auto bitIf = [&](Structure structure, Mirror mirror) {
    const auto match = [&](const Entry& a, const Entry& b) {
      return a.row == b.row && a.column == b.column && a.value == mirror(b.value);
    };
    const bool holds =
        std::equal(coupling.begin(), coupling.end(), opposite.begin(), opposite.end(), match);
    return holds ? 1U << static_cast<int>(structure) : 0U;
  };
  return 1U | bitIf(Structure::symmetric, {false, false}) |
         bitIf(Structure::hermitian, {false, true}) | bitIf(Structure::skew, {true, false}) |
         bitIf(Structure::skewHermitian, {true, true}) |
         bitIf(Structure::shiftedSkew, {true, false});
}

Subdomain overlappingSubdomain(Entries own, const Offsets& offsets, Index overlap) {
  World& world = World::instance();
  const Index begin = offsets[world.rank()];
  const Index end = offsets[world.rank() + 1];
  const auto ownCount = static_cast<Size>(own.size());
  Subdomain domain{{}, std::move(own)};
  Array<Index>& added = domain.added;
  Entries& entries = domain.entries;
  const auto isOutside = [&](const Entry& entry) {
    return (entry.column < begin || entry.column >= end) &&
           !std::binary_search(added.begin(), added.end(), entry.column);
  };

  Size searched = 0;
  for (Index level = 0; level < overlap; ++level) {
    Array<Index> front;
    for (; searched < static_cast<Size>(entries.size()); ++searched) {
      if (isOutside(entries[searched])) front.push_back(entries[searched].column);
    }
    sortAndThin(front);
    if (world.reduce(MPI_MAX, nullptr, 0, front.empty() ? 0 : 1) == 0) break;
    const Entries fetched = fetchRows(front, entries, ownCount, offsets);
    entries.insert(entries.end(), fetched.begin(), fetched.end());
    added.insert(added.end(), front.begin(), front.end());
    sortAndThin(added);
  }

  entries.erase(std::remove_if(entries.begin(), entries.end(), isOutside), entries.end());
  const Index before = positionIn(added, begin);
  const auto renumbered = [&](Index index) {
    if (index >= begin && index < end) return index - begin + before;
    return positionIn(added, index) + (index < begin ? 0 : end - begin);
  };
  for (Entry& entry : entries)
    entry = {renumbered(entry.row), renumbered(entry.column), entry.value};
  return domain;
}

}  // namespace skewsolve::mpi
