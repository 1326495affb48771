#include "sparse/packed_rows.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve {
namespace {

/// Enough for many rows of each length, while the window's share of x and y stays in the cache.
constexpr Index tallestWindow = 1024;
constexpr Index shortestStrip = 16;

/// Makes room for `count` more elements. A first guess at what is to come saves most copies.
template <class Container>
auto* extend(Container& array, Size count, Size expected) {
  const auto size = static_cast<Size>(array.size());
  if (size + count > static_cast<Size>(array.capacity())) {
    array.reserve(size + std::max({count, expected, size / 8}));
  }
  array.resize(size + count);
  return array.data() + size;
}

/// A little slack is not worth a copy.
template <class... Containers>
void trim(Containers&... arrays) {
  ((arrays.capacity() > arrays.size() + arrays.size() / 16 ? arrays.shrink_to_fit() : void()), ...);
}

}  // namespace

template <class T>
class PackedRows<T>::Packer {
 public:
  Packer(const Csr<T>& a, const Nodes& nodes, PackedRows& packed) : a_(a), packed_(packed) {
    if (isComplex<T> || !nodes.found() || (nodes.size % 2 != 0 && nodes.size % 3 != 0)) return;
    side_ = nodes.size % 3 == 0 ? 3 : 2;
    head_.assign(a.rows, -1);
    slot_.assign(a.rows, -1);
    for (Index k = 0; k < nodes.count(); ++k) {
      for (Index i = nodes.start[k]; i <= nodes.start[k + 1] - side_; i += side_) {
        std::fill_n(head_.begin() + i, side_, i);
      }
    }
  }

  void packAll() {
    // Threads share out whole windows, so there should be many.
    const Size mostEntries = std::clamp<Size>(packed_.entries() / 32, 4096, 65536);
    const Index* start = packed_.start_.data();
    for (Index top = 0, bottom = 0; top < a_.rows; top = bottom) {
      checkInterrupt();
      const Index* end = start + std::min<Size>(a_.rows, Size{top} + tallestWindow);
      bottom = static_cast<Index>(std::lower_bound(start + top + 1, end, start[top] + mostEntries) -
                                  start);
      while (side_ > 1 && bottom < a_.rows && head_[bottom] >= 0 && head_[bottom] < bottom) {
        ++bottom;
      }
      pack(top, bottom);
    }
    open(a_.rows, 0, true);
  }

 private:
  /// A row of single entries or of blocks, waiting for its place.
  struct Row {
    Index offset;
    Index length;
    const Index* column;
    const T* value;
  };

  /// Room for the rows that are put together here.
  struct Staging {
    RawArray<Index> columns;
    RawArray<T> values;
    Index* column = nullptr;
    T* value = nullptr;

    void reset(Size columnCount, Size valueCount) {
      columns.resize(columnCount);
      values.resize(valueCount);
      column = columns.data();
      value = values.data();
    }
  };

  Index lengthOf(Index i) const { return packed_.start_[i + 1] - packed_.start_[i]; }
  const Index* columnsOf(Index i) const { return a_.column.data() + a_.start[i]; }
  const T* valuesOf(Index i) const { return a_.value.data() + a_.start[i]; }
  Size entriesLeft() const { return packed_.entries() - packed_.start_[top_]; }
  /// Blocks on the diagonal and blocks with holes take more room than their entries.
  Size valuesLeft() const {
    const Size padding = Size{a_.rows - top_} * side_ + entriesLeft() / 64;
    return entriesLeft() + (side_ > 1 ? padding : 0);
  }

  void open(Index top, Index left, bool isNarrow) {
    const auto sizeOf = [](const auto& array) { return static_cast<Size>(array.size()); };
    packed_.windows_.push_back({top, left, isNarrow, static_cast<Index>(packed_.strips_.size()),
                                static_cast<Index>(packed_.runs_.size()), sizeOf(packed_.row_),
                                isNarrow ? sizeOf(packed_.narrow_) : sizeOf(packed_.wide_),
                                sizeOf(packed_.value_)});
    top_ = top;
    left_ = left;
  }

