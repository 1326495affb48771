// Incomplete L·D·Lᵀ or L·D·L* that climbs the elimination tree, in tasks.
//
// A stage pivots among its own labels and puts the hard ones off to its parent, so pivoting cannot
// undo the ordering. An estimate of the growth of L⁻¹ says which pivots are hard and how little may
// be dropped (Bollhöfer and Saad 2006).
#pragma once

#include <optional>

#include "factor/incomplete/block_diagonal.hpp"
#include "factor/incomplete/stages.hpp"

namespace skewsolve::incomplete {

enum class PivotRule {
  /// The diagonal as it comes, plus the shift. Dropping is by the tolerance and the cap alone.
  definite,
  /// Pivots of order 1 and 2.
  indefinite,
  /// Pivots [0 b; c 0], for a zero diagonal. An LU is that of the symmetric [0 A; Aᵀ 0].
  pairs,
};

struct StagedSettings {
  PivotRule rule;
  /// How A's entries follow from those opposite.
  Mirror mirror;
  Dropping dropping;
  double shift = 0;
  /// Whether to put off every pivot that is not the largest entry of its columns. That adds much
  /// to a complete factor, but can make most of the entries small enough to drop.
  bool strict = false;
  double mostEntries = std::numeric_limits<double>::infinity();
};

/// A[order, order] is about L·D·Lᵀ or L·D·L*.
template <class T>
struct StagedFactors {
  Permutation order;
  /// Row k is column k of L, without its diagonal, by label and in no order.
  Csr<T> columns;
  /// D itself, but for the labels whose columns vanished. Those come last in the order.
  BlockDiagonal<T> pivots;
  double criticalPath = 1;
};

/// A has its largest entries near 1, and is numbered by the labels of the stages. Nothing is
/// returned if a definite pivot is not positive, or if L has too many entries. The bits do not
/// depend on the number of threads.
template <class T>
std::optional<StagedFactors<T>> eliminateInStages(const Csr<T>& a, const Stages& stages,
                                                  const StagedSettings& settings);

}  // namespace skewsolve::incomplete
