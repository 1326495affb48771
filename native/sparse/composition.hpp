// Matrices put together from others. Instantiated for double and Complex.
#pragma once

#include <vector>

#include "sparse/half_rows.hpp"

namespace skewsolve {

/// Whether B is Aᵀ, or with `conjugate` A*.
template <class T>
bool isTransposeOf(const Csr<T>& a, const Csr<T>& b, bool conjugate);

/// One triangle of A·B, where B is Aᵀ or with `conjugate` A*.
template <class T>
HalfRows<T> gram(const Csr<T>& a, const Csr<T>& b, bool conjugate);

/// A ⊗ B, whose block (i, j) is aᵢⱼ·B.
template <class T>
Csr<T> kronecker(const Csr<T>& a, const Csr<T>& b);

/// diag(left)·A·diag(right), where null stands for ones.
template <class T>
Csr<T> scaled(Csr<T> a, const T* left, const T* right);

/// A block with the position of its first entry.
template <class T>
struct PlacedBlock {
  const Csr<T>* block;
  Index top;
  Index left;
};

template <class T>
using PlacedBlocks = std::vector<PlacedBlock<T>>;

/// The blocks must lie within the result, and those that share a row must come from left to right
/// without overlapping.
template <class T>
Csr<T> joined(Index rows, Index cols, const PlacedBlocks<T>& blocks);

}  // namespace skewsolve
