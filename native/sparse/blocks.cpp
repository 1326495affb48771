#include "sparse/blocks.hpp"

#include <algorithm>

#include "sparse/algebra.hpp"

namespace skewsolve {

template <class T>
SaddleSplits saddleSplits(const Csr<T>& a) {
  const Array<T> diagonal = diagonalOf(a);
  const auto positive = [](T entry) { return realPart(entry) > 0; };
  const auto cut = std::find_if_not(diagonal.begin(), diagonal.end(), positive);
  SaddleSplits splits;
  if (cut != diagonal.end() && std::none_of(cut, diagonal.end(), positive)) {
    splits.bySign = static_cast<Index>(cut - diagonal.begin());
  }
  // The entry (i, j) lies outside the trailing block exactly when the cut is beyond min(i, j).
  Index zeroFrom = 0;
  for (Index i = 0; i < a.rows; ++i) {
    if (a.rowLength(i) == 0) continue;
    zeroFrom = std::max(zeroFrom, std::min(i, a.column[a.start[i + 1] - 1]) + 1);
  }
  if (zeroFrom < a.rows) splits.byZeroBlock = zeroFrom;
  return splits;
}

template <class T>
Array<double> weightedRowNorms(const Csr<T>& a, const double* weights) {
  Array<double> norms(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    const auto term = [&](Index p) { return magnitude(a.value[p] * weights[a.column[p]]); };
    double largest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) largest = std::max(largest, term(p));
    if (largest == 0) continue;
    double sum = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) sum += squaredMagnitude(term(p) / largest);
    norms[i] = largest * std::sqrt(sum);
  }
  return norms;
}

template <class T>
Array<double> pivotSizes(const Csr<T>& a, double fallback) {
  Array<double> sizes(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    double largest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      largest = std::max(largest, magnitude(a.value[p]));
      if (a.column[p] == i) sizes[i] = magnitude(a.value[p]);
    }
    if (sizes[i] == 0) sizes[i] = largest > 0 ? largest : fallback;
  }
  return sizes;
}

double gramProducts(const Pattern& a) {
  Array<Index> counts(a.cols);
  for (Index p = 0; p < a.entries(); ++p) ++counts[a.column[p]];
  double products = 0;
  for (const Index count : counts) products += squaredMagnitude(static_cast<double>(count));
  return products;
}

Csr<double> blockInterpolation(Index first, Index second) {
  const Index rows = checkedIndex(static_cast<Size>(first) + second, "rows");
  Csr<double> p(rows, first / 2 + second / 2, 3 * static_cast<Size>(rows) / 2);
  Index offset = 0;
  for (const Index size : {first, second}) {
    for (Index i = 0; i < size; ++i) {
      const bool kept = i % 2 == 1;
      if (!kept && i > 0) p.append(offset + i / 2 - 1, 0.5);
      if (i / 2 < size / 2) p.append(offset + i / 2, kept ? 1 : 0.5);
      p.endRow();
    }
    offset += size / 2;
  }
  return p;
}

template SaddleSplits saddleSplits(const Csr<double>&);
template SaddleSplits saddleSplits(const Csr<Complex>&);
template Array<double> weightedRowNorms(const Csr<double>&, const double*);
template Array<double> weightedRowNorms(const Csr<Complex>&, const double*);
template Array<double> pivotSizes(const Csr<double>&, double);
template Array<double> pivotSizes(const Csr<Complex>&, double);

}  // namespace skewsolve
