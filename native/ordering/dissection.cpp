#include "ordering/dissection.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <numeric>
#include <utility>

#include "base/interrupt.hpp"
#include "ordering/amd.hpp"
#include "ordering/graph.hpp"
#include "ordering/separator.hpp"
#include "parallel/tasks.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;
/// Far more than balanced cuts can need. It bounds the time on graphs that have none.
constexpr int deepestCut = 64;

struct Effort {
  /// Pieces this small are left to minimum degree.
  Index leafSize;
  /// Smaller pieces are cut at a level of a search.
  Index worthCoarsening;
};

constexpr Effort thorough{200, 1000};

/// The vertices order[first … first + graph.rows − 1], and the graph on them.
struct Piece {
  WeightedGraph graph;
  Index first;
  int depth;
  Cutting cutting;
};

/// Numbers the distinct vertices that it is shown, from `first` on.
class HaloNumbers {
 public:
  HaloNumbers(Index first, Size mostVertices) : next_(first) {
    Size size = 2;
    while (size < 2 * mostVertices) size *= 2;
    slots_.resize(size, {none, none});
  }

  Index operator()(Index vertex) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = static_cast<std::uint64_t>(vertex) * 0x9e3779b97f4a7c15U >> 32 & mask;
    while (slots_[at].first != vertex && slots_[at].first != none) at = (at + 1) & mask;
    if (slots_[at].first == none) slots_[at] = {vertex, next_++};
    return slots_[at].second;
  }
  Index end() const { return next_; }

 private:
  Array<std::pair<Index, Index>> slots_;
  Index next_;
};

class Dissector {
 public:
  Dissector(const WeightedGraph& graph, const Effort& effort)
      : graph_(graph), effort_(effort), order_(identityOrder(graph.rows)), position_(order_) {}

  Permutation dissect() {
    const auto whole = [&] { cut({{}, 0, 0, Cutting::both}); };
    isWorthSharing(graph_.entries()) ? withTeam(whole) : whole();
    return std::move(order_);
  }

 private:
  static bool isWorthSharing(Size entries) { return partsFor(20 * entries) > 1; }

  /// Numbers the piece's separator last and goes on with its two sides, or orders it whole.
  void cut(Piece piece) {
    checkInterrupt();
    const WeightedGraph& graph = piece.depth == 0 ? graph_ : piece.graph;
    if (graph.rows <= effort_.leafSize || piece.depth == deepestCut) {
      return orderLeaf(piece.first, graph.rows);
    }
    const Cut found =
        findSeparator(graph, graph.rows < effort_.worthCoarsening ? Cutting::levels : piece.cutting,
                      piece.depth == 0, static_cast<Size>(piece.first) * deepestCut + piece.depth);
    const Separation& separation = found.separation;
    if (separation.weight[0] == 0 || separation.weight[1] == 0) {
      return orderLeaf(piece.first, graph.rows);
    }

    std::array<Array<Index>, 3> members;
    for (int side = 0; side < 3; ++side) {
      members[side].reserve(std::min(separation.weight[side], graph.rows));
    }
    for (Index v = 0; v < graph.rows; ++v) members[separation.side[v]].push_back(v);
    const Array<Index> label(order_.begin() + piece.first,
                             order_.begin() + piece.first + graph.rows);
    Index next = piece.first;
    for (const Array<Index>& part : members) {
      for (const Index v : part) order_[position_[label[v]] = next++] = label[v];
    }

    std::atomic<int> readers{2};
    const auto goOn = [&](int side) {
      const auto count = static_cast<Index>(members[side].size());
      Piece child{{},
                  piece.first + side * static_cast<Index>(members[0].size()),
                  piece.depth + 1,
                  found.next};
      if (count > effort_.leafSize) child.graph = subgraph(graph, members[side]);
      if (--readers == 0) piece.graph = {};
      count > effort_.leafSize ? cut(std::move(child)) : orderLeaf(child.first, count);
    };
    if (isWorthSharing(graph.entries())) return parallelFor(2, goOn);
    goOn(0);
    goOn(1);
  }

