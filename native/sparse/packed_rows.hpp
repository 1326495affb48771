// Sparse rows, rearranged for products. A few hundred consecutive rows form a window, whose columns
// take 16 bits if they lie close enough together. Its entries are held in three forms:
//
// - Strips: pieces of diagonals, where rows repeat one stencil. They need no index for each entry.
// - Blocks: the 2×2 or 3×3 couplings between the nodes of a mesh, with zeros in their holes.
// - Single entries. Their rows are sorted by length, so that no loop ends by surprise, and
//   interleaved four at a time (after Kreutzer, Hager, Wellein, Fehske and Bishop 2014).
#pragma once

#include "kernels/simd.hpp"
#include "sparse/nodes.hpp"

namespace skewsolve {

/// A's nodes, if it is large enough to repay the search.
inline Nodes nodesIfLarge(const Pattern& a) {
  constexpr Index fewestEntries = 20000;
  return a.entries() < fewestEntries ? Nodes{} : findNodes(a);
}

template <class T>
class PackedRows {
 public:
  enum class Part { whole, strictlyLower };
  /// A row, counted from the top of its window.
  using Offset = std::uint16_t;
  static constexpr int interleaved = 4;

  /// The entries (row + k, column + k) for k < count.
  struct Strip {
    Offset row;
    Offset count;
    Index column;
  };

  PackedRows(const Csr<T>& a, Part part, const Nodes& nodes);

  Index entries() const { return start_.back(); }
  Size bytes() const {
    return bytesOf(start_, windows_, strips_, runs_, row_, narrow_, wide_, value_);
  }

  Index windows() const { return static_cast<Index>(windows_.size()) - 1; }
  /// A window has the rows from its top to that of the next, and no column before its left.
  Index top(Index window) const { return windows_[window].top; }
  Index left(Index window) const { return windows_[window].left; }
  /// The first window of a part, such that the parts hold about equal numbers of rows plus entries.
  Index firstWindowOf(int part, int parts) const;

  /// The entries again, in sorted rows.
  Csr<T> unpack() const;

  /// Calls visit(i, j, entry) on the entries of a window.
  template <class Visit>
  void forEachIn(Index window, const Visit& visit) const {
    walk(window, EntryVisitor<Visit>{top(window), left(window), visit});
  }

  /// Shows a window to visitor.strip, visitor.blocks<side> and visitor.rows<count>, with its rows
  /// and columns counted from its corner. A block's values go by rows.
  template <class Visitor>
  SKEWSOLVE_INLINE void walk(Index index, const Visitor& visitor) const {
    const Window& window = windows_[index];
    const T* value = value_.data() + window.value;
    for (Index k = window.strip, end = windows_[index + 1].strip; k < end; ++k) {
      visitor.strip(strips_[k], value);
      value += strips_[k].count;
    }
    if (window.isNarrow) {
      walkRuns(index, narrow_.data() + window.column, value, visitor);
    } else {
      walkRuns(index, wide_.data() + window.column, value, visitor);
    }
  }

 private:
  class Packer;

  /// So many rows of one length, in blocks of this side, which is 1 for single entries.
  struct Run {
    Index length;
    Offset count;
    std::uint16_t side;
  };

  /// Its corner, and where it begins in each array.
  struct Window {
    Index top;
    Index left;
    bool isNarrow;
    Index strip;
    Index run;
    Size row;
    Size column;
    Size value;
  };

  template <class Visit>
  struct EntryVisitor {
    Index top;
    Index left;
    const Visit& visit;

    void strip(Strip strip, const T* value) const {
      for (Index k = 0; k < strip.count; ++k) {
        visit(top + strip.row + k, left + strip.column + k, value[k]);
      }
    }
    template <int Side, class Column>
    void blocks(const Offset* row, Index length, const Column* column, const T* value) const {
      for (Size p = 0; p < length; ++p) {
        for (int k = 0; k < Side * Side; ++k) {
          const T entry = value[p * Side * Side + k];
          if (entry != T{}) visit(top + *row + k / Side, left + column[p] + k % Side, entry);
        }
      }
    }
    template <int Count, class Column>
    void rows(const Offset* row, Index length, const Column* column, const T* value) const {
      for (Size p = 0; p < Size{length} * Count; p += Count) {
        for (int k = 0; k < Count; ++k) visit(top + row[k], left + column[p + k], value[p + k]);
      }
    }
  };

  template <class Column, class Visitor>
  SKEWSOLVE_INLINE void walkRuns(Index index, const Column* column, const T* value,
                                 const Visitor& visitor) const {
    const Offset* row = row_.data() + windows_[index].row;
    for (Index k = windows_[index].run, end = windows_[index + 1].run; k < end; ++k) {
      const Run run = runs_[k];
      const Offset* last = row + run.count;
      const auto pass = [&](Size rows, Size valuesInEach) SKEWSOLVE_KERNEL {
        row += rows;
        column += rows * run.length;
        value += rows * run.length * valuesInEach;
      };
      if (run.side == 1) {
        for (; last - row >= interleaved; pass(interleaved, 1)) {
          visitor.template rows<interleaved>(row, run.length, column, value);
        }
        for (; row < last; pass(1, 1)) visitor.template rows<1>(row, run.length, column, value);
      } else if constexpr (!isComplex<T>) {
        for (; row < last; pass(1, Size{run.side} * run.side)) {
          run.side == 2 ? visitor.template blocks<2>(row, run.length, column, value)
                        : visitor.template blocks<3>(row, run.length, column, value);
        }
      }
    }
  }

  Index cols_;
  /// As in CSR. Products do not read it.
  Array<Index> start_;
  /// One more marks the end.
  Array<Window> windows_;
  Array<Strip> strips_;
  Array<Run> runs_;
  RawArray<Offset> row_;
  RawArray<std::uint16_t> narrow_;
  RawArray<Index> wide_;
  RawArray<T> value_;
  /// Whether a walk meets the entries of each row from left to right.
  bool isInOrder_ = true;
};

}  // namespace skewsolve
