#include "factor/multifrontal/splitting.hpp"

#include <algorithm>

#include "ordering/assignment.hpp"
#include "ordering/graph.hpp"
#include "ordering/matching.hpp"
#include "sparse/algebra.hpp"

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

namespace {

/// The columns to leave over, given the transpose of A and a largest matching that leaves `spare`.
/// Only the columns that alternating paths reach from those can take their place (Dulmage and
/// Mendelsohn 1958). Keeping the largest product among them keeps the null vectors small, and a
/// slight preference for short columns keeps them sparse.
template <class T>
Array<Index> columnsToLeave(const Csr<T>& transposed, const Permutation& mate, Array<Index> spare) {
  Array<Index> placeOfRow(transposed.cols, -1);
  Csr<double> costs(0, 0);
  for (std::size_t k = 0; k < spare.size(); ++k) {
    const Index j = spare[k];
    const double penalty = std::log2(transposed.rowLength(j) + 1) / 4;
    for (Index at = transposed.start[j]; at < transposed.start[j + 1]; ++at) {
      if (transposed.value[at] == T(0)) continue;
      const Index i = transposed.column[at];
      if (placeOfRow[i] < 0) {
        placeOfRow[i] = costs.cols++;
        spare.push_back(mate[i]);
      }
      // On a grid, so that sums are exact and scaling A by a power of two changes no choice.
      int exponent = 0;
      const double mantissa = std::frexp(magnitude(transposed.value[at]), &exponent);
      costs.append(placeOfRow[i],
                   std::round((penalty - std::log2(mantissa)) * 0x1p20) * 0x1p-20 - exponent);
    }
    costs.endRow();
    ++costs.rows;
  }
  costs = transpose(costs);
  for (const Index k : cheapestColumns(costs, costs.value)) spare[k] = -1;
  spare.erase(std::remove(spare.begin(), spare.end(), -1), spare.end());
  return spare;
}

}  // namespace

template <class T>
Surplus surplusOf(const Csr<T>& a, bool symmetric) {
  const Permutation mate = maximumProductMatching(a).columnOfRow;
  Surplus left;
  for (Index i = 0; i < a.rows; ++i) {
    const Index at = positionOf(a, i, mate[i]);
    if (at >= 0 && a.value[at] != T(0)) continue;
    left.rows.push_back(i);
    left.columns.push_back(mate[i]);
  }
  Array<Index> rows = columnsToLeave(a, inverse(mate), left.rows);
  return {rows, symmetric ? rows : columnsToLeave(transpose(a), mate, left.columns)};
}

template <class T>
Csr<T> withoutSurplus(const Csr<T>& a, const Surplus& surplus, double filler) {
  Array<Index> mate(a.rows, -1);
  Array<char> isSurplus(a.cols);
  for (std::size_t k = 0; k < surplus.rows.size(); ++k) {
    mate[surplus.rows[k]] = surplus.columns[k];
    isSurplus[surplus.columns[k]] = 1;
  }
  Csr<T> rest(a.rows, a.cols, a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    if (mate[i] >= 0 && filler != 0) rest.append(mate[i], T{filler});
    for (Index at = a.start[i]; at < a.start[i + 1] && mate[i] < 0; ++at) {
      if (isSurplus[a.column[at]] == 0) rest.append(a.column[at], a.value[at]);
    }
    rest.endRow();
  }
  return rest;
}

template Surplus surplusOf(const Csr<double>&, bool);
template Surplus surplusOf(const Csr<Complex>&, bool);
template Csr<double> withoutSurplus(const Csr<double>&, const Surplus&, double);
template Csr<Complex> withoutSurplus(const Csr<Complex>&, const Surplus&, double);
template std::optional<Csr<double>> betweenSides(const Csr<double>&, const Sides&);
template std::optional<Csr<Complex>> betweenSides(const Csr<Complex>&, const Sides&);

}  // namespace skewsolve::multifrontal
