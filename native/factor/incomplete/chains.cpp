#include "factor/incomplete/chains.hpp"

#include <algorithm>

#include "ordering/graph.hpp"

namespace skewsolve::incomplete {
namespace {

/// An entry is weak below this share of the largest in its row.
constexpr double weakShare = 0.25;
constexpr double mostBranching = 0.1;

template <class T>
Pattern strongEntries(const Csr<T>& a) {
  Pattern strong;
  strong.rows = strong.cols = a.rows;
  for (Index i = 0; i < a.rows; ++i) {
    double largest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      largest = std::max(largest, magnitude(a.value[p]));
    }
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      if (magnitude(a.value[p]) >= weakShare * largest) strong.column.push_back(a.column[p]);
    }
    strong.start.push_back(static_cast<Index>(strong.column.size()));
  }
  return strong;
}

/// The round in which each vertex goes: how often 2 divides its place along its chain. Vertices
/// where chains branch go last.
Array<Index> roundsOf(const Pattern& chains) {
  constexpr Index unseen = -1;
  constexpr Index lastRound = 32;
  Array<Index> round(chains.rows, unseen);
  for (Index v = 0; v < chains.rows; ++v) {
    if (chains.rowLength(v) > 2) round[v] = lastRound;
  }
  const auto isUnseen = [&](Index v) { return round[v] == unseen; };
  const auto neighbours = [&](Index v) { return chains.column.data() + chains.start[v]; };
  // Open chains are walked from an end. What is then left are rings.
  for (const Index mostNeighbours : {1, 2}) {
    for (Index first = 0; first < chains.rows; ++first) {
      if (!isUnseen(first)) continue;
      if (std::count_if(neighbours(first), neighbours(first + 1), isUnseen) > mostNeighbours)
        continue;
      for (Index v = first, place = 1;; ++place) {
        round[v] = 0;
        while ((place >> round[v]) % 2 == 0) ++round[v];
        const Index* next = std::find_if(neighbours(v), neighbours(v + 1), isUnseen);
        if (next == neighbours(v + 1)) break;
        v = *next;
      }
    }
  }
  return round;
}

}  // namespace

template <class T>
std::optional<Permutation> reduceChains(const Csr<T>& a, const MergedGraph& merged,
                                        const Array<Index>& partner) {
  const Pattern chains = mergePairs(adjacency(strongEntries(a)), partner).graph;
  const Pattern& graph = merged.graph;
  Index branching = 0;
  for (Index v = 0; v < chains.rows; ++v) branching += chains.rowLength(v) > 2 ? 1 : 0;
  if (branching > mostBranching * chains.rows || chains.entries() < chains.rows)
    return std::nullopt;

  // Within a round, those go first that are not even weakly coupled to each other.
  const Array<Index> round = roundsOf(chains);
  Array<Index> key(graph.rows);
  for (Index v = 0; v < graph.rows; ++v) {
    key[v] = 2 * round[v];
    for (Index p = graph.start[v]; p < graph.start[v + 1] && graph.column[p] < v; ++p) {
      if (key[graph.column[p]] == 2 * round[v]) key[v] = 2 * round[v] + 1;
    }
  }
  Permutation order = identityOrder(graph.rows);
  std::stable_sort(order.begin(), order.end(), [&](Index u, Index v) { return key[u] < key[v]; });
  return order;
}

template std::optional<Permutation> reduceChains(const Csr<double>&, const MergedGraph&,
                                                 const Array<Index>&);
template std::optional<Permutation> reduceChains(const Csr<Complex>&, const MergedGraph&,
                                                 const Array<Index>&);

}  // namespace skewsolve::incomplete