  /// Minimum degree on a leaf, with the separators around it as its halo. Their positions are
  /// final, so other threads write none that it reads.
  void orderLeaf(Index first, Index count) {
    const Array<Index> label(order_.begin() + first, order_.begin() + first + count);
    Size entries = 0;
    for (const Index v : label) entries += graph_.rowLength(v);
    Pattern leaf;
    leaf.start.reserve(count + Size{1});
    leaf.column.resize(entries);
    // The entries that lead into the halo, and their rows.
    Array<std::pair<Index, Index>> outward;
    Index end = 0;
    for (Index k = 0; k < count; ++k) {
      prefetchRows(graph_, label.data(), k, count);
      for (Index p = graph_.start[label[k]], last = graph_.start[label[k] + 1]; p < last; ++p) {
        const Index u = position_[graph_.column[p]] - first;
        if (u >= count) outward.emplace_back(end, k);
        leaf.column[end++] = u;
      }
      leaf.start.push_back(end);
    }

    HaloNumbers number(count, static_cast<Size>(outward.size()));
    for (const auto& [p, k] : outward) leaf.column[p] = number(leaf.column[p]);
    leaf.rows = leaf.cols = number.end();
    leaf.start.resize(leaf.rows + Size{1});
    for (const auto& [p, k] : outward) ++leaf.start[leaf.column[p] + 1];
    std::partial_sum(leaf.start.begin() + count, leaf.start.end(), leaf.start.begin() + count);
    leaf.column.resize(leaf.entries());
    Array<Index> next(leaf.start.begin() + count, leaf.start.end());
    for (const auto& [p, k] : outward) leaf.column[next[leaf.column[p] - count]++] = k;

    for (const Index k : minimumDegree(leaf, count)) order_[first++] = label[k];
  }

  const WeightedGraph& graph_;
  Effort effort_;
  Permutation order_;
  /// The inverse of the order, until a leaf is ordered.
  Permutation position_;
};

/// Whether a sample shows enough vertices with a twin to repay grouping them.
bool hasTwins(const Pattern& graph) {
  const auto sameRows = [&](Index u, Index v) {
    const Index* row = graph.column.data() + graph.start[v];
    return graph.rowLength(u) == graph.rowLength(v) &&
           std::all_of(row, row + graph.rowLength(v),
                       [&](Index w) { return w == u || positionOf(graph, u, w) >= 0; });
  };
  const Index samples = std::min(graph.rows, 256);
  RandomIndices random(1);
  Index twins = 0;
  for (Index k = 0; k < samples; ++k) {
    const Index v = random.below(graph.rows);
    const Index* row = graph.column.data() + graph.start[v];
    twins += std::any_of(row, row + std::min(graph.rowLength(v), 256),
                         [&](Index u) { return sameRows(u, v); });
  }
  return twins > samples / 16;
}

/// Groups the vertices that have the same closed neighbourhood, such as the unknowns at one node of
/// a mesh (Ashcraft 1995). Returns the size of each group.
Array<Index> groupTwins(const Pattern& graph, Array<Index>& group) {
  const auto scramble = [](Index v) {
    return static_cast<std::uint64_t>(v + 1) * (v + 7) * 0x9e3779b97f4a7c15U >> 8;
  };
  RawArray<std::uint64_t> hash(graph.rows);
  parallelRanges(graph.rows, graph.entries(), [&](Size begin, Size end) {
    for (auto v = static_cast<Index>(begin); v < end; ++v) {
      std::uint64_t sum = scramble(v);
      for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) sum += scramble(graph.column[p]);
      hash[v] = sum;
    }
  });
  // Equal hashes are taken on trust: a wrong group could only cost a little fill.
  group.assign(graph.rows, none);
  Array<Index> size;
  for (Index v = 0; v < graph.rows; ++v) {
    if (group[v] != none) continue;
    group[v] = static_cast<Index>(size.size());
    size.push_back(1);
    for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) {
      const Index u = graph.column[p];
      if (hash[u] != hash[v] || group[u] != none) continue;
      group[u] = group[v];
      ++size.back();
    }
  }
  return size;
}

/// The vertices breadth first, so that neighbours are near each other.
struct Sweep {
  Permutation vertices;
  /// The weight of the level in the middle of the largest component: a first, crude separator.
  double width = 0;
};

