// Levels for networks. Their neighbourhoods grow so fast that no coarse level is much sparser, and
// a sweep is dear. But then only the heaviest edges slow an iteration, and those can be solved for.
#pragma once

#include <optional>

#include "factor/multigrid/aggregation.hpp"
#include "factor/multigrid/smoother.hpp"

namespace skewsolve::multigrid {

/// Whether searches from a few vertices keep finding new ones, as they do not in a mesh.
bool isNetwork(const Pattern& a);

/// Whether, in a sample of the rows, one coupling usually makes up much of the diagonal, whose
/// reciprocals are `inverse`.
bool hasHeavyEdges(const Csr<double>& a, const Array<double>& inverse);

struct Edge {
  Index from;
  Index to;
  double weight;
};

/// A spanning forest of nearly the greatest weight (Kruskal 1956), heaviest edges first. Nothing
/// unless the symmetric A has a dominant diagonal and no positive entry beside it.
std::optional<RawArray<Edge>> heaviestForest(const Csr<double>& a, const Array<double>& size);

/// Subtrees of a few dozen vertices or more, cut at light edges.
Aggregates subtreesOf(const RawArray<Edge>& forest, Index vertices);

/// An exact solve with the diagonal of A and the entries of the forest, which does not fill. It
/// hands b on to the next level unchanged, so that the two corrections add and A is never read.
std::unique_ptr<const Smoother> forestSolver(const RawArray<Edge>& forest, Array<double> diagonal,
                                             const Array<double>& size);

}  // namespace skewsolve::multigrid
