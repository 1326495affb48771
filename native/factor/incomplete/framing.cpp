#include "factor/incomplete/framing.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "ordering/amd.hpp"
#include "ordering/graph.hpp"
#include "ordering/matching.hpp"
#include "ordering/rcm.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

Permutation orderGraph(const Pattern& graph, Ordering ordering) {
  const bool banded = ordering == Ordering::rcm || ordering == Ordering::matchedRcm;
  return banded ? reverseCuthillMcKee(graph) : minimumDegree(graph);
}

bool needsPairs(Ordering ordering) {
  return ordering == Ordering::matched || ordering == Ordering::matchedRcm;
}

template <class T>
Framed<T> scaled(Csr<T> a, Array<double> rowScale, Array<double> columnScale) {
  scale(a, rowScale, columnScale);
  return {std::move(a), {{}, {}, std::move(rowScale), std::move(columnScale)}};
}

template <class T>
void reorder(Framed<T>& framed, const Permutation& rowOrder, const Permutation& columnOrder) {
  framed.matrix = permute(framed.matrix, rowOrder, columnOrder);
  framed.frame.reorderRows(rowOrder);
  framed.frame.reorderColumns(columnOrder);
}

template <class T>
void reorder(Framed<T>& framed, Ordering ordering) {
  if (ordering == Ordering::natural) return;
  const Permutation order = orderGraph(adjacency(framed.matrix), ordering);
  reorder(framed, order, order);
}

/// A power of two that, taken twice, brings the largest entry near 1.
template <class T>
Array<double> uniformScale(const Csr<T>& a) {
  int exponent = 0;
  std::frexp(largestMagnitude(a), &exponent);
  return Array<double>(a.rows, std::ldexp(1, -static_cast<int>(std::floor(exponent / 2.0))));
}

}  // namespace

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
    reorder(framed, order, order);
  } else {
    reorder(framed, ordering);
  }
  return framed;
}

template <class T>
Framed<T> frameDefinite(Csr<T> a, Ordering ordering) {
  Array<double> both;
  both.reserve(a.rows);
  for (const T entry : diagonalOf(a)) both.push_back(1 / std::sqrt(realPart(entry)));
  Framed<T> framed = scaled(std::move(a), both, both);
  reorder(framed, ordering);
  return framed;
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
    Permutation natural(framed.matrix.rows);
    std::iota(natural.begin(), natural.end(), 0);
    reorder(framed, natural, found.columnOfRow);
  }
  reorder(framed, ordering);
  return framed;
}

#define SKEWSOLVE_INSTANTIATE(T)                                               \
  template Framed<T> frameSymmetric(Csr<T>, ScalingKind, Ordering, Leftovers); \
  template Framed<T> frameDefinite(Csr<T>, Ordering);                          \
  template Framed<T> frameGeneral(Csr<T>, bool, Ordering);
SKEWSOLVE_INSTANTIATE(double)
SKEWSOLVE_INSTANTIATE(Complex)

}  // namespace skewsolve::incomplete
