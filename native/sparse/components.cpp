#include "sparse/components.hpp"

#include <numeric>

namespace skewsolve {
namespace {

/// The first column of each column's component, by union and find with path halving.
template <class T>
Array<Index> leadersOf(const Csr<T>& a) {
  Array<Index> leader(a.cols);
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](Index j) {
    while (leader[j] != j) j = leader[j] = leader[leader[j]];
    return j;
  };
  for (Index i = 0; i < a.rows; ++i) {
    Index joined = -1;
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      if (a.value[at] == T(0)) continue;
      const Index root = find(a.column[at]);
      if (joined < 0) joined = root;
      leader[std::max(joined, root)] = std::min(joined, root);
      joined = std::min(joined, root);
    }
  }
  for (Index& first : leader) first = leader[first];
  return leader;
}

}  // namespace

void removeComponentMeans(const Matrix& a, double* x, int width) {
  const Array<Index> leader =
      withScalar(a.field(), [&](auto zero) { return leadersOf(a.toCsr<decltype(zero)>()); });
  const Size n = a.cols();
  Array<double> size(n);
  for (const Index first : leader) ++size[first];
  Array<double> mean;
  // The second pass removes what the rounding of the first has left.
  for (int pass = 0; pass < 2 * width; ++pass) {
    double* part = x + pass % width;
    mean.assign(n, 0);
    for (Size j = 0; j < n; ++j) mean[leader[j]] += part[j * width] / size[leader[j]];
    for (Size j = 0; j < n; ++j) part[j * width] -= mean[leader[j]];
  }
}

}  // namespace skewsolve
