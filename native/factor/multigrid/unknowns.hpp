// What the unknowns of the finest level stand for: nodes, components and the near null space.
#pragma once

#include <vector>

#include "sparse/matrix.hpp"
#include "sparse/nodes.hpp"

namespace skewsolve::multigrid {

/// What the caller has said about them.
struct Hints {
  /// How many consecutive unknowns belong to one node. It divides the order; 0 if not given.
  Index blockSize = 0;
  /// Vectors of A's field that A nearly annihilates.
  std::vector<const double*> nearNullspace;
  /// One point after another, for each node or for each unknown.
  const double* coordinates = nullptr;
  Size coordinateCount = 0;
  /// 2 or 3; 0 if the count has to tell.
  int dimensions = 0;
};

struct Unknowns {
  /// None found means one unknown a node.
  Nodes nodes;
  /// For each unknown, its place in a node that lacks none. Empty without nodes.
  Array<Index> component;
  /// 0 stands for a constant for each component.
  Index vectorCount = 0;
  /// The near null space, with `vectorCount` scalars for each unknown.
  Array<double> vectors;
};

/// Throws code::sizeMismatch if the coordinates fit neither the nodes nor the unknowns.
template <class T>
Unknowns describeUnknowns(const Csr<T>& a, const Hints& hints);

/// The coordinates with a point for each unknown. Throws as describeUnknowns() does.
Array<double> coordinatesOfUnknowns(const Matrix& a, const Hints& hints);

}  // namespace skewsolve::multigrid
