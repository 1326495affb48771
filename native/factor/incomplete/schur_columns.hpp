// Columns of the Schur complement, formed on demand from the columns of L (Li, Saad and Chow 2003),
// for an elimination whose tasks run at once. Everything is indexed by label, and a label's data is
// touched only by the task that holds it.
#pragma once

#include <array>
#include <vector>

#include "factor/incomplete/stages.hpp"
#include "factor/incomplete/term_link.hpp"
#include "sparse/accumulator.hpp"

namespace skewsolve::incomplete {

/// A column of L, with its column of D.
template <class T>
struct FactorColumn {
  /// Those before `live` are in rows that have been eliminated. The others rise.
  Index* row = nullptr;
  T* value = nullptr;
  Index live = 0;
  Index length = 0;
  std::uint32_t reads = 0;
  /// The other label of a pivot of order 2, and the entry of D in that row.
  Index partner = none;
  T coupling{};
  T diagonal{};
};

/// What the tasks share.
template <class T>
struct SharedFactor {
  SharedFactor(const Csr<T>& matrix, Mirror rule)
      : a(matrix),
        mirror(rule),
        columns(a.rows),
        growth(a.rows),
        firstTerm(a.rows, none),
        eliminated(a.rows) {}

  const Csr<T>& a;
  Mirror mirror;
  Array<FactorColumn<T>> columns;
  /// The solution of L·x = e for a vector e of units that is chosen to make x large (Cline, Moler,
  /// Stewart and Wilkinson 1979). Before a label is eliminated, the sum over its row so far.
  Array<T> growth;
  Array<Index> firstTerm;
  Array<std::uint8_t> eliminated;
};

/// The work space of one thread, and the columns of L that it has made.
template <class T>
class SchurColumns {
 public:
  /// So many columns can be prepared at once.
  static constexpr Index batch = 32;

  explicit SchurColumns(SharedFactor<T>& factor) : factor_(factor) {}

  /// Begins a task that holds the labels below `end`, of which `waiting` come from earlier tasks.
  void begin(Index end, const Array<Index>& waiting);
  /// Lets a column of L act on the labels of this task. The two of a pair must follow each other.
  void announce(Index source);
  /// Whether the column has entries in rows that are still to be eliminated.
  bool isLive(Index source);
  /// The labels below this have all been tried as pivots.
  void advanceTo(Index frontier) { frontier_ = frontier; }

  /// Sums what is known of these columns in shared passes over L, if there is enough to share.
  void prepare(const Index* labels, Index count);
  /// `entries` may also list eliminated rows, with values that mean nothing.
  void build(Accumulator<T>& entries, Index label);

  /// Eliminates a label and returns its column of L, with room for so many entries.
  FactorColumn<T>& retire(Index label, Index length);
  /// The multiplications so far, as a measure of work.
  double work() const { return work_; }
  /// The part of that which was shared among threads, less its longest shares.
  double sharedWork() const { return sharedWork_; }

 private:
  using Terms = TermLink<T>;

  static constexpr Index lanes = 8;
  struct Lanes {
    T lane[lanes];
  };
  /// Sparse rows of eight numbers.
  struct Panel {
    Array<Index> slot;
    RawArray<Index> label;
    RawArray<Lanes> row;

    Lanes& at(Index key);
    void forgetSlots();
  };
  /// Eight columns, summed up to the links at which their lists began.
  struct Group {
    Index count = 0;
    Index label[lanes];
    Index link[lanes];
    Panel coefficients;
    Panel sums;
    double work = 0;
  };

  void addTerm(Index label, Index source, T coefficient);
  void openLink(Index label);
  void compact(FactorColumn<T>& column) const;
  void trim(FactorColumn<T>& column) const;
  void gather(Group& group);
  void sum(Group& group) const;

  SharedFactor<T>& factor_;
  Index end_ = 0;
  Index frontier_ = 0;
  RawArray<Terms> terms_;
  Index freeTerm_ = none;
  std::array<Group, batch / lanes> groups_;
  bool prepared_ = false;
  /// Blocks that never move, of which the last has `room_` entries left.
  std::vector<RawArray<Index>> rowBlocks_;
  std::vector<RawArray<T>> valueBlocks_;
  Size room_ = 0;
  Size stored_ = 0;
  double work_ = 0;
  double sharedWork_ = 0;
};

}  // namespace skewsolve::incomplete
