// Threshold incomplete Cholesky: a staged elimination with the diagonal as its pivots.
#include "factor/incomplete/adaptive.hpp"
#include "factor/incomplete/shifting.hpp"
#include "ordering/graph.hpp"

namespace skewsolve::incomplete {
namespace {

/// Any order in which a label follows its descendants gives the same factors.
template <class T>
void putInOrder(StagedFactors<T>& factors, const Permutation& order) {
  const Permutation place = inverse(factors.order);
  const Csr<T> columns =
      std::exchange(factors.columns, {factors.columns.rows, factors.columns.rows});
  const BlockDiagonal<T> pivots = std::exchange(factors.pivots, {});
  for (const Index label : order) {
    for (Index p = columns.start[place[label]]; p < columns.start[place[label] + 1]; ++p) {
      factors.columns.append(columns.column[p], columns.value[p]);
    }
    factors.columns.endRow();
    factors.pivots.push(pivots.single[place[label]]);
  }
  factors.order = order;
}

/// A is scaled to a unit diagonal, so the tolerance is relative to √(aᵢᵢ·aⱼⱼ) of A as given.
template <class T>
Ldu<T> ictOf(const Matrix& a, const IctSettings& settings) {
  Framed<T> framed = frameDefinite(choleskyInput<T>(a, "ict"));
  const Pattern graph = adjacency(framed.matrix);
  const Permutation asked = orderGraph(graph, settings.ordering);
  const Stages stages = planStages(graph, Array<Index>(graph.rows, 1), asked);
  framed.reorder(stages.vertex, stages.vertex);
  const Mirror mirror = mirrorOf(Structure::hermitian);
  return shiftUntilPositive<T>(settings.shift, "ict", [&](double shift) -> std::optional<Ldu<T>> {
    auto factors = eliminateInStages(framed.matrix, stages,
                                     {PivotRule::definite, mirror, settings.dropping, shift});
    if (!factors) return std::nullopt;
    // The tree's order is more local than that of minimum degree, but not than a banded one.
    if (settings.ordering != Ordering::amd) {
      const Permutation labelOf = inverse(stages.vertex);
      Permutation order(asked);
      for (Index& vertex : order) vertex = labelOf[vertex];
      putInOrder(*factors, order);
    }
    Ldu<T> ldu;
    ldu.frame = framed.frame;
    adoptColumns(*factors, mirror, ldu);
    for (const T pivot : factors->pivots.single) ldu.rightInverse.push(T{1 / realPart(pivot)});
    return ldu;
  });
}

}  // namespace

FactorPointer ict(const Matrix& a, const IctSettings& settings) {
  return withScalar(a.field(), [&](auto zero) {
    return makeFactor(ictOf<decltype(zero)>(a, settings), &a, settings.precision);
  });
}

}  // namespace skewsolve::incomplete
