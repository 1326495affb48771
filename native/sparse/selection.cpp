#include "sparse/selection.hpp"

#include <algorithm>
#include <numeric>

#include "sparse/algebra.hpp"
#include "sparse/counted_rows.hpp"
#include "sparse/half_rows.hpp"
#include "sparse/layouts.hpp"
#include "sparse/lookup.hpp"
#include "sparse/row_builder.hpp"
#include "sparse/stored_rows.hpp"

namespace skewsolve {
namespace {

constexpr Index nowhere = -1;

/// Column j of A becomes the columns first[j], next[first[j]], and so on.
struct Places {
  Places(const RawArray<Index>& columns, Index cols) : first(cols, nowhere), next(columns.size()) {
    for (auto k = static_cast<Index>(columns.size()) - 1; k >= 0; --k) {
      next[k] = std::exchange(first[columns[k]], k);
      repeat |= next[k] != nowhere;
    }
  }

  RawArray<Index> first;
  RawArray<Index> next;
  bool repeat = false;
};

/// Puts a row with distinct columns in order, unless it is long. Its columns must have the room
/// that rankLabels() asks for.
template <class T>
bool sortShortRow(Index* column, T* value, Index length) {
  if (length > mostRankedLabels) return false;
  if (length < 2) return true;
  Index rank[mostRankedLabels];
  struct {
    Index column;
    T value;
  } sorted[mostRankedLabels];
  rankLabels(column, length, rank);
  for (Index k = 0; k < length; ++k) sorted[rank[k]] = {column[k], value[k]};
  for (Index k = 0; k < length; ++k) column[k] = sorted[k].column, value[k] = sorted[k].value;
  return true;
}

/// For columns that do not repeat: column j of A becomes column position[j]. endRow(columns,
/// values, length) is shown each row as it is made, in the order of A's columns.
template <class T, class EndRow>
Csr<T> selectOnce(const Csr<T>& a, const RawArray<Index>& rows, Index cols, const Index* position,
                  const EndRow& endRow) {
  const auto count = static_cast<Index>(rows.size());
  Size room = labelBlock;
  for (const Index i : rows) room += std::min(a.rowLength(i), cols);
  Csr<T> part(count, cols);
  part.start.resize(Size{count} + 1);
  part.column.resize(room);
  part.value.resize(room);
  const Index* from = a.column.data();
  Index* column = part.column.data();
  T* value = part.value.data();
  constexpr Index lead = 16;
  Size q = 0;
  for (Index k = 0; k < count; ++k) {
    if (k % 1024 == 0) checkInterrupt();
    if (count - k > 2 * lead) {
      prefetch(a.start.data() + rows[k + 2 * lead]);
      prefetchRow(a, rows[k + lead]);
      prefetchRow(a, rows[k + lead] + 1);  // Where the row ends.
    }
    // An entry that is not wanted is overwritten by the next: no predictor could guess a branch.
    for (Index p = a.start[rows[k]], end = a.start[rows[k] + 1]; p < end; ++p) {
      const Index j = position[from[p]];
      column[q] = j;
      value[q] = a.value[p];
      q += j != nowhere ? 1 : 0;
    }
    part.start[k + 1] = checkedIndex(q, "stored entries");
    endRow(column + part.start[k], value + part.start[k], part.rowLength(k));
  }
  part.column.resize(q);
  part.value.resize(q);
  if (4 * q < room) part.column.shrink_to_fit(), part.value.shrink_to_fit();
  return part;
}

template <class T>
Csr<T> selectRepeatedly(const Csr<T>& a, const RawArray<Index>& rows, const Places& places) {
  const RawArray<Index>& first = places.first;
  const RawArray<Index>& next = places.next;
  const Size entries = static_cast<Size>(rows.size()) * a.entries() / std::max(a.rows, 1);
  const auto forEachEntry = [&](Index k, const auto& visit) {
    for (Index p = a.start[rows[k]]; p < a.start[rows[k] + 1]; ++p) {
      for (Index j = first[a.column[p]]; j != nowhere; j = next[j]) visit(j, a.value[p]);
    }
  };
  const auto lengthOf = [&](Index k) {
    Size length = 0;
    forEachEntry(k, [&](Index /*j*/, T /*entry*/) { ++length; });
    return length;
  };
  const auto write = [&](Index k, Index /*length*/, Index* column, T* value) {
    forEachEntry(k, [&](Index j, T entry) { *column++ = j, *value++ = entry; });
  };
  return buildCountedRows<T>(static_cast<Index>(rows.size()), static_cast<Index>(next.size()),
                             entries, lengthOf, write);
}

/// From one of each pair of opposite entries: the transpose of the lower triangle, in unsorted
/// rows.
template <class T>
Csr<T> lowerByColumns(const Csr<T>& a, Mirror mirror) {
  const auto forEachEntry = [&](const auto& visit) {
    for (Index i = 0; i < a.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      for (Index p = a.start[i], end = a.start[i + 1]; p < end; ++p) visit(i, a.column[p], p);
    }
  };
  Csr<T> t(a.rows, a.cols);
  t.start.assign(Size{a.rows} + 1, 0);
  forEachEntry([&](Index i, Index j, Index /*p*/) { ++t.start[std::min(i, j) + 1]; });
  std::partial_sum(t.start.begin(), t.start.end(), t.start.begin());
  t.column.resize(a.entries());
  t.value.resize(a.entries());
  Array<Index> next(t.start);
  forEachEntry([&](Index i, Index j, Index p) {
    const Index q = next[std::min(i, j)]++;
    const T either[] = {a.value[p], mirror(a.value[p])};
    t.column[q] = std::max(i, j);
    t.value[q] = either[j > i ? 1 : 0];
  });
  return t;
}

template <class T>
std::optional<HalfRows<T>> selectHalf(const HalfRows<T>& a, const RawArray<Index>& indices) {
  const Places places(indices, a.lower.cols);
  if (places.repeat) return std::nullopt;
  const auto n = static_cast<Index>(indices.size());
  const auto asItIs = [](Index* /*column*/, T* /*value*/, Index /*length*/) {};
  HalfRows<T> part{selectOnce(a.lower, indices, n, places.first.data(), asItIs), Array<T>(n),
                   a.mirror};
  for (Index k = 0; k < n; ++k) part.diagonal[k] = a.diagonal[indices[k]];
  if (!std::is_sorted(indices.begin(), indices.end())) {
    part.lower = transpose(lowerByColumns(part.lower, a.mirror));
  }
  return part;
}

/// How many of A's entries lie where B has none.
template <class T>
Index countOutside(const Pattern& a, const HalfRows<T>& b) {
  Index count = 0;
  for (Index i = 0; i < a.rows; ++i) {
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      const auto [column, row] = std::minmax(i, a.column[p]);
      const bool isAbsent =
          row == column ? b.diagonal[i] == T{} : positionOf(b.lower, row, column) < 0;
      count += isAbsent ? 1 : 0;
    }
  }
  return count;
}

}  // namespace

