// Approximate Gaussian elimination of a graph (Gao, Kyng and Spielman 2023). Eliminating a vertex
// joins all its neighbours to each other. Here a random tree with the same expectation stands in
// for that clique, so the graph never gains edges and never falls apart.
#include <algorithm>
#include <random>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "factor/incomplete/factorizations.hpp"
#include "factor/incomplete/ldu.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

constexpr Index none = -1;

/// `copies` parallel edges with this weight in all.
struct Link {
  Index to;
  Index copies;
  double weight;
};

/// A multigraph that gives up its vertices in nearly the order of least degree. Each edge is listed
/// at both ends, and stays listed at one after the other has gone.
class ShrinkingGraph {
 public:
  /// The vertex a.rows is the ground. It takes what a diagonal has to spare, and is never removed.
  ShrinkingGraph(const Csr<double>& a, Index copies)
      : ground_(a.rows),
        vertices_(a.rows),
        place_(Size{a.rows} + 1, none),
        queues_(mostDegree + 1) {
    links_.reserve(4 * Size{a.entries()});
    for (Index i = 0; i < a.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      Vertex& vertex = vertices_[i];
      vertex.first = static_cast<Size>(links_.size());
      double diagonal = 0;
      double spare = 0;
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        spare += a.value[p];
        if (a.column[p] == i) {
          diagonal = a.value[p];
        } else if (a.value[p] < 0) {
          links_.push_back({a.column[p], copies, -a.value[p]});
        } else {
          refuse("the entry in row ", i, ", column ", a.column[p], " is positive");
        }
      }
      // Data that was once in single precision may miss dominance by this much.
      if (spare < -1e-6 * diagonal) refuse("the sum of row ", i, " is negative");
      if (spare > 1e-14 * diagonal) links_.push_back({ground_, copies, spare});
      vertex.degree = vertex.count = static_cast<Index>(links_.size() - vertex.first);
      vertex.room = checkedIndex(vertex.count + Size{vertex.count} / 2 + 2, "edges");
      links_.resize(vertex.first + vertex.room);
      enqueue(i);
    }
  }

  /// Removes a vertex, and lists its neighbours, each once, in `star`.
  Index removeNext(Array<Link>& star) {
    const Index v = dequeue();
    Vertex& vertex = vertices_[v];
    place_[v] = gone;
    star.clear();
    for (Size p = vertex.first; p < vertex.first + vertex.count; ++p) {
      const Link& link = links_[p];
      Index& place = place_[link.to];
      if (place == gone) continue;
      if (link.to != ground_) --vertices_[link.to].degree;
      if (place == none) {
        place = static_cast<Index>(star.size());
        star.push_back(link);
      } else {
        star[place].weight += link.weight;
        star[place].copies = std::min(star[place].copies + link.copies, mostDegree);
      }
    }
    for (const Link& link : star) {
      place_[link.to] = none;
      if (link.to == ground_) continue;
      const Vertex& other = vertices_[link.to];
      prefetch(links_.data() + other.first + other.count);
    }
    return v;
  }

  void connect(Index i, Index j, double weight) {
    if (i != ground_) append(i, {j, 1, weight});
    if (j != ground_) append(j, {i, 1, weight});
  }

  /// To be called on the neighbours of a removed vertex, once they have their new edges.
  void requeue(Index i) {
    if (i != ground_ && std::min(vertices_[i].degree, mostDegree) < vertices_[i].queue) enqueue(i);
  }

 private:
  static constexpr Index gone = -2;
  /// Larger degrees share the last queue.
  static constexpr Index mostDegree = 4096;

  struct Vertex {
    /// It has `count` links from `first` on, of which `degree` lead somewhere.
    Size first;
    Index count;
    Index room;
    Index degree;
    /// Where it waits, at its degree or below. Its places in other queues are stale.
    Index queue;
  };

  template <class... Parts>
  [[noreturn]] static void refuse(const Parts&... fault) {
    fail(code::structure,
         "approximate-cholesky needs a graph Laplacian, plus any diagonal that is not negative, "
         "but ",
         fault..., ". Use 'amg' or 'ict'.");
  }

  void enqueue(Index i) {
    const Index queue = vertices_[i].queue = std::min(vertices_[i].degree, mostDegree);
    queues_[queue].push_back(i);
    lowest_ = std::min(lowest_, queue);
  }

  Index dequeue() {
    for (;;) {
      while (queues_[lowest_].empty()) ++lowest_;
      const Index i = queues_[lowest_].back();
      queues_[lowest_].pop_back();
      if (place_[i] == gone || vertices_[i].queue != lowest_) continue;
      if (std::min(vertices_[i].degree, mostDegree) <= lowest_) return i;
      enqueue(i);
    }
  }

  /// A full list is cleared of its stale links, and moved to the end unless that frees a third.
  void append(Index i, const Link& link) {
    Vertex& vertex = vertices_[i];
    if (vertex.count == vertex.room) {
      const Size from = vertex.first;
      if (3 * Size{vertex.degree} >= 2 * Size{vertex.room}) {
        vertex.first = static_cast<Size>(links_.size());
        vertex.room = checkedIndex(2 * Size{vertex.room}, "edges");
        links_.resize(vertex.first + vertex.room);
      }
      Index kept = 0;
      for (Size p = from; p < from + vertex.count; ++p) {
        links_[vertex.first + kept] = links_[p];
        kept += place_[links_[p].to] != gone;
      }
      vertex.count = kept;
    }
    links_[vertex.first + vertex.count++] = link;
    ++vertex.degree;
  }

  Index ground_;
  Array<Vertex> vertices_;
  RawArray<Link> links_;
  /// A vertex's position in the star being gathered, or `none`, or `gone`.
  Array<Index> place_;
  Array<Array<Index>> queues_;
  Index lowest_ = 0;
};

