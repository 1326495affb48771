#include "factor/incomplete/adaptive.hpp"

#include <cstring>

#include "base/error.hpp"
#include "factor/incomplete/chains.hpp"
#include "factor/incomplete/framing.hpp"
#include "factor/multifrontal/elimination_tree.hpp"
#include "ordering/amd.hpp"
#include "ordering/dissection.hpp"
#include "ordering/graph.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

/// The better for a complete factorization of minimum degree and nested dissection.
Permutation leastFillOrder(const Pattern& graph, const Array<Index>& labels) {
  const auto tree = [&](const Permutation& order) {
    return multifrontal::eliminationTree(graph, labels, order);
  };
  multifrontal::EliminationTree byDegree = tree(minimumDegree(graph));
  multifrontal::EliminationTree dissected = tree(nestedDissection(graph));
  return std::move(dissected.entries < byDegree.entries ? dissected.vertex : byDegree.vertex);
}

/// The graph of a symmetric pattern, with a vertex for each planned pivot.
struct PivotGraph {
  PivotGraph(const Pattern& graph, Array<Index> partners)
      : partner(std::move(partners)), merged(mergePairs(graph, partner)) {
    for (const Index leader : merged.leader) labels.push_back(partner[leader] == leader ? 1 : 2);
  }

  Array<Index> partner;
  MergedGraph merged;
  Array<Index> labels;
};

/// Keeping pairs together thickens every separator. On a mesh of triangles there is no need, since
/// almost any part of it can be paired within itself. On a bipartite grid that is far from true.
bool pairsLieInTriangles(const Pattern& graph, const Array<Index>& partner) {
  Index inTriangles = 0;
  for (Index i = 0; i < graph.rows; ++i) {
    const Index* row = graph.column.data() + graph.start[i];
    const auto isShared = [&](Index j) { return positionOf(graph, partner[i], j) >= 0; };
    inTriangles += std::any_of(row, row + graph.rowLength(i), isShared) ? 1 : 0;
  }
  return inTriangles > graph.rows / 2;
}

/// `failures` came before these factors. Each shows that A is one on which a trial can mislead.
bool passes(const Report& report, int failures) {
  if (report.instability > (failures == 0 ? 1e4 : 10)) return false;
  // Near A for all but smooth vectors, as on a large elliptic problem, they need not be as quick.
  return report.contraction <= (report.instability <= 0.1 ? 0.75 : 0.4);
}

/// The orders in which to eliminate, from that which needs the most dropping to that which needs
/// none.
enum class Plan { chains, minimumDegree, leastFill };

/// Calls attempt(plan, tolerance) until its factors pass their trial. An attempt gives nothing if
/// its plan does not suit the matrix.
template <class Attempt>
FactorPointer tighten(const Matrix& a, const AdaptiveSettings& settings, Plan plan,
                      const Attempt& attempt) {
  constexpr int mostFailures = 4;
  FactorPointer best;
  double tolerance = settings.tolerance;
  for (int failures = 0;;) {
    try {
      auto ldu = attempt(plan, tolerance);
      if (!ldu) {
        plan = Plan::leastFill;
        continue;
      }
      ldu->report.tolerance = tolerance;
      ldu->triesSteps = tolerance > 0;
      best = makeFactor(std::move(*ldu), &a, settings.precision);
    } catch (const Error& error) {
      if (!best || std::strcmp(error.code(), code::memoryBudget) != 0) throw;
      return best;
    }
    if (tolerance == 0 || passes(best->report(), failures)) return best;
    ++failures;
    tolerance = failures == mostFailures ? 0 : tolerance / std::pow(10, failures);
    if (failures == 2) plan = Plan::leastFill;
  }
}

/// [0 A; Aᵀ 0], with row k of A at label 2k and column k at 2k + 1.
template <class T>
Csr<T> embed(const Csr<T>& a) {
  const Index labels = checkedIndex(2 * Size{a.rows}, "rows and columns");
  const Csr<T> transposed = transpose(a);
  Csr<T> both(labels, labels, 2 * Size{a.entries()});
  for (Index label = 0; label < labels; ++label) {
    const Csr<T>& from = label % 2 == 0 ? a : transposed;
    for (Index p = from.start[label / 2]; p < from.start[label / 2 + 1]; ++p) {
      both.append(2 * from.column[p] + 1 - label % 2, from.value[p]);
    }
    both.endRow();
  }
  return both;
}

/// The factors of A from those of its embedding. A row's label has a column of L, and a column's
/// label has a row of U.
template <class T>
Ldu<T> unembed(StagedFactors<T> factors, const Frame& frame) {
  const Index n = factors.columns.rows / 2;
  Ldu<T> ldu;
  Permutation order[2];
  Csr<T> lines[2];
  const int parts = std::min(2, partsFor(4 * Size{factors.columns.entries()}));
  const auto takeSide = [&](Index side) {
    const Csr<T>& columns = factors.columns;
    Array<Index> places;
    Size entries = 0;
    for (Index k = 0; k < 2 * n; ++k) {
      if (factors.order[k] % 2 != side) continue;
      places.push_back(k);
      order[side].push_back(factors.order[k] / 2);
      entries += columns.rowLength(k);
    }
    const Permutation position = inverse(order[side]);
    Csr<T>& own = lines[side] = Csr<T>(n, n, entries);
    for (const Index k : places) {
      for (Index p = columns.start[k]; p < columns.start[k + 1]; ++p) {
        own.append(position[columns.column[p] / 2], columns.value[p]);
      }
      own.endRow();
    }
    own = transpose(own);
    if (side == 1) own = transpose(own);
  };
  parallelFor(parts, [&](int part) {
    for (Index side = part; side < 2; side += parts) takeSide(side);
  });
  ldu.lower = std::move(lines[0]);
  ldu.upper = std::move(lines[1]);
  for (const auto& pair : factors.pivots.pairs) ldu.rightInverse.push(T{1} / pair.block.b);
  ldu.report.substitutedPivots = n - static_cast<Index>(factors.pivots.pairs.size());
  ldu.rightInverse.single.resize(n, T{1});
  ldu.frame = frame;
  ldu.frame.reorderRows(order[0]);
  ldu.frame.reorderColumns(order[1]);
  ldu.report.fill = Size{factors.columns.entries()} + n;
  ldu.report.criticalPath = factors.criticalPath;
  return ldu;
}

}  // namespace

