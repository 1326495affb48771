#include "ordering/rcm.hpp"

#include <algorithm>
#include <utility>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"

namespace skewsolve {
namespace {

Permutation orderComponents(const Pattern& graph) {
  constexpr int restarts = 5;
  const auto byDegree = [&](Index u, Index v) {
    return std::pair(graph.rowLength(u), u) < std::pair(graph.rowLength(v), v);
  };
  LevelSearch search(graph);
  Array<std::uint8_t> numbered(graph.rows);
  Permutation order;
  order.reserve(graph.rows);
  for (Index seed = 0; seed < graph.rows; ++seed) {
    if (numbered[seed]) continue;
    search.searchFromPeriphery(seed, restarts);
    numbered[search[0]] = 1;
    order.push_back(search[0]);
    for (std::size_t head = order.size() - 1; head < order.size(); ++head) {
      if (head % 4096 == 0) checkInterrupt();
      const Index v = order[head];
      const auto children = static_cast<Size>(order.size());
      for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) {
        if (!std::exchange(numbered[graph.column[p]], 1)) order.push_back(graph.column[p]);
      }
      std::sort(order.begin() + children, order.end(), byDegree);
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

}  // namespace

Permutation reverseCuthillMcKee(const Pattern& graph) {
  return withDenseLast(graph, orderComponents);
}

}  // namespace skewsolve
