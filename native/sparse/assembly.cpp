#include "sparse/assembly.hpp"

#include <numeric>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"
#include "sparse/rounding.hpp"

namespace skewsolve {
namespace {

/// Seven bits a byte, low bits first, with the sign folded into the lowest bit.
template <class Emit>
void packNumber(Size number, const Emit& emit) {
  auto bits = static_cast<std::uint64_t>(number < 0 ? -2 * number - 1 : 2 * number);
  for (; bits >= 128; bits >>= 7) emit(static_cast<std::uint8_t>(bits | 128));
  emit(static_cast<std::uint8_t>(bits));
}

Size unpackNumber(const std::uint8_t*& next) {
  Size bits = 0;
  for (int shift = 0;; shift += 7) {
    bits |= Size{*next & 127} << shift;
    if (*next++ < 128) return bits % 2 == 0 ? bits / 2 : -(bits + 1) / 2;
  }
}

template <class Emit>
void packPositions(const Triplets& entries, const Emit& emit) {
  Size previousRow = 0;
  for (std::size_t k = 0; k < entries.row.size(); ++k) {
    packNumber(entries.row[k] - std::exchange(previousRow, entries.row[k]), emit);
    packNumber(Size{entries.column[k]} - entries.row[k], emit);
  }
}

struct Survey {
  bool sorted = true;
  bool hasZero = false;
  bool hasLower = false;
  bool hasUpper = false;
};

template <class T>
Survey surveyOf(const Triplets& entries) {
  const T* value = scalars<T>(entries.value.data());
  Survey survey;
  Size previous = -1;
  for (std::size_t k = 0; k < entries.row.size(); ++k) {
    const Size key = Size{entries.row[k]} * entries.cols + entries.column[k];
    const bool zero = value[k] == T{};
    survey.sorted &= std::exchange(previous, key) < key;
    survey.hasZero |= zero;
    survey.hasLower |= !zero && entries.row[k] > entries.column[k];
    survey.hasUpper |= !zero && entries.row[k] < entries.column[k];
  }
  return survey;
}

template <class T>
void sumDuplicates(Csr<T>& a) {
  Index kept = 0;
  for (Index i = 0, p = 0; i < a.rows; ++i) {
    for (const Index first = kept; p < a.start[i + 1]; ++p) {
      if (kept > first && a.column[kept - 1] == a.column[p]) {
        a.value[kept - 1] += a.value[p];
      } else {
        a.column[kept] = a.column[p];
        a.value[kept++] = a.value[p];
      }
    }
    a.start[i + 1] = kept;
  }
  a.column.resize(kept);
  a.value.resize(kept);
}

template <class T>
Csr<T> compress(Triplets entries, bool sorted, std::optional<Mirror> mirror) {
  const Size count = static_cast<Size>(entries.row.size());
  const T* value = scalars<T>(entries.value.data());
  const auto forEachEntry = [&](const auto& visit) {
    for (Size k = 0; k < count; ++k) {
      if (k % 65536 == 0) checkInterrupt();
      const Index i = entries.row[k];
      const Index j = entries.column[k];
      visit(i, j, value[k]);
      if (mirror && i != j) visit(j, i, (*mirror)(value[k]));
    }
  };

  Csr<T> a(entries.rows, entries.cols);
  a.start.assign(Size{a.rows} + 1, 0);
  Size total = 0;
  forEachEntry([&](Index i, Index /*j*/, T /*entry*/) {
    if (++total <= maxIndex) ++a.start[i + 1];
  });
  checkedIndex(total, "stored entries");
  std::partial_sum(a.start.begin(), a.start.end(), a.start.begin());
  if constexpr (!isComplex<T>) {
    if (sorted && !mirror) {
      a.column = std::move(entries.column);
      a.value = std::move(entries.value);
      return a;
    }
  }

  a.column.resize(total);
  a.value.resize(total);
  Array<Index> next(a.start);
  forEachEntry([&](Index i, Index j, T entry) {
    a.column[next[i]] = j;
    a.value[next[i]++] = entry;
  });
  sortRows(a);
  sumDuplicates(a);
  return a;
}

template <class T>
std::shared_ptr<const Matrix> checkedMatrix(Csr<T> a, LayoutKind layout, Structure declared) {
  std::shared_ptr<const Matrix> matrix = makeMatrix(std::move(a), layout, declared);
  if (!structured(matrix)->symmetries().has(declared)) {
    refuseStructure(matrix->toCsr<T>(), declared);
  }
  return matrix;
}

template <class T>
Assembly assembleAs(Triplets entries, LayoutKind layout, bool keepOrder) {
  const Structure declared = entries.declared;
  if (declared != Structure::general && entries.rows != entries.cols) {
    fail(code::structure, "The matrix was declared ", nameOf(declared), ", but it is ",
         entries.rows, "×", entries.cols, " and so not square.");
  }
  const Survey survey = surveyOf<T>(entries);
  if (survey.hasLower && survey.hasUpper) entries.declared = Structure::general;
  std::optional<Mirror> mirror;
  if (entries.declared != Structure::general) mirror = mirrorOf(declared);

  Assembly assembly;
  if (keepOrder && (!survey.sorted || survey.hasZero || mirror || entries.keepZeros)) {
    assembly.order = std::make_shared<EntryOrder>(entries);
  }
  Csr<T> a = compress<T>(std::move(entries), survey.sorted, mirror);
  assembly.matrix = checkedMatrix(std::move(a), layout, declared);
  return assembly;
}

}  // namespace

EntryOrder::EntryOrder(const Triplets& entries)
    : shape_{entries.rows, entries.cols, entries.field,    entries.declared, {},
             {},           {},           entries.keepZeros},
      count_(static_cast<Size>(entries.row.size())) {
  Size length = 0;
  packPositions(entries, [&](std::uint8_t /*byte*/) { ++length; });
  packed_.resize(length);
  std::uint8_t* next = packed_.data();
  packPositions(entries, [&](std::uint8_t byte) { *next++ = byte; });
  const auto& row = entries.row;
  isAmbiguous_ = entries.declared != Structure::general &&
                 !std::equal(row.begin(), row.end(), entries.column.begin(), std::less_equal{}) &&
                 !std::equal(row.begin(), row.end(), entries.column.begin(), std::greater_equal{});
}

EntryOrder::EntryOrder(std::shared_ptr<const Pattern> pattern, Field field, bool keepZeros)
    : shape_{pattern->rows, pattern->cols, field, Structure::general, {}, {}, {}, keepZeros},
      count_(pattern->entries()),
      map_(std::make_shared<ScatterMap>(std::move(pattern))) {}

std::shared_ptr<const ScatterMap> EntryOrder::map() const {
  const std::lock_guard lock(mutex_);
  if (map_) return map_;
  const Triplets entries = positions();
  std::optional<Mirror> mirror;
  if (entries.declared != Structure::general) mirror = mirrorOf(entries.declared);
  map_ =
      std::make_shared<ScatterMap>(entries.rows, entries.cols, entries.row, entries.column, mirror);
  return map_;
}

std::shared_ptr<const Pattern> EntryOrder::keptPattern() const {
  return shape_.keepZeros ? map()->pattern() : nullptr;
}

Size EntryOrder::bytes() const {
  const std::lock_guard lock(mutex_);
  return bytesOf(packed_) + (map_ ? map_->bytes() : 0);
}

Triplets EntryOrder::positions() const {
  Triplets entries = shape_;
  entries.row.resize(count_);
  entries.column.resize(count_);
  if (count_ > 0 && packed_.empty()) {
    const Pattern& pattern = *map_->pattern();
    for (Index i = 0; i < pattern.rows; ++i) {
      std::fill_n(entries.row.begin() + pattern.start[i], pattern.rowLength(i), i);
    }
    entries.column = pattern.column;
    return entries;
  }
  const std::uint8_t* next = packed_.data();
  for (Size k = 0, row = 0; k < count_; ++k) {
    row += unpackNumber(next);
    entries.row[k] = static_cast<Index>(row);
    entries.column[k] = static_cast<Index>(row + unpackNumber(next));
  }
  return entries;
}

Assembly assemble(Triplets entries, LayoutKind layout, bool keepOrder) {
  return withScalar(entries.field, [&](auto scalar) {
    return assembleAs<decltype(scalar)>(std::move(entries), layout, keepOrder);
  });
}

Assembly withValues(std::shared_ptr<const EntryOrder> order, const double* values) {
  const Triplets& shape = order->shape();
  if (order->isAmbiguous()) {
    // The values decide whether they are one triangle or the whole matrix.
    Triplets entries = order->positions();
    entries.value.assign(values, values + order->count() * widthOf(shape.field));
    return assemble(std::move(entries));
  }
  auto matrix = withScalar(shape.field, [&](auto scalar) {
    return checkedMatrix(order->map()->scatter(scalars<decltype(scalar)>(values)),
                         LayoutKind::automatic, shape.declared);
  });
  return {std::move(matrix), std::move(order)};
}

std::shared_ptr<const EntryOrder> storedOrder(const Matrix& a, const EntryOrder* given) {
  if (auto kept = given != nullptr ? given->keptPattern() : nullptr) {
    return std::make_shared<EntryOrder>(std::move(kept), a.field(), true);
  }
  auto pattern = std::make_shared<const Pattern>(
      withScalar(a.field(), [&](auto scalar) -> Pattern { return a.toCsr<decltype(scalar)>(); }));
  return std::make_shared<EntryOrder>(std::move(pattern), a.field(), false);
}

}  // namespace skewsolve
