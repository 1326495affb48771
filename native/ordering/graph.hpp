// A graph is a square Pattern that is symmetric, has sorted rows and holds no diagonal.
#pragma once

#include "sparse/lookup.hpp"

namespace skewsolve {

/// The graph of A + Aᵀ, for a square A.
Pattern adjacency(const Pattern& a);

/// A vertex with more neighbours than this is dense. Orderings set such vertices aside and number
/// them last, which keeps their time near linear.
Index denseDegree(Index vertices);
/// The others, rising.
Array<Index> sparseVertices(const Pattern& graph);

/// The graph on the listed vertices, which rise, numbered by their place in the list.
Pattern subgraph(const Pattern& graph, const Array<Index>& vertices);

/// The graph in which each group of vertices has become one. group[v] lies in [0, groups).
Pattern contract(const Pattern& graph, const Array<Index>& group, Index groups);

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
Permutation withDenseLast(const Pattern& graph, Permutation (*order)(const Pattern&));

}  // namespace skewsolve
