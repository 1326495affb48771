#include "sparse/nodes.hpp"

#include <algorithm>
#include <iterator>

#include "test/harness.hpp"

namespace skewsolve::test {
namespace {

constexpr Index side = 40;

/// Bilinear elements on a square grid, with `size` unknowns at a node, less the last one of every
/// eleventh node if `supported`. With `cancelled`, two components meet only across an element.
struct Plate {
  Pattern pattern;
  Array<Index> start{0};

  Plate(Index size, bool supported, bool cancelled) {
    for (Index k = 0; k < side * side; ++k) {
      start.push_back(start.back() + size - (supported && k % 11 == 5 ? 1 : 0));
    }
    pattern.rows = pattern.cols = start.back();
    for (Index k = 0; k < side * side; ++k) {
      for (Index c = 0; c < start[k + 1] - start[k]; ++c) addRow(k, c, cancelled);
    }
  }

  void addRow(Index node, Index component, bool cancelled) {
    const Index y = node / side;
    const Index x = node % side;
    for (Index v = std::max(y - 1, 0); v < std::min(y + 2, side); ++v) {
      for (Index u = std::max(x - 1, 0); u < std::min(x + 2, side); ++u) {
        const Index first = start[v * side + u];
        for (Index j = first; j < start[v * side + u + 1]; ++j) {
          if (!cancelled || j - first == component || (u != x && v != y))
            pattern.column.push_back(j);
        }
      }
    }
    pattern.start.push_back(static_cast<Index>(pattern.column.size()));
  }
};

const Test nodes("nodes are found despite supports and entries that cancel", [] {
  for (const Index size : {2, 3, 6}) {
    for (const bool supported : {false, true}) {
      for (const bool cancelled : {false, true}) {
        const Plate plate(size, supported, cancelled);
        const Nodes found = findNodes(plate.pattern);
        std::vector<Index> wrong;
        std::set_symmetric_difference(found.start.begin(), found.start.end(), plate.start.begin(),
                                      plate.start.end(), std::back_inserter(wrong));
        // Where a support meets the holes of an edge, the pattern may not decide.
        const std::size_t doubtful = supported && cancelled ? side / 2 : 0;
        expect(found.size == size && wrong.size() <= doubtful && found.uniform() != supported,
               wrong.size(), " wrong cuts for size ", size, ", supported ", supported,
               ", cancelled ", cancelled);
      }
    }
  }
  expect(nodeOfUnknowns(uniformNodes(4, 2)) == Array<Index>{0, 0, 1, 1}, "wrong uniform nodes");
});

const Test noNodes("scalar problems have no nodes", [] {
  expect(!findNodes(Plate(1, false, false).pattern).found(), "nodes in a nine-point stencil");
  expect(!findNodes(Pattern{}).found(), "nodes in an empty matrix");
  for (const int dimensions : {1, 2, 3}) {
    for (const Index m : {1, 5, 12}) {
      expect(!findNodes(gridMatrix<double>(m, dimensions, Symmetry::none, 1)).found(),
             "nodes in a grid of ", m, "^", dimensions);
    }
  }
});

}  // namespace
}  // namespace skewsolve::test
