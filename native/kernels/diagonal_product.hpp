// The product with a matrix that is a sum of diagonals: no indices and no scattered writes.
#pragma once

#include "sparse/matrix.hpp"

namespace skewsolve {

inline constexpr int maxDiagonalTerms = 96;

/// Row i of the matrix has transform(values[i + valueOffset]) in column i + columnOffset.
template <class T>
struct DiagonalTerm {
  const T* values;
  Index valueOffset;
  Index columnOffset;
  Mirror transform;
};

/// Computes rows [begin, end) of the product with a matrix of order n. The terms already describe
/// op(A), and product.shift includes any constant diagonal.
template <class T>
Sums multiplyDiagonals(const DiagonalTerm<T>* terms, int count, Index n, const Product& product,
                       Size begin, Size end);

}  // namespace skewsolve
