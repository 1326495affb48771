#include "ordering/survey.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"

namespace skewsolve {
namespace {

/// Searches along the rows as they are, which for a pattern that is not symmetric may reach only a
/// part. The start is a row of typical length, since lone rows are common at a boundary.
Index middleLevelSize(const Pattern& a) {
  Index root = 0;
  while (a.rowLength(root) < a.entries() / a.rows / 2) ++root;
  LevelSearch search(a);
  search.searchFrom(root, a.rows / 2);
  const Index half = (search.reached() > a.rows / 2 ? a.rows : search.reached()) / 2;
  Index level = 0;
  while (search.levelStart(level + 1) <= half) ++level;
  return search.levelStart(level + 1) - search.levelStart(level);
}

Index widthWithDenseRows(const Pattern& a) {
  const Array<Index> sparse = sparseVertices(a);
  if (sparse.empty()) return a.rows;
  if (static_cast<Index>(sparse.size()) == a.rows) return middleLevelSize(a);
  return middleLevelSize(subgraph(a, sparse)) + a.rows - static_cast<Index>(sparse.size());
}

}  // namespace

template <class T>
Survey survey(const Csr<T>& a) {
  Survey facts;
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 8192 == 0) checkInterrupt();
    T diagonal{};
    double others = 0;
    double largest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      if (a.column[p] == i) {
        diagonal = a.value[p];
      } else {
        others += magnitude(a.value[p]);
        largest = std::max(largest, magnitude(a.value[p]));
      }
    }
    facts.positive += realPart(diagonal) > 0;
    facts.negative += realPart(diagonal) < 0;
    facts.zero += diagonal == T{};
    if (facts.positive == i + 1) facts.leadingPositive = i + 1;
    if (diagonal == T{} && others == 0) {
      ++facts.empty;
      continue;
    }
    if (others > 0) facts.concentration += largest / others / a.rows;
    const double ratio =
        diagonal == T{} ? std::numeric_limits<double>::infinity() : others / magnitude(diagonal);
    facts.meanRatio += ratio / a.rows;
    facts.largestRatio = std::max(facts.largestRatio, ratio);
  }
  facts.width = widthWithDenseRows(a);
  return facts;
}

template Survey survey(const Csr<double>&);
template Survey survey(const Csr<Complex>&);

}  // namespace skewsolve
