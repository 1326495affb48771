#include "factor/incomplete/framing.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "ordering/amd.hpp"
#include "ordering/graph.hpp"
#include "ordering/matching.hpp"
#include "ordering/rcm.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

bool needsPairs(Ordering ordering) {
  return ordering == Ordering::matched || ordering == Ordering::matchedRcm;
}

template <class T>
Framed<T> scaled(Csr<T> a, Array<double> rowScale, Array<double> columnScale) {
  scale(a, rowScale, columnScale);
  return {std::move(a), {{}, {}, std::move(rowScale), std::move(columnScale)}};
}

/// A power of two that, taken twice, brings the largest entry near 1.
template <class T>
Array<double> uniformScale(const Csr<T>& a) {
  int exponent = 0;
  std::frexp(largestMagnitude(a), &exponent);
  return Array<double>(a.rows, std::ldexp(1, -static_cast<int>(std::floor(exponent / 2.0))));
}

}  // namespace

Permutation orderGraph(const Pattern& graph, Ordering ordering) {
  if (ordering == Ordering::natural) return identityOrder(graph.rows);
  const bool banded = ordering == Ordering::rcm || ordering == Ordering::matchedRcm;
  return banded ? reverseCuthillMcKee(graph) : minimumDegree(graph);
}

template <class T>
void Framed<T>::reorder(const Permutation& rowOrder, const Permutation& columnOrder) {
  matrix = permute(matrix, rowOrder, columnOrder);
  frame.reorderRows(rowOrder);
  frame.reorderColumns(columnOrder);
}

template <class T>
Permutation withSingletonsFirst(const Csr<T>& a, const Pattern& graph,
                                const std::function<Permutation(const Pattern&)>& order) {
  struct Counts {
    Index inRow = 0;
    Index inColumn = 0;
    bool isSingleton() const { return inRow == 0 || inColumn == 0; }
  };
  Array<Counts> left(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      if (a.column[p] != i) ++left[i].inRow, ++left[a.column[p]].inColumn;
    }
  }
  Permutation first;
  for (Index i = 0; i < a.rows; ++i) {
    if (left[i].isSingleton()) first.push_back(i);
  }
  if (first.empty()) return order(graph);
  // What is left of a singleton lies either all in its row or all in its column.
  Array<std::uint8_t> gone(a.rows);
  for (std::size_t k = 0; k < first.size(); ++k) {
    if (k % 4096 == 0) checkInterrupt();
    const Index i = first[k];
    gone[i] = 1;
    for (Index p = graph.start[i]; p < graph.start[i + 1]; ++p) {
      const Index j = graph.column[p];
      if (gone[j] != 0) continue;
      const bool listed = left[j].isSingleton();
      --(left[i].inRow == 0 ? left[j].inRow : left[j].inColumn);
      if (!listed && left[j].isSingleton()) first.push_back(j);
    }
  }
  Array<Index> rest;
  for (Index i = 0; i < a.rows; ++i) {
    if (gone[i] == 0) rest.push_back(i);
  }
  for (const Index k : order(subgraph(graph, rest))) first.push_back(rest[k]);
  return first;
}

void requireSquare(const Matrix& a, const char* name) {
  if (a.rows() == a.cols()) return;
  fail(code::sizeMismatch, "'", name, "' needs a square matrix, but A is ", a.rows(), "×", a.cols(),
       ".");
}

template <class T>
Framed<T> frameSymmetric(Csr<T> a, ScalingKind scaling, Ordering ordering, Leftovers leftovers) {
  Pairing pairing;
  if (scaling == ScalingKind::matching || needsPairs(ordering)) pairing = pairPivots(a, leftovers);
  const Array<double> both = scaling == ScalingKind::matching ? pairing.scale
                             : scaling == ScalingKind::ruiz   ? symmetricRuizScaling(a)
                                                              : uniformScale(a);
  Framed<T> framed = scaled(std::move(a), both, both);
  if (needsPairs(ordering)) {
    const MergedGraph merged = mergePairs(adjacency(framed.matrix), pairing.partner);
    const Permutation order =
        expandPairs(orderGraph(merged.graph, ordering), merged, pairing.partner);
    framed.reorder(order, order);
  } else if (ordering != Ordering::natural) {
    const Permutation order = orderGraph(adjacency(framed.matrix), ordering);
    framed.reorder(order, order);
  }
  return framed;
}

template <class T>
Framed<T> frameDefinite(Csr<T> a) {
  Array<double> both;
  both.reserve(a.rows);
  for (const T entry : diagonalOf(a)) both.push_back(1 / std::sqrt(realPart(entry)));
  return scaled(std::move(a), both, both);
}

template <class T>
Framed<T> frameGeneral(Csr<T> a, bool matching, Ordering ordering) {
  Matching found;
  if (matching) {
    found = maximumProductMatching(a);
  } else {
    static_cast<Scaling&>(found) = ruizScaling(a);
  }
  Framed<T> framed = scaled(std::move(a), std::move(found.rowScale), std::move(found.columnScale));
  if (!std::is_sorted(found.columnOfRow.begin(), found.columnOfRow.end())) {
    framed.reorder(identityOrder(framed.matrix.rows), found.columnOfRow);
  }
  if (ordering == Ordering::natural) return framed;
  const Pattern graph = adjacency(framed.matrix);
  const auto asked = [&](const Pattern& part) { return orderGraph(part, ordering); };
  const Permutation order =
      ordering == Ordering::amd ? withSingletonsFirst(framed.matrix, graph, asked) : asked(graph);
  framed.reorder(order, order);
  return framed;
}

#define SKEWSOLVE_INSTANTIATE(T)                                                               \
  template Framed<T> frameSymmetric(Csr<T>, ScalingKind, Ordering, Leftovers);                 \
  template Framed<T> frameDefinite(Csr<T>);                                                    \
  template struct Framed<T>;                                                                   \
  template Permutation withSingletonsFirst(const Csr<T>&, const Pattern&,                      \
                                           const std::function<Permutation(const Pattern&)>&); \
  template Framed<T> frameGeneral(Csr<T>, bool, Ordering);
SKEWSOLVE_INSTANTIATE(double)
SKEWSOLVE_INSTANTIATE(Complex)

}  // namespace skewsolve::incomplete
