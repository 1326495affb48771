#include "factor/householder/stretching.hpp"

#include <numeric>

#include "factor/householder/plan.hpp"

namespace skewsolve::householder {
namespace {

/// A piece holds this many columns that the other rows would eliminate one after another.
constexpr Index pieceWidth = 16;

/// A longer row makes a larger front than the separators of a plane mesh do.
Index longestSparseRow(Index cols) {
  return std::max(Index{128}, static_cast<Index>(5 * std::sqrt(cols)));
}

/// Every chain widens the fronts along its way, so many of them cost more than one dense front.
bool isWorthStretching(const Pattern& a) {
  constexpr Size frontPerChain = 8;
  const Index limit = longestSparseRow(a.cols);
  Index dense = 0;
  Index longest = 0;
  for (Index i = 0; i < a.rows; ++i) {
    if (a.rowLength(i) > limit) ++dense;
    longest = std::max(longest, a.rowLength(i));
  }
  return dense > 0 && frontPerChain * dense < longest;
}

}  // namespace

Stretching::Stretching(const Pattern& a) {
  if (!isWorthStretching(a)) return;
  const Index limit = longestSparseRow(a.cols);
  Pattern sparse;
  sparse.cols = a.cols;
  for (Index i = 0; i < a.rows; ++i) {
    if (a.rowLength(i) > limit) continue;
    sparse.column.insert(sparse.column.end(), a.column.begin() + a.start[i],
                         a.column.begin() + a.start[i + 1]);
    sparse.start.push_back(static_cast<Index>(sparse.column.size()));
    ++sparse.rows;
  }
  const Permutation order = makePlan(sparse, orderColumns(sparse)).columnOrder;
  pieceOf_.resize(a.cols);
  for (Index k = 0; k < a.cols; ++k) pieceOf_[order[k]] = k / pieceWidth;

  firstPiece_.push_back(0);
  Array<Index> latestRow(a.cols / pieceWidth + 1, none);
  for (Index i = 0; i < a.rows; ++i) {
    Size pieces = 0;
    for (Index at = a.start[i]; a.rowLength(i) > limit && at < a.start[i + 1]; ++at) {
      if (std::exchange(latestRow[pieceOf_[a.column[at]]], i) != i) ++pieces;
    }
    firstPiece_.push_back(checkedIndex(firstPiece_.back() + std::max<Size>(pieces, 1), "rows"));
  }
}

Array<Index> Stretching::byPiece(const Pattern& a, Index row) const {
  Array<Index> positions(a.rowLength(row));
  std::iota(positions.begin(), positions.end(), a.start[row]);
  std::stable_sort(positions.begin(), positions.end(),
                   [&](Index p, Index q) { return pieceOf_[a.column[p]] < pieceOf_[a.column[q]]; });
  return positions;
}

template <class T>
Csr<T> Stretching::stretch(const Csr<T>& a) const {
  Csr<T> result(a.rows + links(), checkedIndex(Size{a.cols} + links(), "columns"),
                a.entries() + 2 * Size{links()});
  Index link = a.cols;
  for (Index i = 0; i < a.rows; ++i) {
    const Index pieces = firstPiece_[i + 1] - firstPiece_[i];
    if (pieces == 1) {
      for (Index at = a.start[i]; at < a.start[i + 1]; ++at)
        result.append(a.column[at], a.value[at]);
      result.endRow();
      continue;
    }
    const Array<Index> positions = byPiece(a, i);
    const double root = std::sqrt(pieces);
    double gamma = 0;
    for (const Index at : positions) gamma = std::max(gamma, root * magnitude(a.value[at]));
    auto next = positions.begin();
    for (Index p = 0; p < pieces; ++p) {
      const Index piece = pieceOf_[a.column[*next]];
      for (; next != positions.end() && pieceOf_[a.column[*next]] == piece; ++next) {
        result.append(a.column[*next], root * a.value[*next]);
      }
      if (p > 0) result.append(link++, -gamma);
      if (p + 1 < pieces) result.append(link, gamma);
      result.endRow();
    }
  }
  return result;
}

template <class T>
void Stretching::spread(const T* b, Index rows, T* stretched) const {
  if (!isNeeded()) {
    std::copy_n(b, rows, stretched);
    return;
  }
  for (Index i = 0; i < rows; ++i) {
    const Index pieces = firstPiece_[i + 1] - firstPiece_[i];
    std::fill_n(stretched + firstPiece_[i], pieces, b[i] / std::sqrt(pieces));
  }
}

template <class T>
void Stretching::collect(const T* stretched, Index rows, T* b) const {
  if (!isNeeded()) {
    std::copy_n(stretched, rows, b);
    return;
  }
  for (Index i = 0; i < rows; ++i) {
    const T sum = std::accumulate(stretched + firstPiece_[i], stretched + firstPiece_[i + 1], T(0));
    b[i] = sum / std::sqrt(firstPiece_[i + 1] - firstPiece_[i]);
  }
}

template Csr<double> Stretching::stretch(const Csr<double>&) const;
template Csr<Complex> Stretching::stretch(const Csr<Complex>&) const;
template void Stretching::spread(const double*, Index, double*) const;
template void Stretching::spread(const Complex*, Index, Complex*) const;
template void Stretching::collect(const double*, Index, double*) const;
template void Stretching::collect(const Complex*, Index, Complex*) const;

}  // namespace skewsolve::householder
