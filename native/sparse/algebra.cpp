#include "sparse/algebra.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "sparse/row_builder.hpp"

namespace skewsolve {
namespace {

void requireShape(bool fits, const char* verb, const Pattern& a, const Pattern& b) {
  if (fits) return;
  fail(code::sizeMismatch, "Cannot ", verb, " matrices of sizes ", a.rows, "×", a.cols, " and ",
       b.rows, "×", b.cols, ".");
}

}  // namespace

Permutation inverse(const Permutation& order) {
  Permutation position(order.size());
  for (Index k = 0; k < static_cast<Index>(order.size()); ++k) position[order[k]] = k;
  return position;
}

template <class T>
Csr<T> transpose(const Csr<T>& a, bool conjugate) {
  Csr<T> t(a.cols, a.rows);
  t.start.assign(static_cast<Size>(a.cols) + 1, 0);
  for (Index p = 0; p < a.entries(); ++p) ++t.start[a.column[p] + 1];
  std::partial_sum(t.start.begin(), t.start.end(), t.start.begin());
  t.column.resize(a.entries());
  t.value.resize(a.entries());
  Array<Index> next(t.start);
  // The stores go to more places than the hardware prefetcher can follow.
  constexpr Index lead = 16;
  const Index lastLed = a.entries() - lead;
  const Index* from = a.column.data();
  Index* column = t.column.data();
  T* value = t.value.data();
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    for (Index p = a.start[i], end = a.start[i + 1]; p < end; ++p) {
      if (p < lastLed) {
        const Index later = next[from[p + lead]];
        prefetch(column + later);
        prefetch(value + later);
      }
      const Index q = next[from[p]]++;
      column[q] = i;
      value[q] = conjugate ? conj(a.value[p]) : a.value[p];
    }
  }
  return t;
}

template <class T>
Csr<T> add(T alpha, const Csr<T>& a, T beta, const Csr<T>& b) {
  requireShape(a.rows == b.rows && a.cols == b.cols, "add", a, b);
  Csr<T> sum(a.rows, a.cols, static_cast<Size>(a.entries()) + b.entries());
  for (Index i = 0; i < a.rows; ++i) {
    Index p = a.start[i];
    Index q = b.start[i];
    while (p < a.start[i + 1] || q < b.start[i + 1]) {
      const Index fromA = p < a.start[i + 1] ? a.column[p] : a.cols;
      const Index fromB = q < b.start[i + 1] ? b.column[q] : a.cols;
      const T left = fromA <= fromB ? alpha * a.value[p++] : T{};
      const T right = fromB <= fromA ? beta * b.value[q++] : T{};
      sum.append(std::min(fromA, fromB), left + right);
    }
    sum.endRow();
  }
  return sum;
}

template <class T>
Csr<T> multiply(const Csr<T>& a, const Csr<T>& b) {
  requireShape(a.cols == b.rows, "multiply", a, b);
  return buildRows<T>(a.rows, b.cols, [&](Index i, RowSum<T>& sum) { sum.addProduct(a, i, b); });
}

template <class T>
Csr<T> permute(const Csr<T>& a, const Permutation& rowOrder, const Permutation& columnOrder) {
  const Permutation position = inverse(columnOrder);
  Csr<T> permuted(a.rows, a.cols, a.entries());
  for (const Index i : rowOrder) {
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      permuted.append(position[a.column[p]], a.value[p]);
    }
    permuted.endRow();
  }
  sortRows(permuted);
  return permuted;
}

template <class T>
void scale(Csr<T>& a, const Array<double>& rowScale, const Array<double>& columnScale) {
  for (Index i = 0; i < a.rows; ++i) {
    // The scales are multiplied first, so that equal scales keep symmetry to the bit.
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      a.value[p] *= rowScale[i] * columnScale[a.column[p]];
    }
  }
}

template <class T>
Csr<T> slice(const Csr<T>& a, Index rowBegin, Index rowEnd, Index columnBegin, Index columnEnd) {
  if (rowBegin < 0 || rowBegin > rowEnd || rowEnd > a.rows || columnBegin < 0 ||
      columnBegin > columnEnd || columnEnd > a.cols) {
    fail(code::badIndex, "Rows [", rowBegin, ", ", rowEnd, ") and columns [", columnBegin, ", ",
         columnEnd, ") are not a block of a ", a.rows, "×", a.cols, " matrix.");
  }
  Csr<T> block(rowEnd - rowBegin, columnEnd - columnBegin, a.start[rowEnd] - a.start[rowBegin]);
  for (Index i = rowBegin; i < rowEnd; ++i) {
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      const Index j = a.column[p];
      if (j >= columnBegin && j < columnEnd) block.append(j - columnBegin, a.value[p]);
    }
    block.endRow();
  }
  return block;
}

