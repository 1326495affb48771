// Vertex separators, and their improvement by moves in the manner of Fiduccia and Mattheyses
// (1982).
#pragma once

#include <array>

#include "ordering/weighted_graph.hpp"

namespace skewsolve {

/// No edge joins side 0 to side 1.
struct Separation {
  static constexpr std::uint8_t separator = 2;

  /// 0, 1 or `separator` for each vertex.
  RawArray<std::uint8_t> side;
  /// The vertices of the separator.
  Array<Index> boundary;
  std::array<Index, 3> weight{};

  Separation() = default;
  Separation(const WeightedGraph& graph, RawArray<std::uint8_t> sides);

  /// Lower is better: the separator's weight, raised as the sides grow unequal.
  double cost() const;
};

/// Holds the work space for graphs of up to a given size.
class SeparatorRefiner {
 public:
  explicit SeparatorRefiner(Index vertices) : pull_(vertices) {}

  void refine(const WeightedGraph& graph, Separation& separation);

 private:
  bool sweep(const WeightedGraph& graph, Separation& separation, std::uint8_t to);
  void offer(const WeightedGraph& graph, Index v);
  Index takeBest(const Separation& separation);

  /// For a separator vertex, the weight of the neighbours that moving it would pull in.
  RawArray<Index> pull_;
  /// The vertices that have changed side in this sweep, in order.
  Array<Index> changes_;

  /// Separator vertices by gain. A vertex is offered again when its gain rises, and gains never
  /// fall within a sweep, so its best offer is always the true one.
  struct Offer {
    Index vertex;
    Index next;
  };
  static constexpr int buckets = 128;
  std::array<Index, buckets> firstOffer_{};
  Array<Offer> offers_;
  int topBucket_ = 0;
  /// Gains are divided by 2^gainShift_ to fit the buckets.
  int gainShift_ = 0;
};

}  // namespace skewsolve
