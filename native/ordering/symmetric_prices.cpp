#include "ordering/symmetric_prices.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"

namespace skewsolve {

Array<double> symmetricPrices(const Pattern& a, const RawArray<double>& cost) {
  constexpr double unknown = std::numeric_limits<double>::infinity();
  Array<double> potential(a.rows, unknown);
  Array<double> price(a.rows);
  LevelSearch search(a);
  for (Index root = 0; root < a.rows; ++root) {
    if (potential[root] != unknown) continue;
    potential[root] = 0;
    search.searchFrom(root);
    for (Index k = 0; k < search.reached(); ++k) {
      if (k % 4096 == 4095) checkInterrupt();
      const Index i = search[k];
      double cheapest = unknown;
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        const Index j = a.column[p];
        const Index q = positionOf(a, j, i);
        if (q < 0 || cost[p] == unknown || cost[q] == unknown) return {};
        const double implied = potential[i] + (cost[p] - cost[q]) / 2;
        if (potential[j] == unknown) potential[j] = implied;
        if (std::fabs(potential[j] - implied) > 1e-6) return {};
        cheapest = std::min(cheapest, (cost[p] + cost[q]) / 2);
      }
      price[i] = potential[i] + (cheapest == unknown ? 0 : cheapest / 2);
    }
  }
  return price;
}

}  // namespace skewsolve