/// Joins each neighbour to later, heavier ones, picked in proportion to their weights. Returns the
/// sum of all weights, which is the pivot.
double sampleClique(ShrinkingGraph& graph, Array<Link>& star, Index samples, std::mt19937& random) {
  if (star.empty()) return 0;
  std::sort(star.begin(), star.end(), [](const Link& a, const Link& b) {
    return a.weight < b.weight || (a.weight == b.weight && a.to < b.to);
  });
  const auto count = static_cast<Index>(star.size());
  Scratch<double> upTo(count);
  double total = 0;
  for (Index k = 0; k < count; ++k) upTo[k] = total += star[k].weight;
  for (Index k = 0; k + 1 < count && total > 0; ++k) {
    const Index copies = std::min(star[k].copies, samples);
    const double later = total - upTo[k];
    for (Index copy = 0; copy < copies; ++copy) {
      const double pick = upTo[k] + later * (static_cast<double>(random()) * 0x1p-32);
      const double* at = std::upper_bound(&upTo[k + 1], &upTo[count - 1], pick);
      graph.connect(star[k].to, star[at - upTo.data()].to,
                    star[k].weight * (later / total) / copies);
    }
  }
  return total;
}

}  // namespace

FactorPointer approximateCholesky(const Matrix& matrix, const SamplingSettings& settings) {
  if (matrix.field() != Field::real || !matrix.symmetries().has(Structure::symmetric)) {
    fail(code::structure, "approximate-cholesky needs a real symmetric matrix.");
  }
  Csr<double> a = matrix.toCsr<double>();
  const Index n = a.rows;
  const Array<double> diagonal = diagonalOf(a);
  const double largest = matrix.rowSummary().largest > 0 ? matrix.rowSummary().largest : 1;

  Ldu<double> ldu;
  Permutation& order = ldu.frame.rowOrder;
  Csr<double> columns(n, n, 2 * Size{a.entries()});
  {
    ShrinkingGraph graph(std::exchange(a, {}), settings.samples);
    std::mt19937 random(settings.seed);
    Array<Link> star;
    for (Index k = 0; k < n; ++k) {
      if (k % 128 == 0) checkInterrupt();
      const Index v = graph.removeNext(star);
      double pivot = sampleClique(graph, star, settings.samples, random);
      // The last vertex of a component without ground has no equation, so any pivot serves.
      if (!(pivot > 0)) pivot = diagonal[v] > 0 ? diagonal[v] : largest;
      for (const Link& link : star) {
        graph.requeue(link.to);
        if (link.to < n) columns.append(link.to, -link.weight / pivot);
      }
      columns.endRow();
      order.push_back(v);
      ldu.leftInverse.push(1 / std::sqrt(pivot));
    }
  }
  const Permutation position = inverse(order);
  for (Index& row : columns.column) row = position[row];
  ldu.frame.columnOrder = order;
  ldu.rightInverse = ldu.leftInverse;
  ldu.report.fill = Size{columns.entries()} + n;
  ldu.report.definite = true;
  ldu.lower = transpose(std::exchange(columns, {}));
  return makeFactor(std::move(ldu), nullptr, settings.precision);
}

}  // namespace skewsolve::incomplete
