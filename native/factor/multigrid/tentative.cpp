#include "factor/multigrid/tentative.hpp"

#include <algorithm>
#include <numeric>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multigrid {
namespace {

/// One row for each node, with a 1 in the column of its aggregate.
template <class T>
Csr<T> membership(const Aggregates& aggregates) {
  const auto nodes = static_cast<Index>(aggregates.ofNode.size());
  Csr<T> matrix(nodes, aggregates.count, nodes);
  for (const Index group : aggregates.ofNode) {
    if (group >= 0) matrix.append(group, 1);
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

template <class T>
Csr<double> nodeCouplings(const Csr<T>& a, const Array<double>& size,
                          const Array<Index>& nodeStart) {
  const auto nodes = static_cast<Index>(nodeStart.size()) - 1;
  Array<Index> nodeOf(a.rows);
  Array<double> scale(a.rows);
  for (Index i = 0; i < a.rows; ++i) scale[i] = 1 / std::sqrt(size[i]);
  for (Index k = 0; k < nodes; ++k) {
    std::fill(nodeOf.begin() + nodeStart[k], nodeOf.begin() + nodeStart[k + 1], k);
  }
  Csr<double> couplings(nodes, nodes);
  Array<Index> position(nodes, -1);
  for (Index k = 0; k < nodes; ++k) {
    if (k % 1024 == 0) checkInterrupt();
    const Index first = couplings.entries();
    position[k] = first;
    couplings.append(k, std::numeric_limits<double>::min());
    for (Index i = nodeStart[k]; i < nodeStart[k + 1]; ++i) {
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        const Index node = nodeOf[a.column[p]];
        if (position[node] < first) {
          position[node] = static_cast<Index>(couplings.column.size());
          couplings.append(node, 0);
        }
        couplings.value[position[node]] +=
            squaredMagnitude(a.value[p] * (scale[i] * scale[a.column[p]]));
      }
    }
    couplings.endRow();
    for (Index p = first; p < couplings.entries(); ++p) {
      couplings.value[p] = (p == first ? 1 : -1) * std::sqrt(couplings.value[p]);
    }
  }
  sortRows(couplings);
  return couplings;
}

template <class T>
Csr<T> tentativeProlongator(const Aggregates& aggregates, Candidates<T>& candidates) {
  if (candidates.count == 0) return membership<T>(aggregates);

  const Csr<double> members = transpose(membership<double>(aggregates));
  Candidates<T> coarse{candidates.count, {}, {0}};
  Csr<T> basis(0, candidates.nodeStart.back());
  Array<Index> unknowns;
  for (Index group = 0; group < aggregates.count; ++group) {
    if (group % 256 == 0) checkInterrupt();
    unknowns.clear();
    for (Index p = members.start[group]; p < members.start[group + 1]; ++p) {
      const Index node = members.column[p];
      for (Index i = candidates.nodeStart[node]; i < candidates.nodeStart[node + 1]; ++i) {
        unknowns.push_back(i);
      }
    }
    orthonormalize(candidates, unknowns, basis, coarse.value);
    basis.rows = static_cast<Index>(basis.start.size()) - 1;
    if (basis.rows > coarse.nodeStart.back()) coarse.nodeStart.push_back(basis.rows);
  }
  candidates = std::move(coarse);
  removeZeros(basis);
  return transpose(basis, true);
}

template Csr<double> nodeCouplings(const Csr<double>&, const Array<double>&, const Array<Index>&);
template Csr<double> nodeCouplings(const Csr<Complex>&, const Array<double>&, const Array<Index>&);
template Csr<double> tentativeProlongator(const Aggregates&, Candidates<double>&);
template Csr<Complex> tentativeProlongator(const Aggregates&, Candidates<Complex>&);

}  // namespace skewsolve::multigrid
