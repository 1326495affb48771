#include "sparse/composition.hpp"

#include <algorithm>
#include <numeric>

#include "sparse/counted_rows.hpp"
#include "sparse/row_builder.hpp"

namespace skewsolve {

/// Going down the rows of B meets each row of A in its stored order.
template <class T>
bool isTransposeOf(const Csr<T>& a, const Csr<T>& b, bool conjugate) {
  if (a.rows != b.cols || a.cols != b.rows || a.entries() != b.entries()) return false;
  Array<Index> cursor(a.start);
  for (Index k = 0; k < b.rows; ++k) {
    if (k % 4096 == 0) checkInterrupt();
    for (Index q = b.start[k]; q < b.start[k + 1]; ++q) {
      const Index i = b.column[q];
      const Index p = cursor[i]++;
      if (p == a.start[i + 1] || a.column[p] != k) return false;
      if (a.value[p] != (conjugate ? conj(b.value[q]) : b.value[q])) return false;
    }
  }
  return true;
}

template <class T>
HalfRows<T> gram(const Csr<T>& a, const Csr<T>& b, bool conjugate) {
  Array<T> diagonal(a.rows);
  const auto lowerRow = [&](Index i, RowSum<T>& sum) {
    sum.addProduct(a, i, b, i - 1);
    T squares{};
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      squares += conjugate ? T{squaredMagnitude(a.value[p])} : a.value[p] * a.value[p];
    }
    diagonal[i] = squares;
  };
  Csr<T> lower = buildRows<T>(a.rows, b.cols, lowerRow);
  return {std::move(lower), std::move(diagonal), Mirror{false, conjugate}};
}

template <class T>
Csr<T> kronecker(const Csr<T>& a, const Csr<T>& b) {
  const Index rows = checkedIndex(Size{a.rows} * b.rows, "rows");
  const Index cols = checkedIndex(Size{a.cols} * b.cols, "columns");
  const Index entries = checkedIndex(Size{a.entries()} * b.entries(), "stored entries");
  const auto lengthOf = [&](Index row) {
    return Size{a.rowLength(row / b.rows)} * b.rowLength(row % b.rows);
  };
  const auto write = [&](Index row, Index /*length*/, Index* column, T* value) {
    const Index i = row / b.rows;
    const Index k = row % b.rows;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      for (Index q = b.start[k]; q < b.start[k + 1]; ++q) {
        *column++ = a.column[p] * b.cols + b.column[q];
        *value++ = a.value[p] * b.value[q];
      }
    }
  };
  return buildCountedRows<T>(rows, cols, entries, lengthOf, write);
}

template <class T>
Csr<T> scaled(Csr<T> a, const T* left, const T* right) {
  for (Index i = 0; i < a.rows; ++i) {
    const T ofRow = left != nullptr ? left[i] : T{1};
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      const T ofColumn = right != nullptr ? right[a.column[p]] : T{1};
      // The scales are multiplied first, so that equal scales keep symmetry to the bit, unless
      // their product is out of range.
      const T both = ofRow * ofColumn;
      a.value[p] =
          std::isnormal(magnitude(both)) ? a.value[p] * both : (a.value[p] * ofRow) * ofColumn;
    }
  }
  return a;
}

template <class T>
Csr<T> joined(Index rows, Index cols, const PlacedBlocks<T>& blocks) {
  Size entries = 0;
  for (const PlacedBlock<T>& placed : blocks) entries += placed.block->entries();
  Csr<T> a(rows, cols, checkedIndex(entries, "stored entries"));
  a.start.assign(Size{rows} + 1, 0);
  for (const auto& [block, top, left] : blocks) {
    for (Index i = 0; i < block->rows; ++i) a.start[top + i + 1] += block->rowLength(i);
  }
  std::partial_sum(a.start.begin(), a.start.end(), a.start.begin());
  a.column.resize(entries);
  a.value.resize(entries);
  Array<Index> next(a.start);
  for (const auto& [block, top, left] : blocks) {
    checkInterrupt();
    for (Index i = 0; i < block->rows; ++i) {
      Index q = next[top + i];
      for (Index p = block->start[i], end = block->start[i + 1]; p < end; ++p, ++q) {
        a.column[q] = left + block->column[p];
        a.value[q] = block->value[p];
      }
      next[top + i] = q;
    }
  }
  return a;
}

#define SKEWSOLVE_INSTANTIATE(T)                                   \
  template bool isTransposeOf(const Csr<T>&, const Csr<T>&, bool); \
  template HalfRows<T> gram(const Csr<T>&, const Csr<T>&, bool);   \
  template Csr<T> kronecker(const Csr<T>&, const Csr<T>&);         \
  template Csr<T> scaled(Csr<T>, const T*, const T*);              \
  template Csr<T> joined(Index, Index, const PlacedBlocks<T>&);
SKEWSOLVE_INSTANTIATE(double)
SKEWSOLVE_INSTANTIATE(Complex)

}  // namespace skewsolve