Sweep sweepThrough(const Pattern& graph, const Array<Index>& weight) {
  Sweep sweep;
  sweep.vertices.reserve(graph.rows);
  Array<std::uint8_t> listed(graph.rows);
  LevelSearch search(graph);
  for (Index root = 0, largest = 0; root < graph.rows; ++root) {
    if (listed[root]) continue;
    search.searchFrom(root);
    for (Index k = 0; k < search.reached(); ++k) {
      listed[search[k]] = 1;
      sweep.vertices.push_back(search[k]);
    }
    if (search.reached() <= largest) continue;
    largest = search.reached();
    Index middle = 0;
    while (search.levelStart(middle + 1) <= largest / 2) ++middle;
    sweep.width = 0;
    for (Index k = search.levelStart(middle); k < search.levelStart(middle + 1); ++k) {
      sweep.width += weight[search[k]];
    }
  }
  return sweep;
}

/// The payoff is the factorization's flops for each entry of the graph. It falls with the size of a
/// piece, at most in proportion.
std::optional<Effort> effortFor(const Pattern& mesh, double payoff) {
  constexpr double repaysCoarsening = 1500;
  // On a plane mesh a few cheap cuts about pay for themselves, and give the threads their tasks.
  const bool worthSharing = mesh.entries() >= 400000 && payoff >= 100;
  if (payoff < 2 * repaysCoarsening && !worthSharing) return std::nullopt;
  const double coarsened = std::min<double>(mesh.rows * repaysCoarsening / payoff, maxIndex);
  return Effort{std::clamp(static_cast<Index>(coarsened / 16), thorough.leafSize,
                           std::max(4000, mesh.rows / 24)),
                std::max(static_cast<Index>(coarsened), thorough.worthCoarsening)};
}

/// decide(graph, width) may decline, and the result is then empty.
template <class Decide>
Permutation dissectGroups(const Pattern& graph, const Decide& decide) {
  const bool grouped = hasTwins(graph);
  Array<Index> group = identityOrder(graph.rows);
  const Array<Index> size = grouped ? groupTwins(graph, group) : Array<Index>(graph.rows, 1);
  const auto groups = static_cast<Index>(size.size());
  const Pattern contracted = grouped ? contract(graph, group, groups) : Pattern();
  const Pattern& ofGroups = grouped ? contracted : graph;
  const Sweep sweep = sweepThrough(ofGroups, size);
  const std::optional<Effort> effort = decide(ofGroups, sweep.width);
  if (!effort) return {};
  WeightedGraph compressed{renumbered(ofGroups, sweep.vertices), {}, {}, graph.rows};
  compressed.weight.reserve(groups);
  for (const Index g : sweep.vertices) compressed.weight.push_back(size[g]);

  Array<Index> next(groups);
  Index position = 0;
  for (const Index k : Dissector(compressed, *effort).dissect()) {
    next[sweep.vertices[k]] = position;
    position += size[sweep.vertices[k]];
  }
  Permutation order(graph.rows);
  for (Index v = 0; v < graph.rows; ++v) order[next[group[v]]++] = v;
  return order;
}

}  // namespace

Permutation nestedDissection(const Pattern& graph) {
  const auto always = [](const Pattern& /*graph*/, double /*width*/) { return thorough; };
  return withDenseLast(graph, [&](const Pattern& rest) { return dissectGroups(rest, always); });
}

std::optional<Permutation> dissectMesh(const Pattern& graph, double flopsPerCube,
                                       double flopLimit) {
  if (graph.rows < thorough.worthCoarsening) return std::nullopt;
  const auto thrifty = [&](const Pattern& mesh, double width) -> std::optional<Effort> {
    // A tree has few edges, and a network's searches soon reach a good share of it.
    if (mesh.entries() <= 3 * Size{mesh.rows} || width > graph.rows / 6.0) return std::nullopt;
    const double flops = flopsPerCube * width * width * width;
    if (flops > 16 * flopLimit) return std::nullopt;
    return effortFor(mesh, flops / mesh.entries());
  };
  Permutation order =
      withDenseLast(graph, [&](const Pattern& rest) { return dissectGroups(rest, thrifty); });
  if (static_cast<Index>(order.size()) < graph.rows) return std::nullopt;
  return order;
}

}  // namespace skewsolve
