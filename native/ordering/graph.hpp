// A graph is a square Pattern that is symmetric, has sorted rows and holds no diagonal.
#pragma once

#include <algorithm>
#include <functional>

#include "base/prefetch.hpp"
#include "sparse/lookup.hpp"

namespace skewsolve {

/// The graph of A + Aᵀ, for a square A.
Pattern adjacency(const Pattern& a);

/// The same, sooner, for an A whose pattern is symmetric.
Pattern withoutDiagonal(const Pattern& a);

Permutation identityOrder(Index n);

/// A vertex with more neighbours than this is dense. Orderings set such vertices aside and number
/// them last, which keeps their time near linear.
Index denseDegree(Index vertices);
/// The others, rising.
Array<Index> sparseVertices(const Pattern& graph);

/// The graph on the listed vertices, numbered by their place in the list. Its rows are sorted only
/// if the list rises.
Pattern subgraph(const Pattern& graph, const Array<Index>& vertices);

/// The whole graph with vertex order[k] numbered k, made on all threads. Its rows are not sorted.
Pattern renumbered(const Pattern& graph, const Permutation& order);

/// The graph in which each group of vertices has become one. group[v] lies in [0, groups).
/// A diagonal is ignored, and a pattern that is not symmetric comes out transposed.
Pattern contract(const Pattern& graph, const Array<Index>& group, Index groups);

/// Puts the vertices in connected clusters, most of about `size` vertices, and returns their
/// number.
Index growClusters(const Pattern& graph, Index size, Array<Index>& cluster);

/// For a pass that is at rows[k] and goes on to rows[count − 1]. A mesh generator numbers
/// neighbours far apart, and each row would otherwise wait for memory twice.
inline void prefetchRows(const Pattern& graph, const Index* rows, Size k, Size count) {
  constexpr Size lead = 8;
  prefetch(graph.start.data() + rows[std::min(k + 2 * lead, count - 1)]);
  const Index* row = graph.column.data() + graph.start[rows[std::min(k + lead, count - 1)]];
  prefetch(row);
  prefetch(row, 48);
}

/// Breadth-first searches that share their work space, so that each costs only its own component.
class LevelSearch {
 public:
  explicit LevelSearch(const Pattern& graph);

  /// Stops early, at the end of a level, once it has passed `enough` vertices.
  void searchFrom(Index root, Index enough = maxIndex);
  /// Searches from a far end of the component of `root`, restarting at most `restarts` times from
  /// a vertex of least degree in the last level (George and Liu 1979).
  void searchFromPeriphery(Index root, int restarts);

  /// The vertices reached, level by level. Level k begins at position levelStart(k).
  Index operator[](Index position) const { return queue_[position]; }
  Index reached() const { return levelStart_.back(); }
  Index levels() const { return static_cast<Index>(levelStart_.size()) - 1; }
  Index levelStart(Index level) const { return levelStart_[level]; }

 private:
  const Pattern& graph_;
  RawArray<Index> queue_;
  Array<Index> levelStart_;
  Array<std::uint8_t> seen_;
};

/// Runs order(graph) without the dense vertices, and numbers those last.
Permutation withDenseLast(const Pattern& graph,
                          const std::function<Permutation(const Pattern&)>& order);

}  // namespace skewsolve
