#include "ordering/matching.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "ordering/assignment.hpp"

namespace skewsolve {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The widest ratio of column scales, as a power of two, that leaves room for A's own range.
constexpr double widestSpread = 600;

/// log₂(largest / entry) on a grid of 2⁻⁴², so that sums of costs are exact and ties stay ties.
double costOf(double entry, double largest) {
  if (entry == largest) return entry == 0 ? infinity : 0;
  const double ratio = largest / entry;
  const double cost = ratio < infinity ? std::log2(ratio) : std::log2(largest) - std::log2(entry);
  return std::floor(cost * 0x1p42 + 0.5) * 0x1p-42;
}

template <class T>
RawArray<double> costsOf(const Csr<T>& a) {
  RawArray<double> cost(a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    double largest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      largest = std::max(largest, cost[p] = magnitude(a.value[p]));
    }
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) cost[p] = costOf(cost[p], largest);
  }
  return cost;
}

/// Columns are scaled by 2^price, and rows so that their largest entry is 1. False on overflow.
template <class T>
bool scaleByPrices(const Csr<T>& a, const Array<double>& price, Scaling& scaling) {
  if (price.empty()) return true;
  const auto [lowest, highest] = std::minmax_element(price.begin(), price.end());
  if (*highest - *lowest > widestSpread) return false;
  const double middle = std::round((*lowest + *highest) / 2);
  scaling.columnScale.resize(a.cols);
  scaling.rowScale.resize(a.rows);
  for (Index j = 0; j < a.cols; ++j) scaling.columnScale[j] = std::exp2(price[j] - middle);
  for (Index i = 0; i < a.rows; ++i) {
    double largest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      largest = std::max(largest, magnitude(a.value[p]) * scaling.columnScale[a.column[p]]);
    }
    scaling.rowScale[i] = 1 / largest;
    if (!std::isnormal(scaling.rowScale[i])) return false;
  }
  return true;
}

/// Gives the free columns to the rows without one, and counts the others.
Index completePermutation(Permutation& columnOfRow) {
  Array<std::uint8_t> taken(columnOfRow.size());
  Index matched = 0;
  for (const Index j : columnOfRow) {
    if (j < 0) continue;
    taken[j] = 1;
    ++matched;
  }
  Index free = 0;
  for (Index& j : columnOfRow) {
    if (j >= 0) continue;
    while (taken[free]) ++free;
    j = free++;
  }
  return matched;
}

}  // namespace

template <class T>
Matching maximumProductMatching(const Csr<T>& a) {
  Assignment assignment = cheapestAssignment(a, costsOf(a));
  Matching matching;
  matching.columnOfRow = std::move(assignment.columnOfRow);
  matching.matched = completePermutation(matching.columnOfRow);
  if (matching.matched < a.rows || !scaleByPrices(a, assignment.price, matching)) {
    static_cast<Scaling&>(matching) = ruizScaling(a);
  }
  return matching;
}

template Matching maximumProductMatching(const Csr<double>&);
template Matching maximumProductMatching(const Csr<Complex>&);

}  // namespace skewsolve
