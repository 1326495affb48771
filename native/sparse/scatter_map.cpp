#include "sparse/scatter_map.hpp"

#include <algorithm>
#include <numeric>

#include "base/interrupt.hpp"

namespace skewsolve {

ScatterMap::ScatterMap(Index rows, Index cols, const RawArray<Index>& row,
                       const RawArray<Index>& column, std::optional<Mirror> mirror)
    : count_(static_cast<Size>(row.size())),
      mirror_(mirror),
      slot_(count_),
      mirrorSlot_(mirror ? count_ : 0) {
  // Entry k is listed as k in its own row, and as ~k in that of its mirror image.
  const auto forEachEntry = [&](const auto& visit) {
    for (Index k = 0; k < count_; ++k) {
      if (k % 65536 == 0) checkInterrupt();
      visit(row[k], k);
      if (mirror && row[k] != column[k]) visit(column[k], ~k);
    }
  };
  Array<Size> end(Size{rows} + 1);
  forEachEntry([&](Index i, Index /*k*/) { ++end[i + 1]; });
  std::partial_sum(end.begin(), end.end(), end.begin());
  RawArray<Index> listed(checkedIndex(end.back(), "stored entries"));
  forEachEntry([&](Index i, Index k) { listed[end[i]++] = k; });

  Pattern pattern{rows, cols, Array<Index>(Size{rows} + 1), {}};
  pattern.column.reserve(listed.size());
  const auto columnOf = [&](Index k) { return k >= 0 ? column[k] : row[~k]; };
  Array<Index> placeOf(cols, -1);
  for (Index i = 0; i < rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    const Index first = pattern.start[i];
    const Size begin = i == 0 ? 0 : end[i - 1];
    for (Size at = begin; at < end[i]; ++at) {
      const Index j = columnOf(listed[at]);
      if (std::exchange(placeOf[j], first) < first) pattern.column.push_back(j);
    }
    std::sort(pattern.column.begin() + first, pattern.column.end());
    pattern.start[i + 1] = static_cast<Index>(pattern.column.size());
    for (Index p = first; p < pattern.start[i + 1]; ++p) placeOf[pattern.column[p]] = p;
    for (Size at = begin; at < end[i]; ++at) {
      const Index k = listed[at];
      (k >= 0 ? slot_[k] : mirrorSlot_[~k]) = placeOf[columnOf(k)];
      if (mirror && columnOf(k) == i) mirrorSlot_[k] = slot_[k];
    }
  }
  pattern.column.shrink_to_fit();
  pattern_ = std::make_shared<const Pattern>(std::move(pattern));
}

ScatterMap::ScatterMap(std::shared_ptr<const Pattern> pattern)
    : pattern_(std::move(pattern)), count_(pattern_->entries()) {}

template <class T>
Csr<T> ScatterMap::scatter(const T* values) const {
  Csr<T> a;
  static_cast<Pattern&>(a) = *pattern_;
  a.value.resize(a.entries());
  T* const sum = a.value.data();
  if (slot_.empty()) {
    std::copy_n(values, count_, sum);
    return a;
  }
  std::fill_n(sum, a.entries(), T{});
  for (Size k = 0; k < count_; ++k) sum[slot_[k]] += values[k];
  if (!mirror_) return a;
  const Mirror mirror = *mirror_;
  for (Size k = 0; k < count_; ++k) {
    if (mirrorSlot_[k] != slot_[k]) sum[mirrorSlot_[k]] += mirror(values[k]);
  }
  return a;
}

template <class T>
Csr<T> paddedTo(const Pattern& pattern, const Csr<T>& a) {
  Csr<T> padded;
  static_cast<Pattern&>(padded) = pattern;
  padded.value.resize(pattern.entries());
  for (Index i = 0; i < a.rows; ++i) {
    for (Index p = pattern.start[i], q = a.start[i]; p < pattern.start[i + 1]; ++p) {
      const bool isStored = q < a.start[i + 1] && a.column[q] == pattern.column[p];
      padded.value[p] = isStored ? a.value[q++] : T{};
    }
  }
  return padded;
}

template Csr<double> ScatterMap::scatter(const double*) const;
template Csr<Complex> ScatterMap::scatter(const Complex*) const;
template Csr<double> paddedTo(const Pattern&, const Csr<double>&);
template Csr<Complex> paddedTo(const Pattern&, const Csr<Complex>&);

}  // namespace skewsolve