  void pack(Index top, Index bottom) {
    Index left = std::min(top, a_.cols);
    Index right = 0;
    Index first = a_.cols;
    for (Index i = top; i < bottom; ++i) {
      if (lengthOf(i) == 0) continue;
      first = std::min(first, columnsOf(i)[0]);
      right = std::max(right, columnsOf(i)[lengthOf(i) - 1]);
    }
    if (first < a_.cols) left = side_ > 1 && head_[first] >= 0 ? head_[first] : first;
    const bool isNarrow = right - left <= std::numeric_limits<std::uint16_t>::max();
    open(top, left, isNarrow);

    singleRows_.clear();
    blockRows_.clear();
    if (side_ > 1) {
      const Size entries = packed_.start_[bottom] - packed_.start_[top];
      blocks_.reset(entries + 1, 2 * (entries + Size{side_} * side_ * (bottom - top + 1)));
      leftovers_.reset(entries, entries);
    }
    for (Index i = top; i < bottom;) {
      if constexpr (!isComplex<T>) {
        if (side_ > 1 && head_[i] == i && (side_ == 2 ? stageBlocks<2>(i) : stageBlocks<3>(i))) {
          i += side_;
          continue;
        }
      }
      Index end = i + 1;
      while (end < bottom && repeatsStencil(end)) ++end;
      if (end - i >= shortestStrip) {
        addStrips(i, end);
        i = end;
      }
      for (; i < end; ++i) {
        if (lengthOf(i) > 0)
          singleRows_.push_back({i - top, lengthOf(i), columnsOf(i), valuesOf(i)});
      }
    }
    isNarrow ? addAllRuns(packed_.narrow_) : addAllRuns(packed_.wide_);
  }

  /// Whether row i is the row before it, moved one column to the right.
  bool repeatsStencil(Index i) const {
    const Index length = lengthOf(i);
    const Index* above = columnsOf(i - 1);
    const Index* own = columnsOf(i);
    if (length == 0 || length > a_.start[i] - a_.start[i - 1] || own[0] != above[0] + 1)
      return false;
    const auto isNext = [](Index j, Index before) { return j == before + 1; };
    return length == lengthOf(i - 1) && std::equal(own, own + length, above, isNext);
  }

  void addStrips(Index begin, Index end) {
    const Size count = end - begin;
    const Index length = lengthOf(begin);
    T* value = extend(packed_.value_, count * length, valuesLeft());
    for (Index k = 0; k < length; ++k) {
      packed_.strips_.push_back({static_cast<Offset>(begin - top_), static_cast<Offset>(count),
                                 columnsOf(begin)[k] - left_});
      for (Index i = begin; i < end; ++i) *value++ = valuesOf(i)[k];
    }
  }

  /// Gathers the rows from `first` into blocks, unless those would be mostly holes. Entries in
  /// columns that belong to no block are left over as single ones.
  template <int Side>
  bool stageBlocks(Index first) {
    constexpr Size area = Size{Side} * Side;
    const Size entries = packed_.start_[first + Side] - packed_.start_[first];
    const auto mostBlocks = static_cast<Index>(3 * entries / (2 * area) + 1);
    const Index* head = head_.data();
    Index* slot = slot_.data();
    Index* blockColumn = blocks_.column;
    T* blockValue = blocks_.value;
    const std::size_t rowsBefore = singleRows_.size();
    Index count = 0;
    bool fits = true;
    for (int r = 0; r < Side && fits; ++r) {
      const Index* column = columnsOf(first + r);
      const T* value = valuesOf(first + r);
      Row rest{first + r - top_, 0, leftovers_.column, leftovers_.value};
      for (Index p = 0, length = lengthOf(first + r); p < length; ++p) {
        const Index j = column[p];
        const Index h = head[j];
        if (h < 0) {
          *leftovers_.column++ = j;
          *leftovers_.value++ = value[p];
          ++rest.length;
          continue;
        }
        if (slot[h] < 0) {
          fits = count < mostBlocks;
          if (!fits) break;
          std::fill_n(blockValue + count * area, area, T{});
          blockColumn[count] = h;
          slot[h] = count++;
        }
        blockValue[slot[h] * area + Size{r} * Side + (j - h)] = value[p];
      }
      if (rest.length > 0) singleRows_.push_back(rest);
    }
    for (Index k = 0; k < count; ++k) slot[blockColumn[k]] = -1;
    if (!fits || count == 0) {
      singleRows_.resize(rowsBefore);
      return false;
    }
    if (singleRows_.size() > rowsBefore || !std::is_sorted(blockColumn, blockColumn + count)) {
      packed_.isInOrder_ = false;
    }
    blockRows_.push_back({first - top_, count, blockColumn, blockValue});
    blocks_.column += count;
    blocks_.value += count * area;
    return true;
  }

