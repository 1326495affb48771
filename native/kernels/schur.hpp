// Schur forms of small dense matrices, which are square and stored by columns.
// A real Schur form has a 2×2 block on its diagonal for each pair of conjugate eigenvalues.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// Overwrites a with T and z with the unitary Z, where A = Z·T·Z*. False if QR did not converge.
bool reduceToSchur(Field field, Index order, double* a, double* z);

/// Sorts the diagonal blocks of T by the rising rank of their first rows, and updates Z.
void reorderSchur(Field field, Index order, double* t, double* z, const double* ranks);

/// The eigenvalues of T in the order of its diagonal. Of a pair, the upper one comes first.
void schurValues(Field field, Index order, const double* t, Complex* values);

/// The eigenvector of T for eigenvalue number `index`, not normalized. An earlier eigenvalue that
/// differs from it by at most `level`, and is coupled to it no more strongly, counts as a copy with
/// an eigenvector of its own.
void schurVector(Field field, Index order, const double* t, Index index, double level, Complex* x);

}  // namespace skewsolve
