// The tree that a staged elimination climbs, and its cut into tasks.
#pragma once

#include "factor/incomplete/factorizations.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::incomplete {

inline constexpr Index none = -1;

/// A stage is a supernode of the elimination tree. Its labels are coupled only to those of its
/// ancestors and descendants, whatever is dropped and however each stage pivots among its own.
/// Stages and tasks are both numbered in postorder.
struct Stages {
  /// The vertices of the graph, in the order of their labels.
  Permutation vertex;
  /// Stage s has the labels from firstLabel[s] up to firstLabel[s + 1].
  Array<Index> firstLabel;
  Array<Index> parent;
  /// Row t lists the stages of task t: a connected piece of the tree, or some small subtrees with
  /// one parent. The cut does not depend on the number of threads.
  Pattern tasks;
  Array<Index> parentTask;
};

/// Vertex v has labels[v] labels. The stages follow an order that is equivalent to `order`.
Stages planStages(const Pattern& graph, const Array<Index>& labels, const Permutation& order);

}  // namespace skewsolve::incomplete
