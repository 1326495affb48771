#include "factor/multifrontal/fill_order.hpp"

#include <algorithm>
#include <numeric>

#include "ordering/amd.hpp"
#include "ordering/dissection.hpp"
#include "ordering/graph.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Nested dissection takes about as long as this many flops for each entry of the graph.
constexpr double dissectionFlopsPerEntry = 8000;
/// It seldom does better than minimum degree by more than this factor.
constexpr double dissectionBestGain = 8;
/// In a mesh no vertex has more than so many times the mean degree.
constexpr double meshDegreeSpread = 12;

class Chooser {
 public:
  Chooser(const Pattern& graph, const Array<Index>& columns, const OrderRequest& request)
      : graph_(graph), columns_(columns), request_(request) {
    const double width =
        std::accumulate(columns.begin(), columns.end(), 0.0) / std::max(graph.rows, 1);
    flopsPerCube_ = request.flopsPerMultiplication * width * width * width;
    limit_ = request.flopLimit / flopsPerCube_;
  }

  FillOrder choose() const {
    switch (request_.ordering) {
      case Ordering::natural:
        return orderOf(Ordering::natural, identityOrder(graph_.rows));
      case Ordering::dissection:
        return orderOf(Ordering::dissection, nestedDissection(graph_));
      case Ordering::minimumDegree:
        return orderOf(Ordering::minimumDegree, minimumDegree(graph_));
      default:
        return chooseFreely();
    }
  }

 private:
  FillOrder orderOf(Ordering ordering, const Permutation& order) const {
    return {ordering, eliminationTree(graph_, columns_, order)};
  }
  double flopsOf(const FillOrder& order) const {
    return order.tree.multiplications * request_.flopsPerMultiplication;
  }

  FillOrder chooseFreely() const {
    if (hasHopelessMinor()) {
      FillOrder crude = orderOf(Ordering::minimumDegree, minimumDegreeWithin(graph_, 0));
      if (flopsOf(crude) > request_.flopLimit) return crude;
    }
    if (hasEvenDegrees()) {
      if (const std::optional<Permutation> order =
              dissectMesh(graph_, flopsPerCube_, request_.flopLimit)) {
        return orderOf(Ordering::dissection, *order);
      }
    }
    FillOrder best =
        orderOf(Ordering::minimumDegree, minimumDegreeWithin(graph_, dissectionBestGain * limit_));
    if (flopsOf(best) <= dissectionFlopsPerEntry * graph_.entries() ||
        flopsOf(best) > dissectionBestGain * request_.flopLimit) {
      return best;
    }
    FillOrder dissected = orderOf(Ordering::dissection, nestedDissection(graph_));
    return flopsOf(dissected) < flopsOf(best) ? std::move(dissected) : std::move(best);
  }

  /// Dense vertices aside, which every ordering numbers last.
  bool hasEvenDegrees() const {
    const double most = meshDegreeSpread * graph_.entries() / std::max(graph_.rows, 1);
    const Index dense = denseDegree(graph_.rows);
    for (Index v = 0; v < graph_.rows; ++v) {
      if (graph_.rowLength(v) > most && graph_.rowLength(v) <= dense) return false;
    }
    return true;
  }

  /// Contracting edges never raises the treewidth. A network has no small separators, and so
  /// contracts to a graph that fills in completely, which shows long before it would in the whole.
  bool hasHopelessMinor() const {
    const double hopeless = dissectionBestGain / 2 * limit_;
    const double wanted = 2 * std::cbrt(6 * hopeless);
    if (!(graph_.rows > 2 * wanted) || hasLongPath()) return false;
    Array<Index> cluster;
    const Index clusters = growClusters(graph_, static_cast<Index>(graph_.rows / wanted), cluster);
    const Pattern minor = contract(graph_, cluster, clusters);
    const Permutation order = minimumDegreeWithin(minor, hopeless);
    return eliminationTree(minor, Array<Index>(clusters, 1), order).multiplications > hopeless;
  }

  /// A few steps lead from any vertex of a network to a good share of it. Not so in a mesh.
  bool hasLongPath() const {
    Index root = 0;
    while (graph_.rowLength(root) < graph_.entries() / graph_.rows) ++root;
    LevelSearch search(graph_);
    search.searchFrom(root, graph_.rows / 16);
    return search.levels() > std::log2(graph_.rows);
  }

  const Pattern& graph_;
  const Array<Index>& columns_;
  const OrderRequest& request_;
  /// The flops for what would be one multiplication if each vertex had one column.
  double flopsPerCube_;
  /// The limit on such multiplications.
  double limit_;
};

}  // namespace

FillOrder chooseOrder(const Pattern& graph, const Array<Index>& columns,
                      const OrderRequest& request) {
  return Chooser(graph, columns, request).choose();
}

}  // namespace skewsolve::multifrontal
