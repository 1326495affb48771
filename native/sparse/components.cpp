#include "sparse/components.hpp"

#include "sparse/disjoint_sets.hpp"

namespace skewsolve {
namespace {

/// The first column of each column's component.
template <class T>
Array<Index> leadersOf(const Csr<T>& a) {
  DisjointSets sets(a.cols);
  for (Index i = 0; i < a.rows; ++i) {
    Index joined = -1;
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      if (a.value[at] == T(0)) continue;
      const Index root = sets.find(a.column[at]);
      joined = joined < 0 ? root : sets.join(joined, root);
    }
  }
  return std::move(sets).leaders();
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
