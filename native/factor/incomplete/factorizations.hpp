// The incomplete factorizations of a square matrix. Each throws code::structure if A lacks the
// structure that it needs, and code::factorization if the factors do not exist.
#pragma once

#include "factor/incomplete/factor.hpp"

namespace skewsolve::incomplete {

/// The `matched` orders pair the rows by a matching and keep the pairs together.
enum class Ordering { natural, rcm, amd, matched, matchedRcm };
enum class ScalingKind { none, ruiz, matching };

struct Dropping {
  double tolerance = 0;
  /// The most entries kept beside the diagonal in a column of L (for ILUT, in a row of L or of U).
  Index cap = maxIndex;
  /// The tolerance is only the first that adaptive.hpp tries, and that makes all other choices.
  bool adaptive = false;
};

/// M = diag(A).
FactorPointer jacobi(const Matrix& a);

/// M = (D + ωE)·D⁻¹·(D + ωF)/(ω(2 − ω)), where A = E + D + F.
FactorPointer ssor(const Matrix& a, double omega, Precision precision = Precision::full);

/// M equals A on the diagonal and wherever A has an entry (Meijerink and van der Vorst 1977).
FactorPointer ilu0(const Matrix& a, Precision precision = Precision::full);

/// The same for a Hermitian matrix, shifted from `shift` upwards until all pivots are positive.
FactorPointer ic0(const Matrix& a, double shift, Precision precision = Precision::full);

struct IlutSettings {
  Dropping dropping;
  /// Columns are swapped if the diagonal is below this share of its row's largest entry.
  double pivotThreshold = 0;
  /// Whether to move large entries to the diagonal and scale them to 1 first.
  bool matching = false;
  Ordering ordering = Ordering::natural;
  Precision precision = Precision::full;
};

/// Threshold LU by rows, with column pivoting (Saad 1994).
FactorPointer ilut(const Matrix& a, const IlutSettings& settings);

struct IctSettings {
  Dropping dropping;
  double shift = 0;
  Ordering ordering = Ordering::natural;
  Precision precision = Precision::full;
};

/// Threshold Cholesky, shifted as ic0 is.
FactorPointer ict(const Matrix& a, const IctSettings& settings);

struct SamplingSettings {
  /// Into how many parallel edges each edge is split, to be sampled one by one.
  Index samples = 1;
  std::uint32_t seed = 0;
  Precision precision = Precision::full;
};

/// Cholesky with its fill sampled at random, for a graph Laplacian plus a diagonal that is not
/// negative.
FactorPointer approximateCholesky(const Matrix& a, const SamplingSettings& settings);

struct LdlSettings {
  Dropping dropping;
  Ordering ordering = Ordering::natural;
  ScalingKind scaling = ScalingKind::none;
  /// Whether M is L·|D|·L*, which is positive definite.
  bool absolute = false;
  Precision precision = Precision::full;
};

struct IldlSettings : LdlSettings {
  /// In the absolute form, no eigenvalue of |D| is left below this times ‖A‖∞, after scaling.
  double eigenvalueFloor = 0;
};

/// Crout L·D·Lᵀ or L·D·L* with rook pivots of order 1 and 2, for a symmetric, Hermitian or complex
/// skew-Hermitian matrix.
FactorPointer ildl(const Matrix& a, const IldlSettings& settings);

enum class SkewPivoting { none, partial, rook };
/// Single entries, 2×2 blocks, or all that lies outside the 2×2 block pattern of A.
enum class DropRule { entry, block, pattern };

struct SkewIldlSettings : LdlSettings {
  SkewPivoting pivoting = SkewPivoting::rook;
  /// The next pair stays the pivot if it is at least this share of its columns' largest entry.
  double pivotThreshold = 1;
  DropRule rule = DropRule::entry;
};

/// Crout L·D·Lᵀ of a skew-symmetric matrix (Lau 2009, §2.3 and §2.4).
FactorPointer skewIldl(const Matrix& a, const SkewIldlSettings& settings);

}  // namespace skewsolve::incomplete
