// What an elimination produces, and how that becomes a Factor.
#pragma once

#include <optional>

#include "factor/incomplete/block_diagonal.hpp"
#include "factor/incomplete/factor.hpp"

namespace skewsolve::incomplete {

/// How the matrix that is eliminated comes from A: its entry (k, l) is
/// rowScale[k]·A[rowOrder[k], columnOrder[l]]·columnScale[l]. Empty arrays change nothing.
struct Frame {
  Permutation rowOrder;
  Permutation columnOrder;
  Array<double> rowScale;
  Array<double> columnScale;

  /// Follows a further permutation, whose k-th row or column is the present order[k]-th.
  void reorderRows(const Permutation& order);
  void reorderColumns(const Permutation& order);
};

/// The framed matrix is about (I + lower)·D₁·D₂·(I + upper).
template <class T>
struct Ldu {
  Frame frame;
  Csr<T> lower;
  /// Absent if it is the adjoint of `lower`.
  std::optional<Csr<T>> upper;
  /// D₁⁻¹ and D₂⁻¹, cut into the same blocks. They go to the halves M₁ and M₂.
  BlockDiagonal<T> leftInverse;
  BlockDiagonal<T> rightInverse;
  /// D⁻¹ without the rounding of D₂⁻¹·D₁⁻¹. It may be given if the frame has no scales.
  std::optional<BlockDiagonal<T>> inverse;
  /// For an absolute-value form, the D₂⁻¹ that takes over once instability has been measured.
  std::optional<BlockDiagonal<T>> absoluteRightInverse;
  Report report;
  /// Whether to measure the contraction beside the instability.
  bool triesSteps = false;
};

/// Lays the factors out for solving. Given A, it measures their instability too.
template <class T>
FactorPointer makeFactor(Ldu<T> ldu, const Matrix* a, Precision precision = Precision::full);

}  // namespace skewsolve::incomplete