  template <class Columns>
  void addAllRuns(Columns& columns) {
    addRuns(blockRows_, side_, columns);
    addRuns(singleRows_, 1, columns);
  }

  template <class Columns>
  void addRuns(const RawArray<Row>& rows, int side, Columns& columns) {
    if (rows.empty()) return;
    const Size area = Size{side} * side;
    const Size total = sortByLength(rows);
    Offset* offset = extend(packed_.row_, static_cast<Size>(rows.size()), (a_.rows - top_) / side);
    auto* column = extend(columns, total, valuesLeft() / (Size{side_} * side_));
    T* value = extend(packed_.value_, total * area, valuesLeft());
    using Column = typename Columns::value_type;
    const Index left = left_;
    for (const Row *row = sorted_.data(), *end = row + rows.size(); row < end;) {
      const Index length = row->length;
      const Row* last = std::find_if(row, end, [&](const Row& r) { return r.length != length; });
      packed_.runs_.push_back(
          {length, static_cast<Offset>(last - row), static_cast<std::uint16_t>(side)});
      for (const Row* r = row; r < last; ++r) *offset++ = static_cast<Offset>(r->offset);
      for (; side == 1 && last - row >= interleaved; row += interleaved) {
        for (Index p = 0; p < length; ++p) {
          for (int k = 0; k < interleaved; ++k) {
            *column++ = static_cast<Column>(row[k].column[p] - left);
            *value++ = row[k].value[p];
          }
        }
      }
      for (; row < last; ++row) {
        for (Index p = 0; p < length; ++p) *column++ = static_cast<Column>(row->column[p] - left);
        value = std::copy_n(row->value, length * area, value);
      }
    }
  }

  /// Into sorted_, where very long rows just come last. Returns the sum of the lengths.
  Size sortByLength(const RawArray<Row>& rows) {
    constexpr Index longest = 255;
    std::array<Index, longest + 2> next{};
    Size total = 0;
    for (const Row& row : rows) {
      ++next[std::min(row.length, longest) + 1];
      total += row.length;
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    sorted_.resize(rows.size());
    for (const Row& row : rows) sorted_[next[std::min(row.length, longest)]++] = row;
    return total;
  }

  const Csr<T>& a_;
  PackedRows& packed_;
  int side_ = 1;
  /// The first unknown of the block that each belongs to, or −1.
  Array<Index> head_;
  /// For such a first unknown, its block's place in the row at hand, or −1.
  Array<Index> slot_;
  Index top_ = 0;
  Index left_ = 0;
  RawArray<Row> singleRows_;
  RawArray<Row> blockRows_;
  RawArray<Row> sorted_;
  Staging blocks_;
  Staging leftovers_;
};

template <class T>
PackedRows<T>::PackedRows(const Csr<T>& a, Part part, const Nodes& nodes)
    : cols_(a.cols), start_(a.start) {
  if (part == Part::strictlyLower) {
    for (Index i = 0; i < a.rows; ++i) {
      Index p = a.start[i];
      while (p < a.start[i + 1] && a.column[p] < i) ++p;
      start_[i + 1] = start_[i] + (p - a.start[i]);
    }
  }
  Packer(a, nodes, *this).packAll();
  trim(windows_, strips_, runs_, row_, narrow_, wide_, value_);
}

template <class T>
Index PackedRows<T>::firstWindowOf(int part, int parts) const {
  const auto workBefore = [&](const Window& window) {
    return Size{start_[window.top]} + window.top;
  };
  const Size share = workBefore(windows_.back()) * part / parts;
  const auto isBefore = [&](const Window& window) { return workBefore(window) < share; };
  const auto first = std::partition_point(windows_.begin(), windows_.end(), isBefore);
  return static_cast<Index>(first - windows_.begin());
}

template <class T>
Csr<T> PackedRows<T>::unpack() const {
  Csr<T> a(windows_.back().top, cols_);
  a.start = start_;
  a.column.resize(entries());
  a.value.resize(entries());
  Array<Index> nextInRow(start_);
  for (Index window = 0; window < windows(); ++window) {
    checkInterrupt();
    forEachIn(window, [next = nextInRow.data(), column = a.column.data(), value = a.value.data()](
                          Index i, Index j, T entry) {
      const Index p = next[i]++;
      column[p] = j;
      value[p] = entry;
    });
  }
  if (!isInOrder_) sortRows(a);
  return a;
}

template class PackedRows<double>;
template class PackedRows<Complex>;

}  // namespace skewsolve
