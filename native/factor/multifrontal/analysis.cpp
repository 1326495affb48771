#include "factor/multifrontal/analysis.hpp"

#include <numeric>

#include "base/error.hpp"
#include "factor/multifrontal/schedule.hpp"
#include "ordering/amd.hpp"
#include "ordering/dissection.hpp"
#include "ordering/graph.hpp"
#include "ordering/pairing.hpp"
#include "sparse/algebra.hpp"
#include "sparse/scatter_map.hpp"

namespace skewsolve::multifrontal {
namespace {

/// Nested dissection takes about as long as this many flops for each entry of the graph.
constexpr double dissectionFlopsPerEntry = 20000;
/// It seldom does better than minimum degree by more than this factor.
constexpr double dissectionBestGain = 8;
/// So few null pivots cost little in the root, where pivoting chooses them better than a matching.
constexpr Index harmlessSurplus = 64;

Permutation identity(Index n) {
  Permutation order(n);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

/// A vertex for each planned pivot.
struct PivotGraph {
  MergedGraph merged;
  Array<Index> columns;
  Blocks blocks;
  /// The entries outside the diagonal blocks.
  Size uncoupled = 0;
};

PivotGraph generalGraph(const Pattern& a, const PivotPlan& plan, bool split) {
  PivotGraph result;
  const Permutation rowOfColumn = inverse(plan.mate);
  if (split && plan.structuralRank == a.rows) result.blocks = triangularBlocks(a, rowOfColumn);
  const Array<Index>& block = result.blocks.ofRow;
  Csr<double> kept(a.rows, a.rows);
  kept.column.reserve(a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      const Index j = rowOfColumn[a.column[at]];
      if (block.empty() || block[i] == block[j]) kept.column.push_back(j);
    }
    std::sort(kept.column.begin() + kept.start.back(), kept.column.end());
    kept.endRow();
  }
  result.uncoupled = a.entries() - kept.entries();
  result.merged.graph = adjacency(kept);
  result.columns.assign(a.rows, 1);
  return result;
}

PivotGraph symmetricGraph(const Pattern& a, const Permutation& partner) {
  PivotGraph result;
  if (std::is_sorted(partner.begin(), partner.end())) {
    result.merged = {adjacency(a), partner};
  } else {
    result.merged = mergePairs(adjacency(a), partner);
  }
  for (const Index leader : result.merged.leader) {
    result.columns.push_back(partner[leader] == leader ? 1 : 2);
  }
  return result;
}

double flopsPerMultiplication(const Analysis& analysis) {
  return (analysis.form == Form::general ? 4 : 2) * (analysis.field == Field::complex ? 4 : 1);
}

EliminationTree chooseOrdering(Analysis& analysis, const PivotGraph& pivots) {
  const Pattern& graph = pivots.merged.graph;
  const auto treeFor = [&](Ordering ordering) {
    return eliminationTree(graph, pivots.columns,
                           ordering == Ordering::natural      ? identity(graph.rows)
                           : ordering == Ordering::dissection ? nestedDissection(graph)
                                                              : minimumDegree(graph));
  };
  analysis.chosenOrdering = analysis.settings.ordering;
  if (analysis.chosenOrdering != Ordering::automatic) return treeFor(analysis.chosenOrdering);

  analysis.chosenOrdering = Ordering::minimumDegree;
  EliminationTree best = treeFor(Ordering::minimumDegree);
  const double flops = best.multiplications * flopsPerMultiplication(analysis);
  if (flops <= dissectionFlopsPerEntry * graph.entries() ||
      flops > dissectionBestGain * analysis.settings.flopLimit) {
    return best;
  }
  EliminationTree dissected = treeFor(Ordering::dissection);
  if (dissected.multiplications >= best.multiplications) return best;
  analysis.chosenOrdering = Ordering::dissection;
  return dissected;
}

/// `entries` lie below the diagonal of L, and `others` are the rest of the fill off the diagonal.
void predict(Analysis& analysis, double entries, double multiplications, double others) {
  const AssemblyTree& tree = analysis.tree;
  const double triangles = analysis.form == Form::general ? 2 : 1;
  const double scalars = triangles * peakEntries(tree);
  const double entryBytes = scalars * sizeof(double) * widthOf(analysis.field);
  constexpr double bytesPerLabel = 80;
  constexpr double bytesPerFront = 160;
  analysis.prediction = {triangles * entries + others + analysis.order * (analysis.sides ? 2.0 : 1),
                         multiplications * flopsPerMultiplication(analysis),
                         entryBytes + static_cast<double>(tree.borderStart.back()) * sizeof(Index) +
                             bytesPerLabel * tree.labels() + bytesPerFront * tree.fronts(),
                         entryBytes};
}

void analyzeDense(Analysis& analysis) {
  const Index n = analysis.order;
  if (n > 0) analysis.tree = {{0, n}, {none}, {0}, {0, 0}, {}};
  analysis.rowOrder = analysis.columnOrder = identity(n);
  analysis.chosenOrdering = Ordering::dense;
  predict(analysis, n * (n - 1.0) / 2, std::pow(n, 3) / 6, analysis.form == Form::skew ? n / 2 : 0);
  analysis.complete = true;
}

void recordBlocks(Analysis& analysis, const Blocks& blocks) {
  const AssemblyTree& tree = analysis.tree;
  for (const Index row : analysis.rowOrder) analysis.blockOfLabel.push_back(blocks.ofRow[row]);
  analysis.blockRoots.resize(blocks.count);
  for (Index f = 0; f < tree.fronts(); ++f) {
    if (tree.parent[f] == none) analysis.blockRoots[analysis.blockOfLabel[tree.firstLabel[f]]] = f;
  }
}

void analyzeSparse(Analysis& analysis, const Pattern& a) {
  const bool general = analysis.form == Form::general;
  const Permutation& mate = analysis.plan.mate;
  const PivotGraph pivots =
      general ? generalGraph(a, analysis.plan, analysis.settings.split && !analysis.sides)
              : symmetricGraph(a, mate);
  EliminationTree nodes = chooseOrdering(analysis, pivots);
  analysis.tree = groupIntoFronts(nodes);
  const double inPairs = 2.0 * (a.rows - pivots.merged.graph.rows);
  predict(analysis, nodes.entries, nodes.multiplications, inPairs + pivots.uncoupled);
  if (analysis.prediction.flops > analysis.settings.flopLimit) return;

  listBorders(analysis.tree, pivots.merged.graph, pivots.columns, nodes.vertex);
  analysis.rowOrder = general ? nodes.vertex : expandPairs(nodes.vertex, pivots.merged, mate);
  analysis.columnOrder = analysis.rowOrder;
  if (general) {
    for (Index& index : analysis.columnOrder) index = mate[index];
  }
  if (pivots.blocks.count > 1) recordBlocks(analysis, pivots.blocks);
  analysis.complete = true;
}

/// Ones at the positions of both.
Csr<double> unionOf(const Pattern& a, const Pattern& b) {
  const auto ones = [](const Pattern& pattern) {
    Csr<double> result;
    static_cast<Pattern&>(result) = pattern;
    result.value.assign(pattern.entries(), 1);
    return result;
  };
  return add(1.0, ones(a), 1.0, ones(b));
}

template <class T>
void analyzeEntries(Analysis& analysis, Csr<T> a) {
  const AnalysisSettings& settings = analysis.settings;
  const bool dense = settings.ordering == Ordering::dense;
  const Pattern* room = settings.room.get();
  if (room != nullptr && (room->rows != a.rows || room->entries() == a.entries())) room = nullptr;
  if (analysis.form == Form::skew && settings.split && !dense && room == nullptr) {
    analysis.sides = equalSides(a);
  }
  if (analysis.sides) {
    a = betweenSides(a, *analysis.sides).value();
    analysis.form = Form::general;
  }
  // A sparse order needs the matched pivots even if their scaling is not wanted.
  const bool pivotsOnly = !dense && !settings.scale;
  const Balance balance = pivotsOnly ? Balance::matching : settings.balance();
  analysis.plan = planPivots(a, analysis.form, balance);
  if (const Index rank = analysis.plan.structuralRank;
      settings.trim && !dense && a.rows - rank > harmlessSurplus) {
    analysis.surplus = surplusOf(a, analysis.form != Form::general);
    // With the filler the matching is complete, and so gives a scaling.
    a = withoutSurplus(a, *analysis.surplus, rank > 0 ? largestMagnitude(a) : 1);
    analysis.plan = planPivots(a, analysis.form, balance);
    analysis.plan.structuralRank = rank;
  }
  if (pivotsOnly) {
    analysis.plan.dependsOnUnits = false;
    analysis.plan.scaling = planPivots(a, analysis.form, Balance::uniform).scaling;
  }
  discard(a.value);
  if (room != nullptr && !analysis.surplus) static_cast<Pattern&>(a) = unionOf(a, *room);
  dense ? analyzeDense(analysis) : analyzeSparse(analysis, a);
  if (analysis.complete) analysis.pattern = std::move(a);
}

}  // namespace

Size Analysis::bytes() const {
  return tree.bytes() + pattern.bytes() + (sides ? bytesOf(sides->rows, sides->columns) : 0) +
         (surplus ? bytesOf(surplus->rows, surplus->columns) : 0) +
         bytesOf(rowOrder, columnOrder, blockOfLabel, blockRoots, plan.mate, plan.scaling.rowScale,
                 plan.scaling.columnScale);
}

Form formOf(Method method, const Matrix& a) {
  if (a.rows() != a.cols()) {
    fail(code::sizeMismatch, "Only a square matrix can be factored, but A is ", a.rows(), "×",
         a.cols(), ".");
  }
  const Symmetries& symmetries = a.symmetries();
  if (method == Method::lu) return Form::general;
  if (method == Method::skewLdl) {
    if (symmetries.has(Structure::skew)) return Form::skew;
  } else if (symmetries.has(Structure::hermitian)) {
    return method == Method::cholesky ? Form::definite : Form::hermitian;
  } else if (method == Method::ldl && symmetries.has(Structure::symmetric)) {
    return Form::symmetric;
  }
  fail(code::structure, "A lacks the symmetry that this factorization needs. Use 'lu'.");
}

std::shared_ptr<const Analysis> analyze(const std::shared_ptr<const Matrix>& a,
                                        const AnalysisSettings& settings) {
  auto analysis = std::make_shared<Analysis>();
  analysis->settings = settings;
  analysis->source = a;
  analysis->order = a->rows();
  analysis->field = a->field();
  analysis->form = formOf(settings.method, *a);
  withScalar(a->field(), [&](auto zero) { analyzeEntries(*analysis, a->toCsr<decltype(zero)>()); });
  return analysis;
}

bool serves(const Analysis& analysis, const Matrix& a) {
  if (!analysis.complete || analysis.order != a.rows() || analysis.order != a.cols() ||
      analysis.field != a.field() || analysis.structuralRank() < analysis.order ||
      (!analysis.sides && analysis.form != formOf(analysis.settings.method, a))) {
    return false;
  }
  return withScalar(a.field(), [&](auto zero) {
    std::optional entries = a.toCsr<decltype(zero)>();
    if (analysis.sides) entries = betweenSides(*entries, *analysis.sides);
    return entries && covers(analysis, *entries);
  });
}

bool covers(const Analysis& analysis, const Pattern& a) {
  if (isSamePattern(analysis.pattern, a)) return true;
  const AssemblyTree& tree = analysis.tree;
  const Array<Index>& block = analysis.blockOfLabel;
  const Permutation columnLabel = inverse(analysis.columnOrder);
  Array<Index> frontOf;
  frontOf.reserve(tree.labels());
  for (Index f = 0; f < tree.fronts(); ++f) frontOf.resize(tree.firstLabel[f + 1], f);
  for (Index i = 0; i < tree.labels(); ++i) {
    const Index row = analysis.rowOrder[i];
    for (Index at = a.start[row]; at < a.start[row + 1]; ++at) {
      const Index j = columnLabel[a.column[at]];
      const Index f = frontOf[std::min(i, j)];
      if (frontOf[i] == frontOf[j] || (!block.empty() && block[j] < block[i])) continue;
      if (j < i && analysis.form != Form::general) continue;
      if (!std::binary_search(tree.border(f), tree.border(f + 1), std::max(i, j))) return false;
    }
  }
  return true;
}

}  // namespace skewsolve::multifrontal
