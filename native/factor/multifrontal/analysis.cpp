#include "factor/multifrontal/analysis.hpp"

#include <numeric>

#include "base/error.hpp"
#include "factor/multifrontal/schedule.hpp"
#include "ordering/graph.hpp"
#include "sparse/algebra.hpp"
#include "sparse/nodes.hpp"
#include "sparse/scatter_map.hpp"

namespace skewsolve::multifrontal {
namespace {

/// So few null pivots cost little in the root, where pivoting chooses them better than a matching.
constexpr Index harmlessSurplus = 64;

/// Nodes are ordered as one only if filling the holes in their blocks adds no more than this.
constexpr double mostPadding = 1.5;

/// A vertex for each planned pivot, or for each node of a mesh.
struct PivotGraph {
  Pattern graph;
  /// The rows of vertex v are member[first[v]] … member[first[v + 1] − 1].
  Array<Index> first;
  Array<Index> member;
  /// The column of each row's pivot, in the general form.
  Permutation pivotColumn;
  Blocks blocks;
  /// The fill that the elimination tree does not count: within vertices, and between blocks.
  double others = 0;

  Array<Index> columns() const {
    Array<Index> count(graph.rows);
    for (Index v = 0; v < graph.rows; ++v) count[v] = first[v + 1] - first[v];
    return count;
  }

  Permutation rowsOf(const Permutation& vertices) const {
    Permutation rows;
    rows.reserve(member.size());
    for (const Index v : vertices) {
      for (Index k = first[v]; k < first[v + 1]; ++k) rows.push_back(member[k]);
    }
    return rows;
  }
};

/// Makes a vertex of each node, if there are nodes. The pattern has the pivots on its diagonal.
bool joinNodes(const Pattern& a, bool symmetric, PivotGraph& pivots) {
  Nodes nodes = findNodes(a);
  if (!nodes.found()) return false;
  const Array<Index> node = nodeOfUnknowns(nodes);
  const Array<Index>& block = pivots.blocks.ofRow;
  for (Index i = 1; i < static_cast<Index>(block.size()); ++i) {
    if (node[i] == node[i - 1] && block[i] != block[i - 1]) return false;
  }
  Pattern graph = contract(a, node, nodes.count());
  const auto size = [&](Index v) { return nodes.start[v + 1] - nodes.start[v]; };
  double padded = 0;
  double within = 0;
  for (Index v = 0; v < graph.rows; ++v) {
    within += size(v) * (size(v) - 1);
    for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) {
      padded += size(v) * size(graph.column[p]);
    }
  }
  if (padded + within > mostPadding * a.entries()) return false;
  pivots.graph = symmetric ? std::move(graph) : adjacency(graph);
  pivots.first = std::move(nodes.start);
  pivots.others += symmetric ? within / 2 : within;
  return true;
}

void connectSingles(const Pattern& a, bool symmetric, PivotGraph& pivots) {
  pivots.member = identityOrder(a.rows);
  if (joinNodes(a, symmetric, pivots)) return;
  pivots.graph = symmetric ? withoutDiagonal(a) : adjacency(a);
  pivots.first = identityOrder(a.rows + 1);
}

PivotGraph generalGraph(const Pattern& a, const PivotPlan& plan, bool split) {
  PivotGraph result;
  Permutation rowOfColumn = inverse(plan.mate);
  if (split && plan.structuralRank == a.rows) result.blocks = triangularBlocks(a, rowOfColumn);
  const Array<Index>& block = result.blocks.ofRow;
  // A front can exchange two rows only if they are in one block.
  bool loose = plan.loose;
  for (Index i = 0; loose && result.blocks.count > 1 && i < a.rows; ++i) {
    loose = block[i] == block[plan.mate[i]];
  }
  if (loose) rowOfColumn = identityOrder(a.rows);
  result.pivotColumn = loose ? rowOfColumn : plan.mate;
  const bool inPlace = std::is_sorted(rowOfColumn.begin(), rowOfColumn.end());
  if (inPlace && result.blocks.count <= 1) return connectSingles(a, false, result), result;

  Csr<double> kept(a.rows, a.rows);
  kept.column.reserve(a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      const Index j = rowOfColumn[a.column[at]];
      if (block.empty() || block[i] == block[j]) kept.column.push_back(j);
    }
    if (!inPlace) std::sort(kept.column.begin() + kept.start.back(), kept.column.end());
    kept.endRow();
  }
  result.others = a.entries() - kept.entries();
  connectSingles(kept, false, result);
  return result;
}

PivotGraph symmetricGraph(const Pattern& a, const PivotPlan& plan) {
  PivotGraph result;
  const Permutation& partner = plan.mate;
  if (plan.loose || std::is_sorted(partner.begin(), partner.end())) {
    return connectSingles(a, true, result), result;
  }
  Array<Index> vertex(a.rows);
  result.first.push_back(0);
  for (Index i = 0; i < a.rows; ++i) {
    if (partner[i] < i) continue;
    vertex[i] = vertex[partner[i]] = static_cast<Index>(result.first.size()) - 1;
    result.member.push_back(i);
    if (partner[i] > i) result.member.push_back(partner[i]);
    result.first.push_back(static_cast<Index>(result.member.size()));
  }
  result.graph = contract(a, vertex, static_cast<Index>(result.first.size()) - 1);
  result.others = 2.0 * (a.rows - result.graph.rows);
  return result;
}

double flopsPerMultiplication(const Analysis& analysis) {
  return (analysis.form == Form::general ? 4 : 2) * (analysis.field == Field::complex ? 4 : 1);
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
  analysis.rowOrder = analysis.columnOrder = identityOrder(n);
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
  const PivotGraph pivots =
      general ? generalGraph(a, analysis.plan, analysis.settings.split && !analysis.sides)
              : symmetricGraph(a, analysis.plan);
  auto [ordering, nodes] = chooseOrder(
      pivots.graph, pivots.columns(),
      {analysis.settings.ordering, flopsPerMultiplication(analysis), analysis.settings.flopLimit});
  analysis.chosenOrdering = ordering;
  analysis.tree = groupIntoFronts(nodes);
  predict(analysis, nodes.entries, nodes.multiplications, pivots.others);
  if (analysis.prediction.flops > analysis.settings.flopLimit) return;

  listBorders(analysis.tree, nodes);
  analysis.rowOrder = analysis.columnOrder = pivots.rowsOf(nodes.vertex);
  if (general) {
    for (Index& index : analysis.columnOrder) index = pivots.pivotColumn[index];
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
    // Strong pairs need a symmetric pattern, which B has only by chance.
    if (!settings.rebalance) analysis.settings.rebalance = Balance::matching;
  }
  // A sparse order needs the matched pivots even if their scaling is not wanted.
  const bool pivotsOnly = !dense && !settings.scale;
  const Balance balance = pivotsOnly ? Balance::matching : settings.balance();
  analysis.plan = planPivots(a, analysis.form, balance);
  if (const Index rank = analysis.plan.structuralRank;
      settings.trim && !dense && a.rows - rank > harmlessSurplus) {
    analysis.surplus = surplusOf(a, analysis.form != Form::general);
    const bool quick = balance == Balance::quickMatching;
    // With the filler the matching is complete, and so gives a scaling.
    a = withoutSurplus(a, *analysis.surplus, rank > 0 ? largestMagnitude(a) : 1);
    analysis.plan = planPivots(a, analysis.form, quick ? Balance::matching : balance);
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