template <class T>
Csr<T> submatrix(const Csr<T>& a, const RawArray<Index>& rows, const RawArray<Index>& columns) {
  const Places places(columns, a.cols);
  const bool isRising = std::is_sorted(columns.begin(), columns.end());
  bool isSorted = isRising || !places.repeat;
  const auto endRow = [&](Index* column, T* value, Index length) {
    isSorted &= isRising || sortShortRow(column, value, length);
  };
  const auto cols = static_cast<Index>(columns.size());
  Csr<T> part = places.repeat ? selectRepeatedly(a, rows, places)
                              : selectOnce(a, rows, cols, places.first.data(), endRow);
  if (!isSorted) sortRows(part);
  return part;
}

std::shared_ptr<const Matrix> submatrixOfHalf(const Matrix& a, const RawArray<Index>& indices) {
  const auto exact = a.withoutRounding();
  // The result is described by its exact part, which must then tell the same story.
  if (exact && exact->rowSummary().sumsVanish != a.rowSummary().sumsVanish) return nullptr;
  return withScalar(a.field(), [&](auto scalar) -> std::shared_ptr<const Matrix> {
    using T = decltype(scalar);
    const Matrix* rounding = roundingOf<T>(a);
    const auto half = static_cast<const MatrixOf<T>&>(rounding != nullptr ? *exact : a).halfRows();
    auto part = half ? selectHalf(*half, indices) : std::nullopt;
    if (!part) return nullptr;
    Csr<T> errors;
    if (rounding != nullptr) errors = submatrix(*RowsOf<T>(*rounding), indices, indices);
    const Index strays =
        exact && exact->nonzeros() < a.nonzeros() ? countOutside(errors, *part) : 0;
    auto structured = makeMatrix(std::move(*part));
    if (errors.entries() == 0) return structured;
    const auto whole = makeRoundedLayout(structured, std::move(errors));
    whole->describe({}, structured->rowSummary(), structured->nonzeros() + strays);
    return whole;
  });
}

template <class T>
Csr<T> band(const Csr<T>& a, Size lowest, Size highest) {
  const auto firstFrom = [&](Index i, Size column) {
    const Index* columns = a.column.data();
    return std::lower_bound(columns + a.start[i], columns + a.start[i + 1], column) - columns;
  };
  const auto lengthOf = [&](Index i) {
    return std::max<Size>(0, firstFrom(i, i + highest + 1) - firstFrom(i, i + lowest));
  };
  const auto write = [&](Index i, Index length, Index* column, T* value) {
    const Size p = firstFrom(i, i + lowest);
    std::copy_n(a.column.data() + p, length, column);
    std::copy_n(a.value.data() + p, length, value);
  };
  return buildCountedRows<T>(a.rows, a.cols, a.entries(), lengthOf, write);
}

#define SKEWSOLVE_INSTANTIATE(T)                                                            \
  template Csr<T> submatrix(const Csr<T>&, const RawArray<Index>&, const RawArray<Index>&); \
  template Csr<T> band(const Csr<T>&, Size, Size);
SKEWSOLVE_INSTANTIATE(double)
SKEWSOLVE_INSTANTIATE(Complex)

}  // namespace skewsolve
