#include "sparse/symmetrizer.hpp"

#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve {
namespace {

Csr<double> onesOn(Csr<double> a) {
  std::fill(a.value.begin(), a.value.end(), 1.0);
  return a;
}

/// One entry (i, j), i ≤ j, for each pair where X_ij or X_ji can be nonzero. Its position is the
/// number of its equation.
Csr<double> equationsOf(const Csr<double>& a, const Csr<double>& pattern) {
  const Csr<double> x = multiply(onesOn(a), onesOn(pattern));
  const Csr<double> both = add(1.0, x, 1.0, transpose(x));
  Csr<double> upper(a.rows, a.rows, both.entries() / 2 + Size{a.rows});
  for (Index i = 0; i < a.rows; ++i) {
    for (Index p = both.start[i]; p < both.start[i + 1]; ++p) {
      if (both.column[p] >= i) upper.append(both.column[p], 1);
    }
    upper.endRow();
  }
  return upper;
}

Index equationOf(const Pattern& equations, Index i, Index j) {
  const Index row = std::min(i, j);
  const Index* first = equations.column.data();
  const Index* found = std::lower_bound(first + equations.start[row],
                                        first + equations.start[row + 1], std::max(i, j));
  return static_cast<Index>(found - first);
}

/// Scales the entries from `begin` on to length 1, and returns the factor.
double normalizeFrom(RawArray<double>& values, Size begin) {
  const auto first = values.begin() + begin;
  double largest = 0;
  for (auto entry = first; entry != values.end(); ++entry) {
    largest = std::max(largest, std::fabs(*entry));
  }
  if (largest == 0) return 0;
  double sum = 0;
  for (auto entry = first; entry != values.end(); ++entry)
    sum += squaredMagnitude(*entry / largest);
  const double factor = 1 / (largest * std::sqrt(sum));
  for (auto entry = first; entry != values.end(); ++entry) *entry *= factor;
  return factor;
}

}  // namespace

SymmetrizerProblem symmetrizerProblem(const Csr<double>& a, const Csr<double>& pattern,
                                      double gamma) {
  const Csr<double> columns = transpose(a);
  Size entries = 0;
  for (Index k = 0; k < a.rows; ++k) entries += Size{columns.rowLength(k)} * pattern.rowLength(k);
  checkedIndex(entries, "entries in the symmetrizer's least-squares problem");

  const Csr<double> equations = equationsOf(a, pattern);
  const double weight = std::sqrt(gamma);
  SymmetrizerProblem problem{Csr<double>(pattern.entries(), equations.entries(), entries),
                             Array<double>(equations.entries()), Array<double>(pattern.entries())};
  Csr<double>& b = problem.transposed;
  for (Index k = 0; k < a.rows; ++k) {
    if (k % 256 == 0) checkInterrupt();
    for (Index unknown = pattern.start[k]; unknown < pattern.start[k + 1]; ++unknown) {
      // a_ik·s_kj is a term of X_ij. The equations rise with i, so the row comes out sorted.
      const Index j = pattern.column[unknown];
      for (Index p = columns.start[k]; p < columns.start[k + 1]; ++p) {
        const Index i = columns.column[p];
        const Index equation = equationOf(equations, i, j);
        b.append(equation, i == j ? weight * columns.value[p] : columns.value[p]);
        if (i == j) problem.rhs[equation] = weight;
      }
      problem.scales[unknown] = normalizeFrom(b.value, b.entries());
      b.endRow();
    }
  }
  return problem;
}

Csr<double> bandOfOnes(Index order, Index halfWidth) {
  const Size entries = Size{order} * std::min<Size>(2 * Size{halfWidth} + 1, order);
  Csr<double> band(order, order, checkedIndex(entries, "stored entries"));
  for (Size i = 0; i < order; ++i) {
    const Size end = std::min<Size>(order, i + halfWidth + 1);
    for (Size j = std::max<Size>(0, i - halfWidth); j < end; ++j) {
      band.append(static_cast<Index>(j), 1);
    }
    band.endRow();
  }
  return band;
}

double weakestLine(const Csr<double>& a) {
  Array<double> lines(Size{a.rows} + a.cols);
  if (lines.empty()) return 1;
  for (Index i = 0; i < a.rows; ++i) {
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      for (const Size line : {Size{i}, Size{a.rows} + a.column[p]}) {
        lines[line] = std::max(lines[line], std::fabs(a.value[p]));
      }
    }
  }
  const auto [least, most] = std::minmax_element(lines.begin(), lines.end());
  return *most == 0 ? 0 : *least / *most;
}

}  // namespace skewsolve
