// The least-squares problem for an approximate skew-symmetrizer (Manguoglu and Mehrmann 2021).
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// ‖B·y − rhs‖² is Σ_{i<j} (X_ij + X_ji)² + γ·Σ (X_ii − 1)², less the terms that S cannot change,
/// where X = A·S and the entries of S, in row order, are scales[u]·y[u].
struct SymmetrizerProblem {
  /// Bᵀ. Each row has length 1, or is empty.
  Csr<double> transposed;
  Array<double> rhs;
  Array<double> scales;
};

/// A and the pattern of S are square and of one order.
SymmetrizerProblem symmetrizerProblem(const Csr<double>& a, const Csr<double>& pattern,
                                      double gamma);

Csr<double> bandOfOnes(Index order, Index halfWidth);

/// The least, over rows and columns, of the largest modulus there, as a share of A's largest.
double weakestLine(const Csr<double>& a);

}  // namespace skewsolve
