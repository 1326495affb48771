#include "ordering/pairing.hpp"

#include <algorithm>
#include <numeric>

#include "ordering/graph.hpp"
#include "ordering/matching.hpp"

namespace skewsolve {
namespace {

template <class T>
double magnitudeAt(const Csr<T>& a, Index i, Index j) {
  const Index p = positionOf(a, i, j);
  return p < 0 ? 0 : magnitude(a.value[p]);
}

/// Pairs the neighbours along one cycle of the matching. In a singular matrix some of its links
/// are not entries of A, and those are never used.
template <class T>
void cutCycle(const Csr<T>& a, const Array<Index>& cycle, Pairing& pairing) {
  const std::size_t length = cycle.size();
  const auto at = [&](std::size_t k) { return cycle[k % length]; };
  const auto linked = [&](std::size_t k) { return magnitudeAt(a, at(k), at(k + 1)) != 0; };
  const auto diagonal = [&](Index i) {
    return magnitudeAt(a, i, i) * pairing.scale[i] * pairing.scale[i];
  };

  // Begin after a missing link, or else after the best 1×1 pivot, which an odd cycle leaves over.
  std::size_t last = 0;
  while (last < length && linked(last)) ++last;
  if (last == length) {
    const auto byDiagonal = [&](Index i, Index j) { return diagonal(i) < diagonal(j); };
    last = std::max_element(cycle.begin(), cycle.end(), byDiagonal) - cycle.begin();
  }
  for (std::size_t k = last + 1; k < last + length; ++k) {
    if (!linked(k)) continue;
    std::swap(pairing.partner[at(k)], pairing.partner[at(k + 1)]);
    ++k;
  }
}

void pairLeftovers(Array<Index>& partner) {
  Index waiting = -1;
  for (Index i = 0; i < static_cast<Index>(partner.size()); ++i) {
    if (partner[i] != i) continue;
    if (waiting >= 0) std::swap(partner[i], partner[waiting]);
    waiting = waiting >= 0 ? -1 : i;
  }
}

}  // namespace

template <class T>
Pairing pairPivots(const Csr<T>& a, Leftovers leftovers) {
  const Matching matching = maximumProductMatching(a);
  Pairing pairing{Array<double>(a.rows), Array<Index>(a.rows), matching.matched};
  std::iota(pairing.partner.begin(), pairing.partner.end(), 0);
  for (Index i = 0; i < a.rows; ++i) {
    const double product = matching.rowScale[i] * matching.columnScale[i];
    pairing.scale[i] = std::isnormal(product)
                           ? std::sqrt(product)
                           : std::sqrt(matching.rowScale[i]) * std::sqrt(matching.columnScale[i]);
  }

  Array<std::uint8_t> visited(a.rows);
  Array<Index> cycle;
  for (Index first = 0; first < a.rows; ++first) {
    cycle.clear();
    for (Index i = first; !visited[i]; i = matching.columnOfRow[i]) {
      visited[i] = 1;
      cycle.push_back(i);
    }
    if (cycle.size() > 1) cutCycle(a, cycle, pairing);
  }
  if (leftovers == Leftovers::paired) pairLeftovers(pairing.partner);
  return pairing;
}

MergedGraph mergePairs(const Pattern& graph, const Array<Index>& partner) {
  MergedGraph merged;
  Array<Index> group(graph.rows);
  for (Index i = 0; i < graph.rows; ++i) {
    if (partner[i] < i) continue;
    group[i] = group[partner[i]] = static_cast<Index>(merged.leader.size());
    merged.leader.push_back(i);
  }
  merged.graph = contract(graph, group, static_cast<Index>(merged.leader.size()));
  return merged;
}

Permutation expandPairs(const Permutation& mergedOrder, const MergedGraph& merged,
                        const Array<Index>& partner) {
  Permutation order;
  order.reserve(partner.size());
  for (const Index vertex : mergedOrder) {
    const Index leader = merged.leader[vertex];
    order.push_back(leader);
    if (partner[leader] != leader) order.push_back(partner[leader]);
  }
  return order;
}

template Pairing pairPivots(const Csr<double>&, Leftovers);
template Pairing pairPivots(const Csr<Complex>&, Leftovers);

}  // namespace skewsolve
