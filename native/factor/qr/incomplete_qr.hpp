// Incomplete QR factorizations A ≈ Q·R of a square matrix, as preconditioners M = R with the halves
// M₁ = I and M₂ = R (Stoll 2008, §5.2.5). R has the upper pattern of A and a positive diagonal, and
// Q is not kept. Each throws code::factorization if a diagonal entry of R vanishes.
#pragma once

#include "factor/incomplete/factorizations.hpp"

namespace skewsolve::incomplete {

/// By Givens rotations, column by column from the bottom row up, dropping all that falls outside
/// the pattern of A and its diagonal (Bai, Duff and Wathen 2001).
FactorPointer igo(const Matrix& a);

/// By modified Gram-Schmidt, of column j against the columns i < j with a_ij ≠ 0. The dropping
/// applies to the unit columns of Q.
FactorPointer imgs(const Matrix& a, const Dropping& dropping);

/// A*·A + damping²·I for an A of any shape, Hermitian to the bit and with a positive diagonal. It
/// is for preconditioning: a dense row adds only to the diagonal, and an empty column gets an
/// entry.
std::shared_ptr<const Matrix> sparseNormalMatrix(const Matrix& a, double damping);

/// Lays R out for solving. Each row starts with its diagonal entry, which is not zero.
template <class T>
FactorPointer factorOfTriangle(const Csr<T>& r);

/// A diagonal entry of R below this share of its column of A is only rounding.
inline constexpr double lostDiagonal = 1e-15;

[[noreturn]] void failAtDiagonal(const char* name, Index row);

}  // namespace skewsolve::incomplete
