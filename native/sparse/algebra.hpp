// Sparse matrices made from others. Instantiated for double and Complex.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// position[order[k]] = k.
Permutation inverse(const Permutation& order);

/// Aᵀ, or A* with `conjugate`. The rows of A need not be sorted; those of the result are.
template <class T>
Csr<T> transpose(const Csr<T>& a, bool conjugate = false);

/// αA + βB on the union of their patterns.
template <class T>
Csr<T> add(T alpha, const Csr<T>& a, T beta, const Csr<T>& b);

/// A·B, on all threads. Their number does not change the result.
template <class T>
Csr<T> multiply(const Csr<T>& a, const Csr<T>& b);

/// Row k of the result is row rowOrder[k] of A, and column k is column columnOrder[k].
template <class T>
Csr<T> permute(const Csr<T>& a, const Permutation& rowOrder, const Permutation& columnOrder);

/// A ← diag(rowScale)·A·diag(columnScale).
template <class T>
void scale(Csr<T>& a, const Array<double>& rowScale, const Array<double>& columnScale);

/// The rows [rowBegin, rowEnd) and columns [columnBegin, columnEnd) of A.
template <class T>
Csr<T> slice(const Csr<T>& a, Index rowBegin, Index rowEnd, Index columnBegin, Index columnEnd);

template <class T>
Array<T> diagonalOf(const Csr<T>& a);

template <class T>
double largestMagnitude(const Csr<T>& a);

struct MatrixNorms {
  double largest;
  double one;
  double infinity;
  double frobenius;
  /// The least 1-norm of a column that is not zero; infinity if there is none.
  double leastColumn;
};

template <class T>
MatrixNorms normsOf(const Csr<T>& a);

/// Puts each row in rising column order, keeping the order of duplicates.
template <class T>
void sortRows(Csr<T>& a);

template <class T>
void removeZeros(Csr<T>& a);

}  // namespace skewsolve
