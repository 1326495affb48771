#include "factor/multigrid/aggregation.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "factor/multigrid/block.hpp"
#include "ordering/graph.hpp"
#include "sparse/nodes.hpp"
#include "sparse/row_builder.hpp"

namespace skewsolve::multigrid {
namespace {

constexpr Index none = -1;
/// A row needs no coarse correction if its other entries sum to less than this share of its
/// diagonal.
constexpr double dominated = 0.2;

}  // namespace

template <class T>
Strength strongCouplings(const Csr<T>& a, const Array<T>& diagonal, double threshold) {
  const Index dense = denseDegree(a.rows);
  RawArray<double> scale(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    scale[i] =
        a.rowLength(i) > dense || diagonal[i] == T{} ? 0 : 1 / std::sqrt(magnitude(diagonal[i]));
  }
  Strength strong(a.entries());
  parallelRanges(a.rows, a.entries(), [&](Size begin, Size end) {
    const Index* column = a.column.data();
    const T* value = a.value.data();
    std::uint8_t* flag = strong.data();
    for (Size i = begin; i < end; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      const Index first = a.start[i];
      const Index last = a.start[i + 1];
      const T opposite = -conj(diagonal[i]) / magnitude(diagonal[i]);
      const auto coupling = [&](Index p) {
        return realPart(opposite * value[p]) * scale[column[p]];
      };
      double largest = 0;
      double sum = 0;
      for (Index p = first; p < last; ++p) {
        largest = std::max(largest, coupling(p));
        sum += magnitude(value[p]);
      }
      const bool coupled = scale[i] > 0 && sum > (1 + dominated) * magnitude(diagonal[i]);
      const double least = coupled ? threshold * largest : std::numeric_limits<double>::infinity();
      for (Index p = first; p < last; ++p) flag[p] = coupling(p) > least;
    }
  });
  return strong;
}

template <class E>
Csr<double> nodeCouplings(const Csr<E>& a, const Array<double>& size,
                          const Array<Index>& nodeStart) {
  constexpr int order = orderOf<E>;
  RawArray<double> scale(size.size());
  for (std::size_t i = 0; i < size.size(); ++i) scale[i] = size[i] > 0 ? 1 / std::sqrt(size[i]) : 0;
  Csr<double> couplings;
  static_cast<Pattern&>(couplings) = a;
  couplings.value.resize(a.entries());
  const auto forEachEntry = [&](const auto& body) {
    parallelRanges(couplings.rows, couplings.entries(), [&](Size begin, Size end) {
      for (Size i = begin; i < end; ++i) {
        if (i % 1024 == 0) checkInterrupt();
        for (Index p = couplings.start[i]; p < couplings.start[i + 1]; ++p) {
          body(i, Size{couplings.column[p]}, p);
        }
      }
    });
  };
  const auto scaled = [&](Size i, Size j, Index p, int r, int c) {
    return element(a.value[p], r, c) * (scale[i * order + r] * scale[j * order + c]);
  };
  if (nodeStart.empty()) {
    forEachEntry([&](Size i, Size j, Index p) {
      double trace = 0;
      for (int r = 0; r < order; ++r) trace += realPart(scaled(i, j, p, r, r));
      couplings.value[p] = trace;
    });
    return couplings;
  }
  forEachEntry([&](Size i, Size j, Index p) {
    double sum = 0;
    for (int r = 0; r < order; ++r) {
      for (int c = 0; c < order; ++c) sum += squaredMagnitude(scaled(i, j, p, r, c));
    }
    couplings.value[p] = sum;
  });
  if (static_cast<Index>(nodeStart.size()) <= a.rows) {
    const Nodes nodes{nodeStart};
    const Array<Index> nodeOf = nodeOfUnknowns(nodes);
    for (Index& column : couplings.column) column = nodeOf[column];
    couplings = buildRows<double>(nodes.count(), nodes.count(), [&](Index k, RowSum<double>& sum) {
      for (Index i = nodeStart[k]; i < nodeStart[k + 1]; ++i) sum.add(1.0, couplings, i);
    });
  }
  forEachEntry([&](Size i, Size j, Index p) {
    couplings.value[p] = (i == j ? 1 : -1) * std::sqrt(couplings.value[p]);
  });
  return couplings;
}

template <class T>
Aggregates aggregate(const Csr<T>& a, const Strength& strong) {
  const Index dense = denseDegree(a.rows);
  Aggregates result{Array<Index>(a.rows, none)};
  Array<Index>& group = result.ofNode;

  // A node whose strong neighbours are all free founds an aggregate with them.
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 8192 == 0) checkInterrupt();
    if (group[i] != none) continue;
    bool founds = a.rowLength(i) > dense;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      if (!strong[p]) continue;
      founds = group[a.column[p]] == none;
      if (!founds) break;
    }
    if (!founds) continue;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      if (strong[p]) group[a.column[p]] = result.count;
    }
    group[i] = result.count++;
  }

  // The others join the aggregate of their strongest neighbour among those.
  const Array<Index> founded = group;
  parallelRanges(a.rows, a.entries(), [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) {
      if (founded[i] != none) continue;
      double best = 0;
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        if (!strong[p] || founded[a.column[p]] == none || magnitude(a.value[p]) <= best) continue;
        best = magnitude(a.value[p]);
        group[i] = founded[a.column[p]];
      }
    }
  });
  return result;
}

// NOLINTBEGIN(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E) \
  template Csr<double> nodeCouplings(const Csr<E>&, const Array<double>&, const Array<Index>&);
// NOLINTEND(bugprone-macro-parentheses)
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)
template Strength strongCouplings(const Csr<double>&, const Array<double>&, double);
template Strength strongCouplings(const Csr<Complex>&, const Array<Complex>&, double);
template Aggregates aggregate(const Csr<double>&, const Strength&);
template Aggregates aggregate(const Csr<Complex>&, const Strength&);

}  // namespace skewsolve::multigrid
