// Graphs whose vertices stand for several, and the coarsening that makes them.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// Its rows need not be sorted.
struct WeightedGraph : Pattern {
  Array<Index> weight;
  /// Empty if every edge weighs 1.
  RawArray<Index> edgeWeight;
  Index totalWeight = 0;
};

/// subgraph() with the weights of the vertices. Every edge must weigh 1.
WeightedGraph subgraph(const WeightedGraph& graph, const Array<Index>& vertices);

/// The same numbers on every platform (Knuth's MMIX generator), unlike those of <random>.
class RandomIndices {
 public:
  explicit RandomIndices(std::uint64_t seed) : state_(seed) {}
  Index below(Index limit) {
    state_ = state_ * 6364136223846793005U + 1442695040888963407U;
    return static_cast<Index>((state_ >> 32) * static_cast<std::uint64_t>(limit) >> 32);
  }

 private:
  std::uint64_t state_;
};

struct Coarsening {
  WeightedGraph graph;
  /// The coarse vertex of each fine one.
  RawArray<Index> parent;
};

/// Contracts a matching of heavy edges (Karypis and Kumar 1998) into vertices of at most
/// `heaviest`.
Coarsening coarsen(const WeightedGraph& graph, Index heaviest, RandomIndices& random);

}  // namespace skewsolve
