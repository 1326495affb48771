#include "factor/multigrid/forest.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "base/interrupt.hpp"
#include "sparse/disjoint_sets.hpp"

namespace skewsolve::multigrid {
namespace {

Index sampledRow(Size k, Index rows) {
  constexpr Size stride = 2654435761;  // A prime, so that no grid line is favoured.
  return static_cast<Index>(k * stride % rows);
}

/// Falls as the weight rises, by one for each quarter of a binary order of magnitude.
Index lightnessOf(double weight) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &weight, sizeof bits);
  return static_cast<Index>(~bits >> 50 & 0x1fff);
}

class ForestSolver final : public Smoother {
 public:
  /// Eliminates leaves. A vertex keeps the XOR of its edges' numbers, which names its last one.
  ForestSolver(const RawArray<Edge>& forest, Array<double> diagonal, const Array<double>& size)
      : inverse_(std::move(diagonal)) {
    struct Vertex {
      Index degree;
      Index edges;
    };
    const auto n = static_cast<Index>(inverse_.size());
    Array<Vertex> vertices(n);
    for (Index e = 0; e < static_cast<Index>(forest.size()); ++e) {
      for (const Index i : {forest[e].from, forest[e].to})
        ++vertices[i].degree, vertices[i].edges ^= e;
    }
    RawArray<Index> leaves;
    leaves.reserve(n);
    for (Index i = 0; i < n; ++i) {
      if (vertices[i].degree == 1) leaves.push_back(i);
    }
    const auto pivot = [&](Index i) {
      return inverse_[i] > negligible * size[i] ? inverse_[i] : size[i];
    };
    steps_.reserve(forest.size());
    for (std::size_t k = 0; k < leaves.size(); ++k) {
      if (k % 8192 == 0) checkInterrupt();
      const Index leaf = leaves[k];
      if (vertices[leaf].degree == 0) continue;
      const Edge& edge = forest[vertices[leaf].edges];
      const Index parent = edge.from ^ edge.to ^ leaf;
      steps_.push_back({leaf, parent, edge.weight / pivot(leaf)});
      inverse_[parent] -= edge.weight * steps_.back().weight;
      vertices[parent].edges ^= vertices[leaf].edges;
      if (--vertices[parent].degree == 1) leaves.push_back(parent);
    }
    for (Index i = 0; i < n; ++i) inverse_[i] = 1 / pivot(i);
  }

  void before(Operation /*op*/, const LevelVectors& v) const override {
    const auto n = static_cast<Size>(inverse_.size());
    double* x = v.x;
    std::copy_n(v.b, n, v.residual);
    std::copy_n(v.b, n, x);
    for (const Edge& step : steps_) x[step.to] += step.weight * x[step.from];
    for (Size i = 0; i < n; ++i) x[i] *= inverse_[i];
    std::for_each(steps_.rbegin(), steps_.rend(),
                  [x](const Edge& step) { x[step.from] += step.weight * x[step.to]; });
  }
  void after(Operation /*op*/, const LevelVectors& /*v*/) const override {}

  Size bytes() const override { return bytesOf(steps_, inverse_); }

 private:
  /// From each leaf to its parent, with the multiplier.
  RawArray<Edge> steps_;
  Array<double> inverse_;
};

}  // namespace

bool isNetwork(const Pattern& a) {
  constexpr Size searches = 8;
  const Size budget = std::min<Size>(1000, a.rows / 4);
  Array<std::uint8_t> seenBy(a.rows);
  Array<Index> found;
  Size votes = 0;
  for (Size k = 1; k <= searches; ++k) {
    found.assign(1, sampledRow(k, a.rows));
    seenBy[found[0]] = static_cast<std::uint8_t>(k);
    Size edges = 0;
    std::size_t done = 0;
    for (; done < found.size() && edges < budget; ++done) {
      // A hub makes any graph look like a network, and a mesh with hubs coarsens as a mesh does.
      const Index i = found[done];
      if (8 * Size{a.rowLength(i)} > budget) continue;
      edges += a.rowLength(i) - 2;  // Neither the diagonal nor the way back counts.
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        if (std::exchange(seenBy[a.column[p]], static_cast<std::uint8_t>(k)) != k)
          found.push_back(a.column[p]);
      }
    }
    const auto count = static_cast<Size>(found.size());
    votes += edges >= budget && 10 * count > 6 * edges && 10 * done < 7 * found.size();
  }
  return 2 * votes >= searches;
}

bool hasHeavyEdges(const Csr<double>& a, const Array<double>& inverse) {
  constexpr Size samples = 256;
  double sum = 0;
  for (Size k = 1; k <= samples; ++k) {
    const Index i = sampledRow(k, a.rows);
    double heaviest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) heaviest = std::max(heaviest, -a.value[p]);
    sum += heaviest * inverse[i];
  }
  return sum > 0.3 * samples;
}

std::optional<RawArray<Edge>> heaviestForest(const Csr<double>& a, const Array<double>& size) {
  Array<Index> next(lightnessOf(0) + 2);
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    double sum = 0;
    bool attracts = true;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      sum += a.value[p];
      attracts &= a.value[p] <= 0 || a.column[p] == i;
      next[lightnessOf(a.value[p]) + 1] += a.column[p] < i;
    }
    if (!attracts || sum < -1e-10 * size[i]) return std::nullopt;
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  RawArray<Edge> edges(next.back());
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    for (Index p = a.start[i]; p < a.start[i + 1] && a.column[p] < i; ++p) {
      edges[next[lightnessOf(a.value[p])]++] = {i, a.column[p], -a.value[p]};
    }
  }
  DisjointSets trees(a.rows);
  std::size_t kept = 0;
  for (std::size_t e = 0; e < edges.size() && static_cast<Size>(kept) + 1 < a.rows; ++e) {
    if (e % 65536 == 0) checkInterrupt();
    const Index first = trees.find(edges[e].from);
    const Index second = trees.find(edges[e].to);
    if (first == second) continue;
    trees.join(first, second);
    edges[kept++] = edges[e];
  }
  edges.resize(kept);
  return edges;
}

Aggregates subtreesOf(const RawArray<Edge>& forest, Index vertices) {
  constexpr Index enough = 64;
  DisjointSets subtrees(vertices);
  Array<Index> members(vertices, 1);
  for (const Edge& edge : forest) {
    const Index first = subtrees.find(edge.from);
    const Index second = subtrees.find(edge.to);
    if (std::min(members[first], members[second]) >= enough) continue;
    const Index sum = members[first] + members[second];
    members[subtrees.join(first, second)] = sum;
  }
  checkInterrupt();
  // A vertex without edges needs no correction.
  Aggregates aggregates{std::move(subtrees).leaders()};
  for (Index i = 0; i < vertices; ++i) {
    Index& group = aggregates.ofNode[i];
    group = group < i ? aggregates.ofNode[group] : (members[i] > 1 ? aggregates.count++ : -1);
  }
  return aggregates;
}

std::unique_ptr<const Smoother> forestSolver(const RawArray<Edge>& forest, Array<double> diagonal,
                                             const Array<double>& size) {
  return std::make_unique<ForestSolver>(forest, std::move(diagonal), size);
}

}  // namespace skewsolve::multigrid
