#include "factor/multigrid/tentative.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "factor/multigrid/block_matrix.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multigrid {
namespace {

/// One row for each node, with the identity in the column of its aggregate.
template <class E>
Csr<E> membership(const Aggregates& aggregates) {
  const auto nodes = static_cast<Index>(aggregates.ofNode.size());
  Csr<E> matrix(nodes, aggregates.count, nodes);
  for (const Index group : aggregates.ofNode) {
    if (group >= 0) matrix.append(group, E(1));
    matrix.endRow();
  }
  return matrix;
}

template <class T>
T dot(const T* x, const T* y, Size length) {
  T sum{};
  for (Size i = 0; i < length; ++i) sum += conj(x[i]) * y[i];
  return sum;
}

/// Gram–Schmidt, run twice, on the candidates at some unknowns. Appends the conjugate of each basis
/// vector as a row of `basis`, and its row of the triangular factor to `coordinates`.
template <class T>
void orthonormalize(const Candidates<T>& candidates, const Array<Index>& unknowns, Csr<T>& basis,
                    Array<T>& coordinates) {
  const Size count = candidates.count;
  const auto length = static_cast<Size>(unknowns.size());
  const auto firstRow = static_cast<Size>(coordinates.size());
  Scratch<T> q(length * count);
  Size rank = 0;
  for (Size c = 0; c < count; ++c) {
    T* v = &q[rank * length];
    for (Size i = 0; i < length; ++i) v[i] = candidates.value[unknowns[i] * count + c];
    const double before = realPart(dot(v, v, length));
    for (Size step = 0; step < 2 * rank; ++step) {
      const T* u = &q[step % rank * length];
      const T overlap = dot(u, v, length);
      coordinates[firstRow + step % rank * count + c] += overlap;
      for (Size i = 0; i < length; ++i) v[i] -= overlap * u[i];
    }
    const double after = realPart(dot(v, v, length));
    if (after <= 1e-20 * before) continue;
    coordinates.resize(coordinates.size() + count);
    coordinates[firstRow + rank++ * count + c] = std::sqrt(after);
    for (Size i = 0; i < length; ++i) basis.append(unknowns[i], conj(v[i] /= std::sqrt(after)));
    basis.endRow();
  }
}

}  // namespace

template <class E>
Csr<E> tentativeProlongator(const Aggregates& aggregates, const Array<double>& size,
                            Candidates<ScalarOf<E>>& candidates) {
  using T = ScalarOf<E>;
  constexpr int order = orderOf<E>;
  if (candidates.count == 0) {
    Csr<E> constants = membership<E>(aggregates);
    for (Index i = 0; i < constants.rows && order > 1; ++i) {
      for (int r = 0; r < order && constants.rowLength(i) > 0; ++r) {
        if (size[i * order + r] == 0) element(constants.value[constants.start[i]], r, r) = 0;
      }
    }
    return constants;
  }

  const Csr<double> members = transpose(membership<double>(aggregates));
  const Array<Index>& nodeStart = candidates.nodeStart;
  const Index rows = nodeStart.back();
  Candidates<T> coarse{candidates.count, {}, {0}};
  Csr<T> basis(0, rows * order, static_cast<Size>(candidates.value.size()));
  Array<Index> slots;
  for (Index group = 0; group < aggregates.count; ++group) {
    if (group % 256 == 0) checkInterrupt();
    slots.clear();
    for (Index p = members.start[group]; p < members.start[group + 1]; ++p) {
      const Index node = members.column[p];
      for (Index i = nodeStart[node] * order; i < nodeStart[node + 1] * order; ++i) {
        if (size[i] > 0) slots.push_back(i);
      }
    }
    orthonormalize(candidates, slots, basis, coarse.value);
    while ((basis.start.size() - 1) % order != 0) basis.endRow();
    basis.rows = static_cast<Index>(basis.start.size()) - 1;
    coarse.value.resize(Size{basis.rows} * coarse.count);
    if (basis.rows / order > coarse.nodeStart.back())
      coarse.nodeStart.push_back(basis.rows / order);
  }
  candidates = std::move(coarse);
  removeZeros(basis);
  return inBlocks<E>(transpose(basis, true), {}, rows, basis.rows / order);
}

// NOLINTBEGIN(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E)                                                \
  template Csr<E> tentativeProlongator(const Aggregates&, const Array<double>&, \
                                       Candidates<ScalarOf<E>>&);
// NOLINTEND(bugprone-macro-parentheses)
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)

}  // namespace skewsolve::multigrid
