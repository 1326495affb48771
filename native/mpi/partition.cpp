#include "mpi/partition.hpp"

#include <numeric>

namespace skewsolve::mpi {
namespace {

void sortAndThin(Array<Index>& list) {
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

}  // namespace

Array<Index> distinct(const Entries& entries, Index Entry::*index) {
  Array<Index> list;
  list.reserve(entries.size());
  for (const Entry& entry : entries) list.push_back(entry.*index);
  sortAndThin(list);
  return list;
}

Array<Size> rowStarts(const Entries& entries, Index begin, Index end) {
  Array<Size> start(Size{end} - begin + 1);
  for (const Entry& entry : entries) ++start[entry.row - begin + 1];
  std::partial_sum(start.begin(), start.end(), start.begin());
  return start;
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
