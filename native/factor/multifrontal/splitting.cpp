#include "factor/multifrontal/splitting.hpp"

#include <algorithm>

namespace skewsolve::multifrontal {

/// The strongly connected components, by Tarjan (1972) with an explicit stack.
Blocks triangularBlocks(const Pattern& a, const Permutation& rowOfColumn) {
  constexpr Index open = -1;
  Blocks blocks{0, Array<Index>(a.rows, open)};
  Array<Index> discovered(a.rows);
  Array<Index> lowest(a.rows);
  Array<Index> next(a.start.begin(), a.start.end() - 1);
  Array<Index> path;
  Array<Index> waiting;
  Index clock = 0;
  const auto enter = [&](Index row) {
    discovered[row] = lowest[row] = ++clock;
    path.push_back(row);
    waiting.push_back(row);
  };
  for (Index start = 0; start < a.rows; ++start) {
    if (discovered[start] == 0) enter(start);
    while (!path.empty()) {
      const Index row = path.back();
      if (next[row] < a.start[row + 1]) {
        const Index other = rowOfColumn[a.column[next[row]++]];
        if (discovered[other] == 0) {
          enter(other);
        } else if (blocks.ofRow[other] == open) {
          lowest[row] = std::min(lowest[row], discovered[other]);
        }
        continue;
      }
      path.pop_back();
      if (lowest[row] < discovered[row]) {
        lowest[path.back()] = std::min(lowest[path.back()], lowest[row]);
        continue;
      }
      for (; blocks.ofRow[row] == open; waiting.pop_back()) {
        blocks.ofRow[waiting.back()] = blocks.count;
      }
      ++blocks.count;
    }
  }
  return blocks;
}

std::optional<Sides> equalSides(const Pattern& a) {
  Array<std::int8_t> side(a.rows);
  Array<Index> reached;
  for (Index start = 0; start < a.rows; ++start) {
    if (side[start] != 0) continue;
    side[start] = 1;
    reached.assign(1, start);
    Index surplus = 0;
    for (std::size_t k = 0; k < reached.size(); ++k) {
      const Index i = reached[k];
      surplus += side[i];
      for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
        const Index j = a.column[at];
        if (side[j] == side[i]) return std::nullopt;
        if (side[j] == 0) reached.push_back(j);
        side[j] = static_cast<std::int8_t>(-side[i]);
      }
    }
    if (surplus != 0) return std::nullopt;
  }
  Sides sides;
  for (Index i = 0; i < a.rows; ++i) (side[i] > 0 ? sides.rows : sides.columns).push_back(i);
  return sides;
}

template <class T>
std::optional<Csr<T>> betweenSides(const Csr<T>& a, const Sides& sides) {
  const auto half = static_cast<Index>(sides.rows.size());
  Array<Index> place(a.rows, -1);
  for (Index k = 0; k < half; ++k) place[sides.columns[k]] = k;
  Csr<T> b(half, half, a.entries() / 2);
  for (const Index i : sides.rows) {
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      if (place[a.column[at]] < 0) return std::nullopt;
      b.append(place[a.column[at]], a.value[at]);
    }
    b.endRow();
  }
  if (Size{2} * b.entries() != a.entries()) return std::nullopt;
  return b;
}

template std::optional<Csr<double>> betweenSides(const Csr<double>&, const Sides&);
template std::optional<Csr<Complex>> betweenSides(const Csr<Complex>&, const Sides&);

}  // namespace skewsolve::multifrontal
