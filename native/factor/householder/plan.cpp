#include "factor/householder/plan.hpp"

#include <numeric>

#include "base/interrupt.hpp"
#include "ordering/amd.hpp"
#include "ordering/graph.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::householder {
namespace {

/// The least place of a column in each row, or `none` in an empty row.
Array<Index> leadingPlaces(const Pattern& a, const Permutation& order) {
  const Permutation place = inverse(order);
  Array<Index> leading(a.rows, none);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      const Index k = place[a.column[at]];
      if (leading[i] == none || k < leading[i]) leading[i] = k;
    }
  }
  return leading;
}

/// Joins the first column of each row to the others. This graph is no larger than A, and fills in
/// to the same one as that of A*A (Gilbert, Li, Ng and Peyton 2001). It may repeat an edge.
Pattern starGraph(const Pattern& a, const Permutation& order) {
  const Array<Index> leading = leadingPlaces(a, order);
  const auto forEachEdge = [&](const auto& visit) {
    for (Index i = 0; i < a.rows; ++i) {
      for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
        const Index centre = order[leading[i]];
        if (a.column[at] == centre) continue;
        visit(centre, a.column[at]);
        visit(a.column[at], centre);
      }
    }
  };
  Pattern graph;
  graph.rows = graph.cols = a.cols;
  graph.column.resize(checkedIndex(2 * Size{a.entries()}, "stored entries"));
  graph.start.assign(a.cols + Size{1}, 0);
  forEachEdge([&](Index from, Index /*to*/) { ++graph.start[from + 1]; });
  std::partial_sum(graph.start.begin(), graph.start.end(), graph.start.begin());
  Array<Index> next = graph.start;
  forEachEdge([&](Index from, Index to) { graph.column[next[from]++] = to; });
  return graph;
}

void assignRows(Plan& plan, const Pattern& a) {
  plan.leadingLabel = leadingPlaces(a, plan.columnOrder);
  Array<Index> next(a.cols + Size{1});
  for (const Index label : plan.leadingLabel) {
    if (label != none) ++next[label + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (const Index label : plan.tree.firstLabel) plan.firstRow.push_back(next[label]);
  plan.rowOrder.resize(next.back());
  for (Index i = 0; i < a.rows; ++i) {
    if (plan.leadingLabel[i] != none) plan.rowOrder[next[plan.leadingLabel[i]]++] = i;
  }
}

/// Follows the staircase of every front, as if no column were dependent.
void predict(Plan& plan) {
  const AssemblyTree& tree = plan.tree;
  Array<Index> place(tree.labels());
  Array<Index> passedRows(tree.fronts());
  Array<Index> starting;
  double reflected = 0;
  double largestFront = 0;
  double records = 0;
  multifrontal::Prediction& total = plan.prediction;
  for (Index f = 0; f < tree.fronts(); ++f) {
    if (f % 256 == 255) checkInterrupt();
    const Index cols = placeLabels(tree, f, place.data());
    starting.assign(cols, 0);
    for (Index k = plan.firstRow[f]; k < plan.firstRow[f + 1]; ++k) {
      ++starting[place[plan.leadingLabel[plan.rowOrder[k]]]];
    }
    tree.forEachChild(f, [&](Index child) {
      for (Index k = 0; k < passedRows[child]; ++k) ++starting[place[tree.border(child)[k]]];
    });
    double stair = 0;
    double top = 0;
    for (Index j = 0; j < cols; ++j) {
      stair += starting[j];
      if (stair == top) continue;
      total.flops += 4 * (stair - top) * (cols - j);
      reflected += stair - ++top;
      if (j < tree.ownSize(f)) {
        total.fill += cols - j;
      } else {
        ++passedRows[f];
      }
    }
    records += stair;
    largestFront = std::max(largestFront, stair * cols);
  }
  constexpr double bytesPerRecord = 40;
  total.peakBytes =
      sizeof(double) * (total.fill + reflected + 2 * largestFront) + bytesPerRecord * records;
}

}  // namespace

Permutation orderColumns(const Pattern& a) {
  Array<Index> count(a.cols);
  for (Index at = 0; at < a.entries(); ++at) ++count[a.column[at]];
  const Size longestColumn =
      std::max<Size>(denseDegree(a.cols), 10 * Size{a.entries()} / std::max(a.cols, 1));
  const auto isSparse = [&](Index j) { return count[j] <= longestColumn; };

  Pattern kept;
  kept.cols = a.cols;
  kept.column.reserve(a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    if (a.rowLength(i) < 2) continue;
    std::copy_if(a.column.data() + a.start[i], a.column.data() + a.start[i + 1],
                 std::back_inserter(kept.column), isSparse);
    kept.start.push_back(static_cast<Index>(kept.column.size()));
    ++kept.rows;
  }
  Permutation order = columnMinimumDegree(kept);
  std::stable_partition(order.begin(), order.end(), isSparse);
  return order;
}

Plan makePlan(const Pattern& a, const Permutation& order) {
  const Pattern graph = starGraph(a, order);
  const Array<Index> single(a.cols, 1);
  multifrontal::EliminationTree nodes = multifrontal::eliminationTree(graph, single, order);
  Plan plan;
  plan.tree = groupIntoFronts(nodes);
  listBorders(plan.tree, nodes);
  plan.columnOrder = std::move(nodes.vertex);
  assignRows(plan, a);
  predict(plan);
  return plan;
}

}  // namespace skewsolve::householder