template <class T>
void adoptColumns(StagedFactors<T>& factors, Mirror mirror, Ldu<T>& ldu) {
  const Permutation position = inverse(factors.order);
  for (Index& row : factors.columns.column) row = position[row];
  ldu.lower = transpose(std::exchange(factors.columns, {}));
  if (isComplex<T> && !mirror.conjugate) ldu.upper = transpose(ldu.lower);
  ldu.frame.reorderRows(factors.order);
  ldu.frame.reorderColumns(factors.order);
  ldu.report.fill = ldu.lower.entries() + 2 * static_cast<Size>(ldu.lower.rows);
  ldu.report.criticalPath = factors.criticalPath;
}

template <class T>
FactorPointer adaptiveLdl(const Matrix& a, Csr<T> csr, Mirror mirror,
                          const AdaptiveSettings& settings, const PivotInverter<T>& invert) {
  const bool skew = mirror.negate;
  Pairing pairing = pairPivots(csr, skew ? Leftovers::paired : Leftovers::single);
  scale(csr, pairing.scale, pairing.scale);
  const Framed<T> scaled{std::move(csr), {{}, {}, pairing.scale, pairing.scale}};
  const Pattern graph = adjacency(scaled.matrix);
  const Plan first = skew ? Plan::chains : Plan::minimumDegree;
  return tighten(a, settings, first, [&](Plan plan, double tolerance) -> std::optional<Ldu<T>> {
    const bool unpaired =
        skew && plan == Plan::leastFill && pairsLieInTriangles(graph, pairing.partner);
    const auto [partner, merged, labels] =
        PivotGraph(graph, unpaired ? identityOrder(graph.rows) : pairing.partner);
    StagedSettings rules{skew ? PivotRule::pairs : PivotRule::indefinite, mirror, {tolerance}};
    std::optional<Permutation> proposed;
    if (plan == Plan::chains) {
      if (tolerance > 0) proposed = reduceChains(scaled.matrix, merged, partner);
      if (!proposed) return std::nullopt;
      rules.strict = true;
      // It is the worse order for complete factors, so dropping must gain much.
      rules.mostEntries =
          multifrontal::eliminationTree(merged.graph, labels, minimumDegree(merged.graph)).entries /
          2;
    } else {
      proposed = plan == Plan::leastFill ? leastFillOrder(merged.graph, labels)
                                         : minimumDegree(merged.graph);
    }
    const Stages stages = planStages(merged.graph, labels, *proposed);
    const Permutation order = expandPairs(stages.vertex, merged, partner);
    auto factors = eliminateInStages(permute(scaled.matrix, order, order), stages, rules);
    if (!factors) return std::nullopt;
    Ldu<T> ldu;
    ldu.frame = scaled.frame;
    ldu.frame.reorderRows(order);
    ldu.frame.reorderColumns(order);
    adoptColumns(*factors, mirror, ldu);
    BlockDiagonal<T>& pivots = factors->pivots;
    for (; static_cast<Index>(pivots.single.size()) < a.rows(); ++ldu.report.substitutedPivots) {
      skew ? pivots.push(Block2<T>{T{}, T{-1}, T{1}, T{}}) : pivots.push(T{1});
    }
    invert(pivots, ldu);
    return ldu;
  });
}

template <class T>
FactorPointer adaptiveLu(const Matrix& a, const AdaptiveSettings& settings) {
  const Framed<T> framed = frameGeneral(a.toCsr<T>(), true, Ordering::natural);
  const Pattern graph = adjacency(framed.matrix);
  return tighten(a, settings, Plan::minimumDegree, [&](Plan plan, double tolerance) {
    const Permutation proposed =
        withSingletonsFirst(framed.matrix, graph, [&](const Pattern& rest) {
          return plan == Plan::leastFill ? leastFillOrder(rest, Array<Index>(rest.rows, 1))
                                         : minimumDegree(rest);
        });
    const Stages stages = planStages(graph, Array<Index>(graph.rows, 2), proposed);
    Frame frame = framed.frame;
    frame.reorderRows(stages.vertex);
    frame.reorderColumns(stages.vertex);
    auto factors = eliminateInStages(embed(permute(framed.matrix, stages.vertex, stages.vertex)),
                                     stages, {PivotRule::pairs, {}, {tolerance}});
    return std::optional(unembed(std::move(*factors), frame));
  });
}

#define SKEWSOLVE_INSTANTIATE(T)                                                             \
  template FactorPointer adaptiveLdl(const Matrix&, Csr<T>, Mirror, const AdaptiveSettings&, \
                                     const PivotInverter<T>&);                               \
  template FactorPointer adaptiveLu<T>(const Matrix&, const AdaptiveSettings&);              \
  template void adoptColumns(StagedFactors<T>&, Mirror, Ldu<T>&);
SKEWSOLVE_INSTANTIATE(double)
SKEWSOLVE_INSTANTIATE(Complex)

}  // namespace skewsolve::incomplete
