#include "sparse/disorder.hpp"

#include <algorithm>

namespace skewsolve {
namespace {

/// Keeps a dense row from outweighing the others, and from costing more.
constexpr Index mostEntriesOfARow = 64;

Index sampledRow(const Pattern& a, Size k) {
  constexpr Size stride = 2654435761;  // A prime, so that no grid line is favoured.
  return static_cast<Index>((k + 1) * stride % a.rows);
}

template <class Visit>
void forSampledColumns(const Pattern& a, Index row, const Visit& visit) {
  const Size step = a.rowLength(row) / mostEntriesOfARow + 1;
  for (Size p = a.start[row]; p < a.start[row + 1]; p += step) visit(a.column[p]);
}

/// The share of the edges, in short breadth-first searches, that lead somewhere new. It is about a
/// quarter in a mesh, and nearly all in a graph with no small separators.
double expansion(const Pattern& a) {
  constexpr Size searches = 4;
  const Size edgesInEach = std::min<Size>(1024, a.rows / 8);
  Array<bool> seen(a.rows);
  Array<Index> queue;
  Size edges = 0;
  Size found = 0;
  for (Size k = 0; k < searches; ++k) {
    queue.assign(1, sampledRow(a, k));
    seen[queue[0]] = true;
    const Size enough = edges + edgesInEach;
    for (std::size_t head = 0; head < queue.size() && edges < enough; ++head) {
      forSampledColumns(a, queue[head], [&](Index j) {
        ++edges;
        if (!seen[j]) queue.push_back(j);
        seen[j] = true;
      });
    }
    found += static_cast<Size>(queue.size()) - 1;
    for (const Index i : queue) seen[i] = false;
  }
  return static_cast<double>(found) / static_cast<double>(edges + 1);
}

}  // namespace

double meanDistance(const Pattern& a, const Index* position) {
  constexpr Size rows = 128;
  Size distance = 0;
  Size entries = 1;
  for (Size k = 0; k < std::min<Size>(rows, a.rows); ++k) {
    const Index i = sampledRow(a, k);
    forSampledColumns(a, i, [&](Index j) {
      distance += std::abs(position != nullptr ? position[i] - position[j] : i - j);
      ++entries;
    });
  }
  return static_cast<double>(distance) / static_cast<double>(entries);
}

bool isDisordered(const Pattern& a) {
  constexpr Index fewestRows = 2000;
  if (a.rows != a.cols || a.rows < fewestRows) return false;
  // A good numbering of a mesh in three dimensions leaves neighbours about a cross-section apart.
  const double crossSection = std::cbrt(static_cast<double>(a.rows) * a.rows);
  return meanDistance(a) > 2 * crossSection && expansion(a) < 0.5;
}

}  // namespace skewsolve
