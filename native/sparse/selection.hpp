// Parts of a matrix. Instantiated for double and Complex.
#pragma once

#include "sparse/matrix.hpp"

namespace skewsolve {

/// Entry (i, j) of the result is A[rows[i]][columns[j]]. The indices are in range, and may come in
/// any order and repeat.
template <class T>
Csr<T> submatrix(const Csr<T>& a, const RawArray<Index>& rows, const RawArray<Index>& columns);

/// The same with one list for both, from the one triangle that A holds. Null if it holds more, or
/// if an index repeats, since the diagonal then spreads.
std::shared_ptr<const Matrix> submatrixOfHalf(const Matrix& a, const RawArray<Index>& indices);

/// The entries (i, j) with lowest ≤ j − i ≤ highest.
template <class T>
Csr<T> band(const Csr<T>& a, Size lowest, Size highest);

}  // namespace skewsolve
