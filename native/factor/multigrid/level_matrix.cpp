#include "factor/multigrid/level_matrix.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "factor/multigrid/block_matrix.hpp"

namespace skewsolve::multigrid {
namespace {

template <class T>
Array<double> diagonalSizes(const Csr<T>& a, const Array<T>& diagonal) {
  Array<double> size(a.rows);
  double largest = 0;
  for (Index i = 0; i < a.rows; ++i) {
    size[i] = magnitude(diagonal[i]);
    largest = std::max(largest, size[i]);
    if (size[i] > 0 || a.rowLength(i) == 0) continue;
    fail(code::factorization, "amg needs a diagonal without zeros, but row ", i,
         " has one. Use a preconditioner that pivots, such as 'ilut' or 'ildl'.");
  }
  // An isolated vertex of a Laplacian has no equation, so any diagonal serves.
  std::replace(size.begin(), size.end(), 0.0, largest > 0 ? largest : 1);
  return size;
}

/// Whether a support holds this unknown, by a row of the identity or a penalty.
template <class T>
bool isHeld(const Csr<T>& a, Index i, double diagonal) {
  constexpr double share = 1e-3;
  for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
    if (a.column[p] != i && magnitude(a.value[p]) > share * diagonal) return false;
  }
  return true;
}

/// Gauss–Jordan elimination, in place and without exchanges.
template <class E>
E inverted(E d, const double* size, Pivots& pivots) {
  using T = ScalarOf<E>;
  for (int k = 0; k < orderOf<E>; ++k) {
    T pivot = element(d, k, k);
    const double own = magnitude(pivot);
    if (own > negligible * size[k]) {
      pivots.include({realPart(pivot) > 0, size[k] > 0 ? own / size[k] : 1});
    } else {
      pivot = size[k] > 0 ? size[k] : 1;
    }
    element(d, k, k) = 1;
    for (int c = 0; c < orderOf<E>; ++c) element(d, k, c) = element(d, k, c) / pivot;
    for (int r = 0; r < orderOf<E>; ++r) {
      if (r == k) continue;
      const T multiplier = std::exchange(element(d, r, k), T{});
      for (int c = 0; c < orderOf<E>; ++c) element(d, r, c) -= multiplier * element(d, k, c);
    }
  }
  return d;
}

}  // namespace

template <class E>
LevelMatrix<E> finestLevel(Csr<ScalarOf<E>> a, Array<ScalarOf<E>> diagonal,
                           const Unknowns& unknowns, Array<Index>& place) {
  using T = ScalarOf<E>;
  constexpr int order = orderOf<E>;
  const auto& [nodes, component, vectorCount, vectors] = unknowns;
  Array<double> own = diagonalSizes(a, diagonal);
  LevelMatrix<E> level;
  const Index n = a.rows;
  const Index rowsOfNode = (nodes.size + order - 1) / order;
  Index rows = n;
  Array<Index> slot;
  if constexpr (order > 1) {
    checkedIndex(Size{nodes.count()} * rowsOfNode * strideOf<E>, "padded unknowns");
    rows = nodes.count() * rowsOfNode;
    slot = nodeOfUnknowns(nodes);
    level.size.resize(Size{rows} * order);
    for (Index i = 0; i < n; ++i) {
      slot[i] = slot[i] * rowsOfNode * order + component[i];
      level.size[slot[i]] = isHeld(a, i, own[i]) ? 0 : own[i];
      place.push_back(static_cast<Index>(placeOf<E>(slot[i])));
    }
    if (rows * strideOf<E> == n) discard(place);
    if (rows * order == n) discard(slot);
  } else {
    level.size = std::move(own);
  }
  if (vectorCount > 0 || rowsOfNode > 1) {
    const Size count = level.candidates.count = vectorCount > 0 ? vectorCount : nodes.size;
    level.candidates.value.resize(rows * count * order);
    for (Index i = 0; i < n; ++i) {
      T* row = &level.candidates.value[(slot.empty() ? i : slot[i]) * count];
      std::copy_n(scalars<T>(vectors.data()) + Size{i} * vectorCount, vectorCount, row);
      if (vectorCount == 0) row[component[i]] = 1;
    }
    level.candidates.nodeStart =
        order == 1 && nodes.found() ? nodes.start : uniformNodes(rows, rowsOfNode).start;
  }
  level.a = inBlocks<E>(std::move(a), slot, rows, rows);
  if constexpr (order == 1) {
    level.diagonal = std::move(diagonal);
  } else {
    level.diagonal = diagonalBlocks(level.a);
  }
  return level;
}

template <class E>
Array<double> coarseSizes(const Csr<E>& tentative, const Array<double>& size) {
  constexpr int order = orderOf<E>;
  Array<double> coarse(Size{tentative.cols} * order);
  for (Size i = 0; i < tentative.rows; ++i) {
    for (Index p = tentative.start[i]; p < tentative.start[i + 1]; ++p) {
      for (int r = 0; r < order; ++r) {
        for (int c = 0; c < order; ++c) {
          coarse[tentative.column[p] * order + c] +=
              size[i * order + r] * squaredMagnitude(element(tentative.value[p], r, c));
        }
      }
    }
  }
  return coarse;
}

template <class E>
Array<E> inverseDiagonal(const LevelMatrix<E>& level, Pivots& pivots) {
  Array<E> inverse = level.diagonal;
  Pivots seen;
  for (Size i = 0; i < level.a.rows; ++i) {
    inverse[i] = inverted(inverse[i], &level.size[i * orderOf<E>], seen);
  }
  pivots.include(seen);
  return inverse;
}

// NOLINTBEGIN(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E)                                                             \
  template LevelMatrix<E> finestLevel(Csr<ScalarOf<E>>, Array<ScalarOf<E>>, const Unknowns&, \
                                      Array<Index>&);                                        \
  template Array<double> coarseSizes(const Csr<E>&, const Array<double>&);                   \
  template Array<E> inverseDiagonal(const LevelMatrix<E>&, Pivots&);
// NOLINTEND(bugprone-macro-parentheses)
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)

}  // namespace skewsolve::multigrid
