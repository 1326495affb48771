#include "ordering/dissection.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "base/interrupt.hpp"
#include "ordering/amd.hpp"
#include "ordering/graph.hpp"
#include "ordering/separator.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;
/// Pieces this small are left to minimum degree.
constexpr Index leafSize = 200;
/// Far more than balanced cuts can need. It bounds the time on graphs that have none.
constexpr int deepestCut = 64;

/// The vertices order[first … first + graph.rows − 1], and the graph on them.
struct Piece {
  WeightedGraph graph;
  Index first = 0;
  int depth = 0;
};

class Dissector {
 public:
  explicit Dissector(const WeightedGraph& graph) : graph_(graph), order_(graph.rows) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  Permutation dissect() {
    // Cut level by level until every thread has several pieces, and then finish each depth first.
    const int threads = partsFor(20 * static_cast<Size>(graph_.entries()));
    std::vector<Piece> pieces{{graph_, 0, 0}};
    while (!pieces.empty() && static_cast<int>(pieces.size()) < 4 * threads - 3) {
      std::vector<std::vector<Piece>> children(pieces.size());
      parallelFor(static_cast<int>(pieces.size()), [&](int k) {
        Array<Index> place;
        const Piece piece = std::move(pieces[k]);
        cut(piece, children[k], place);
      });
      pieces.clear();
      for (std::vector<Piece>& pair : children) {
        std::move(pair.begin(), pair.end(), std::back_inserter(pieces));
      }
    }
    std::sort(pieces.begin(), pieces.end(),
              [](const Piece& a, const Piece& b) { return a.graph.rows > b.graph.rows; });
    parallelFor(static_cast<int>(pieces.size()), [&](int k) {
      Array<Index> place;
      std::vector<Piece> stack;
      stack.push_back(std::move(pieces[k]));
      while (!stack.empty()) {
        const Piece piece = std::move(stack.back());
        stack.pop_back();
        cut(piece, stack, place);
      }
    });
    return std::move(order_);
  }

 private:
  /// Numbers the piece's separator last and adds its two sides to `pending`, or orders it whole.
  void cut(const Piece& piece, std::vector<Piece>& pending, Array<Index>& place) {
    checkInterrupt();
    const WeightedGraph& graph = piece.graph;
    Separation separation;
    if (graph.rows > leafSize && piece.depth < deepestCut) {
      separation = findSeparator(graph, static_cast<Size>(piece.first) * deepestCut + piece.depth);
    }
    if (separation.weight[0] == 0 || separation.weight[1] == 0) {
      orderLeaf(order_.data() + piece.first, graph.rows, place);
      return;
    }

    const Array<Index> label(order_.begin() + piece.first,
                             order_.begin() + piece.first + graph.rows);
    Index next = piece.first;
    Array<Index> members;
    members.reserve(graph.rows);
    for (std::uint8_t side = 0; side < 2; ++side) {
      members.clear();
      for (Index v = 0; v < graph.rows; ++v) {
        if (separation.side[v] == side) members.push_back(v);
      }
      Piece child{
          {subgraph(graph, members), {}, {}, separation.weight[side]}, next, piece.depth + 1};
      child.graph.weight.reserve(members.size());
      for (const Index v : members) {
        child.graph.weight.push_back(graph.weight[v]);
        order_[next++] = label[v];
      }
      pending.push_back(std::move(child));
    }
    for (Index v = 0; v < graph.rows; ++v) {
      if (separation.side[v] == Separation::separator) order_[next++] = label[v];
    }
  }

  /// Minimum degree on a leaf, with the separators around it as its halo. `place` maps the whole
  /// graph's vertices to the leaf's, and is left clean for the next leaf.
  void orderLeaf(Index* vertices, Index count, Array<Index>& place) const {
    place.resize(graph_.rows, none);
    Array<Index> label(vertices, vertices + count);
    for (Index k = 0; k < count; ++k) place[label[k]] = k;
    Pattern leaf;
    Array<Index> haloDegree;
    for (Index k = 0; k < count; ++k) {
      for (Index p = graph_.start[label[k]]; p < graph_.start[label[k] + 1]; ++p) {
        Index& u = place[graph_.column[p]];
        if (u == none) {
          u = static_cast<Index>(label.size());
          label.push_back(graph_.column[p]);
          haloDegree.push_back(0);
        }
        if (u >= count) ++haloDegree[u - count];
        leaf.column.push_back(u);
      }
      leaf.start.push_back(static_cast<Index>(leaf.column.size()));
    }
    for (const Index degree : haloDegree) leaf.start.push_back(leaf.start.back() + degree);
    leaf.rows = leaf.cols = static_cast<Index>(label.size());
    leaf.column.resize(leaf.entries());
    for (Index k = 0; k < count; ++k) {
      for (Index p = leaf.start[k]; p < leaf.start[k + 1]; ++p) {
        const Index u = leaf.column[p];
        if (u >= count) leaf.column[leaf.start[u + 1] - haloDegree[u - count]--] = k;
      }
    }
    for (const Index v : label) place[v] = none;
    for (const Index k : minimumDegree(leaf, count)) *vertices++ = label[k];
  }

  const WeightedGraph& graph_;
  Permutation order_;
};

/// Groups the vertices that have the same closed neighbourhood, such as the unknowns at one node of
/// a mesh (Ashcraft 1995). Returns the size of each group.
Array<Index> groupTwins(const Pattern& graph, Array<Index>& group) {
  const auto scramble = [](Index v) {
    return static_cast<std::uint64_t>(v + 1) * (v + 7) * 0x9e3779b97f4a7c15U >> 8;
  };
  RawArray<std::uint64_t> hash(graph.rows);
  for (Index v = 0; v < graph.rows; ++v) {
    hash[v] = scramble(v);
    for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p)
      hash[v] += scramble(graph.column[p]);
  }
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

Permutation dissectGroups(const Pattern& graph) {
  Array<Index> group;
  const Array<Index> size = groupTwins(graph, group);
  const auto groups = static_cast<Index>(size.size());
  const WeightedGraph compressed{
      groups < graph.rows ? contract(graph, group, groups) : graph, size, {}, graph.rows};

  Array<Index> next(groups);
  Index position = 0;
  for (const Index g : Dissector(compressed).dissect()) {
    next[g] = position;
    position += size[g];
  }
  Permutation order(graph.rows);
  for (Index v = 0; v < graph.rows; ++v) order[next[group[v]]++] = v;
  return order;
}

}  // namespace

Permutation nestedDissection(const Pattern& graph) { return withDenseLast(graph, dissectGroups); }

}  // namespace skewsolve
