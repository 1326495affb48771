#include "ordering/least_scaling.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve {
namespace {

/// The row scales that give each row a largest entry of 1, once each column has one.
Array<double> plainRowScales(const Csr<double>& columns) {
  Array<double> scales(columns.cols, HUGE_VAL);
  for (Index j = 0; j < columns.rows; ++j) {
    double largest = 0;
    for (Index p = columns.start[j]; p < columns.start[j + 1]; ++p) {
      largest = std::max(largest, std::fabs(columns.value[p]));
    }
    for (Index p = columns.start[j]; p < columns.start[j + 1]; ++p) {
      double& scale = scales[columns.column[p]];
      scale = std::min(scale, largest / std::fabs(columns.value[p]));
    }
  }
  return scales;
}

}  // namespace

// Row i's scale may grow by a factor f_i ≤ f_k/|ā_ij|, where k is the row matched to column j. As
// |ā_ij| ≤ 1, the largest such factors are shortest paths, with products in place of sums.
Scaling leastScaling(const Csr<double>& a, const Matching& matching) {
  const Csr<double> columns = transpose(a);
  Array<double> factor = plainRowScales(columns);
  using Candidate = std::pair<double, Index>;
  std::priority_queue<Candidate, Array<Candidate>, std::greater<>> queue;
  for (Index i = 0; i < a.rows; ++i) queue.emplace(factor[i] /= matching.rowScale[i], i);

  Scaling least{matching.rowScale, matching.columnScale};
  for (Size popped = 0; !queue.empty(); ++popped) {
    if (popped % 1024 == 0) checkInterrupt();
    const auto [reached, k] = queue.top();
    queue.pop();
    if (reached > factor[k]) continue;
    const Index j = matching.columnOfRow[k];
    least.rowScale[k] *= reached;
    least.columnScale[j] /= reached;
    if (!std::isnormal(least.rowScale[k]) || !std::isnormal(least.columnScale[j])) {
      return {matching.rowScale, matching.columnScale};
    }
    for (Index p = columns.start[j]; p < columns.start[j + 1]; ++p) {
      const Index i = columns.column[p];
      const double entry = matching.rowScale[i] * columns.value[p] * matching.columnScale[j];
      const double allowed = reached / std::min(std::fabs(entry), 1.0);
      if (allowed < factor[i]) queue.emplace(factor[i] = allowed, i);
    }
  }
  return least;
}

}  // namespace skewsolve