template <class T>
Array<T> diagonalOf(const Csr<T>& a) {
  Array<T> diagonal(std::min(a.rows, a.cols));
  for (Index i = 0; i < static_cast<Index>(diagonal.size()); ++i) {
    for (Index p = a.start[i]; p < a.start[i + 1] && a.column[p] <= i; ++p) {
      if (a.column[p] == i) diagonal[i] = a.value[p];
    }
  }
  return diagonal;
}

template <class T>
double largestMagnitude(const Csr<T>& a) {
  double largest = 0;
  for (const T entry : a.value) largest = std::max(largest, magnitude(entry));
  return largest;
}

template <class T>
MatrixNorms normsOf(const Csr<T>& a) {
  MatrixNorms norms{largestMagnitude(a), 0, 0, 0, std::numeric_limits<double>::infinity()};
  if (norms.largest == 0) return norms;
  Array<double> columnSum(a.cols);
  double squares = 0;
  for (Index i = 0; i < a.rows; ++i) {
    double rowSum = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      const double size = magnitude(a.value[p]);
      rowSum += size;
      norms.one = std::max(norms.one, columnSum[a.column[p]] += size);
      squares += squaredMagnitude(size / norms.largest);
    }
    norms.infinity = std::max(norms.infinity, rowSum);
  }
  for (const double sum : columnSum) {
    if (sum > 0) norms.leastColumn = std::min(norms.leastColumn, sum);
  }
  norms.frobenius = norms.largest * std::sqrt(squares);
  return norms;
}

template <class T>
void sortRows(Csr<T>& a) {
  Array<std::pair<Index, T>> row;
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    Index* column = a.column.data() + a.start[i];
    T* value = a.value.data() + a.start[i];
    const Index length = a.rowLength(i);
    if (length <= 32) {
      for (Index p = 1; p < length; ++p) {
        for (Index q = p; q > 0 && column[q - 1] > column[q]; --q) {
          std::swap(column[q - 1], column[q]);
          std::swap(value[q - 1], value[q]);
        }
      }
    } else if (!std::is_sorted(column, column + length)) {
      row.resize(length);
      for (Index p = 0; p < length; ++p) row[p] = {column[p], value[p]};
      std::stable_sort(row.begin(), row.end(),
                       [](const auto& x, const auto& y) { return x.first < y.first; });
      for (Index p = 0; p < length; ++p) std::tie(column[p], value[p]) = row[p];
    }
  }
}

template <class T>
void removeZeros(Csr<T>& a) {
  if (std::find(a.value.begin(), a.value.end(), T{}) == a.value.end()) return;
  Index kept = 0;
  for (Index i = 0, p = 0; i < a.rows; ++i) {
    for (; p < a.start[i + 1]; ++p) {
      if (a.value[p] == T{}) continue;
      a.column[kept] = a.column[p];
      a.value[kept++] = a.value[p];
    }
    a.start[i + 1] = kept;
  }
  a.column.resize(kept);
  a.value.resize(kept);
}

#define SKEWSOLVE_INSTANTIATE(T)                                                  \
  template Csr<T> transpose(const Csr<T>&, bool);                                 \
  template Csr<T> add(T, const Csr<T>&, T, const Csr<T>&);                        \
  template Csr<T> multiply(const Csr<T>&, const Csr<T>&);                         \
  template Csr<T> permute(const Csr<T>&, const Permutation&, const Permutation&); \
  template void scale(Csr<T>&, const Array<double>&, const Array<double>&);       \
  template Csr<T> slice(const Csr<T>&, Index, Index, Index, Index);               \
  template Array<T> diagonalOf(const Csr<T>&);                                    \
  template double largestMagnitude(const Csr<T>&);                                \
  template MatrixNorms normsOf(const Csr<T>&);                                    \
  template void sortRows(Csr<T>&);                                                \
  template void removeZeros(Csr<T>&);
SKEWSOLVE_INSTANTIATE(double)
SKEWSOLVE_INSTANTIATE(Complex)

}  // namespace skewsolve
