// Sparse matrices whose rows are sums of scattered terms, built on all threads.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/accumulator.hpp"
#include "sparse/csr.hpp"
#include "sparse/label_sorter.hpp"

namespace skewsolve {

/// A product reads short rows from scattered places, which the hardware prefetcher cannot predict.
template <class T>
void prefetchRow(const Csr<T>& a, Index row) {
  prefetch(a.column.data() + a.start[row]);
  prefetch(a.value.data() + a.start[row]);
}

/// A sum of multiples of rows (Gustavson 1978).
template <class T>
class RowSum {
 public:
  explicit RowSum(Index cols)
      : sum_(checkedIndex(Size{cols} + labelBlock, "columns")), sorter_(cols) {}

  void add(Index column, T amount) { sum_.add(column, amount); }

  /// Adds `factor` times row k of B, up to the column `last`.
  void add(T factor, const Csr<T>& b, Index k, Index last = maxIndex) {
    for (Index q = b.start[k], end = b.start[k + 1]; q < end && b.column[q] <= last; ++q) {
      sum_.add(b.column[q], factor * b.value[q]);
    }
  }

  /// Adds row i of A·B, up to the column `last`.
  void addProduct(const Csr<T>& a, Index i, const Csr<T>& b, Index last = maxIndex) {
    const Index next = std::min(i + 1, a.rows - 1);
    for (Index p = a.start[next]; p < a.start[next + 1]; ++p) prefetchRow(b, a.column[p]);
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) add(a.value[p], b, a.column[p], last);
  }

  /// Adds row·B up to the column `last`, and empties that row.
  void addProduct(RowSum& row, const Csr<T>& b, Index last) {
    for (const Index k : row.sum_) prefetchRow(b, k);
    row.sum_.drain([&](Index k, T entry) { add(entry, b, k, last); });
  }

  /// Appends the row to a matrix, sorted, and begins the next.
  void moveTo(Csr<T>& matrix) {
    const std::size_t first = matrix.column.size();
    const auto count = static_cast<Index>(sum_.end() - sum_.begin());
    matrix.column.resize(first + count);
    matrix.value.resize(first + count);
    Index* column = matrix.column.data() + first;
    T* value = matrix.value.data() + first;
    sorter_.sort(sum_.begin(), count, column);
    for (Index k = 0; k < count; ++k) value[k] = sum_[column[k]];
    sum_.clear();
    matrix.endRow();
  }

 private:
  Accumulator<T> sum_;
  LabelSorter sorter_;
};

/// About how many entries buildRows() would make, from a sample of the rows.
template <class T, class Terms>
Size sampleEntries(Index rows, Index cols, Terms&& addTerms) {
  const Index samples = std::min(rows, std::max(rows / 256, 24));
  RowSum<T> sum(cols);
  Csr<T> sample(samples, cols);
  Index longest = 0;
  for (Index k = 0; k < samples; ++k) {
    constexpr Size stride = 2654435761;  // A prime, so that no grid line is favoured.
    addTerms(static_cast<Index>((k + 1) * stride % rows), sum);
    sum.moveTo(sample);
    longest = std::max(longest, sample.rowLength(k));
  }
  // The longest is left out, since it may be the one dense row.
  return longest +
         static_cast<Size>(sample.entries() - longest) * (rows - 1) / std::max(samples - 1, 1);
}

/// Row i is what addTerms(i, sum) adds up. Each thread calls a copy of its own.
template <class T, class Terms>
Csr<T> buildRows(Index rows, Index cols, Terms addTerms) {
  const Size expected = sampleEntries<T>(rows, cols, addTerms) * 9 / 8 + cols;
  const int parts = partsFor(4 * expected);
  std::vector<Csr<T>> pieces(parts);
  parallelFor(parts, [&](int part) {
    Terms ownTerms = addTerms;
    RowSum<T> sum(cols);
    Csr<T> piece(rows, cols, part == 0 ? expected : expected / parts);
    for (Size i = partStart(rows, part, parts), end = partStart(rows, part + 1, parts); i < end;
         ++i) {
      if (i % 256 == 0) checkInterrupt();
      ownTerms(static_cast<Index>(i), sum);
      sum.moveTo(piece);
    }
    pieces[part] = std::move(piece);
  });
  Csr<T> whole = std::move(pieces[0]);
  for (int part = 1; part < parts; ++part) {
    const Csr<T> piece = std::move(pieces[part]);
    const Index offset = whole.entries();
    checkedIndex(static_cast<Size>(offset) + piece.entries(), "stored entries");
    for (std::size_t k = 1; k < piece.start.size(); ++k)
      whole.start.push_back(offset + piece.start[k]);
    whole.column.insert(whole.column.end(), piece.column.begin(), piece.column.end());
    whole.value.insert(whole.value.end(), piece.value.begin(), piece.value.end());
  }
  return whole;
}

}  // namespace skewsolve
