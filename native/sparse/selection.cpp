#include "sparse/selection.hpp"

#include <algorithm>

#include "sparse/algebra.hpp"
#include "sparse/counted_rows.hpp"

namespace skewsolve {
namespace {

constexpr Index nowhere = -1;

/// For columns that do not repeat: column j of A becomes column position[j].
template <class T>
Csr<T> selectOnce(const Csr<T>& a, const RawArray<Index>& rows, Index cols, Size entries,
                  const Index* position) {
  const auto lengthOf = [&](Index k) {
    Size length = 0;
    for (Index p = a.start[rows[k]], end = a.start[rows[k] + 1]; p < end; ++p) {
      length += position[a.column[p]] != nowhere ? 1 : 0;
    }
    return length;
  };
  // An entry that is not wanted is overwritten by the next, since no predictor could guess a
  // branch.
  const auto write = [&](Index k, Index length, Index* column, T* value) {
    for (Index p = a.start[rows[k]], q = 0; q < length; ++p) {
      const Index j = position[a.column[p]];
      column[q] = j;
      value[q] = a.value[p];
      q += j != nowhere ? 1 : 0;
    }
  };
  return buildCountedRows<T>(static_cast<Index>(rows.size()), cols, entries, lengthOf, write);
}

/// Column j of A becomes the columns first[j], next[first[j]], and so on.
template <class T>
Csr<T> selectRepeatedly(const Csr<T>& a, const RawArray<Index>& rows, Size entries,
                        const RawArray<Index>& first, const RawArray<Index>& next) {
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

}  // namespace

template <class T>
Csr<T> submatrix(const Csr<T>& a, const RawArray<Index>& rows, const RawArray<Index>& columns) {
  const auto cols = static_cast<Index>(columns.size());
  RawArray<Index> first(a.cols, nowhere);
  RawArray<Index> next(cols);
  bool repeats = false;
  for (Index k = cols - 1; k >= 0; --k) {
    next[k] = std::exchange(first[columns[k]], k);
    repeats |= next[k] != nowhere;
  }
  const Size entries = static_cast<Size>(rows.size()) * a.entries() / std::max(a.rows, 1);
  Csr<T> part = repeats ? selectRepeatedly(a, rows, entries, first, next)
                        : selectOnce(a, rows, cols, entries, first.data());
  if (!std::is_sorted(columns.begin(), columns.end())) sortRows(part);
  return part;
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
