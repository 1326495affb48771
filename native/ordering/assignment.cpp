#include "ordering/assignment.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"
#include "ordering/symmetric_prices.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Column {
  double price = infinity;
  /// From the root of the current search; −∞ once it is known to lead to no free column.
  double distance = infinity;
  /// cᵢⱼ of its row.
  double cost = 0;
  Index row = none;
  /// The row that the search came from.
  Index reachedFrom = none;
};

class Assigner {
 public:
  Assigner(const Pattern& a, const RawArray<double>& cost)
      : a_(a), cost_(cost), column_(a.cols), columnOfRow_(a.rows, none) {}

  Assignment solve() {
    // A search scans only rows that are already assigned, so dense rows go last.
    Array<Index> waiting;
    Array<Index> dense;
    const Index limit = denseDegree(a_.rows);
    for (Index i = 0; i < a_.rows; ++i) (a_.rowLength(i) > limit ? dense : waiting).push_back(i);
    setPrices(waiting);
    const Array<double> startingPrices = prices();
    const bool easy = assignRows(waiting, 12 * passWork());
    if (!easy && !assignFromSymmetricPrices(waiting)) {
      estimatePricesByAuction(waiting);
      assignRows(waiting, std::numeric_limits<Size>::max());
    }
    for (const Index i : dense) augmentFrom(i);
    const bool complete = std::count(columnOfRow_.begin(), columnOfRow_.end(), none) == 0;
    if (!easy && complete) raisePricesTowards(startingPrices);
    return {std::move(columnOfRow_), prices()};
  }

  /// The columns that stay free must keep the highest price, so all prices start equal.
  Array<Index> solveWide() {
    for (Column& column : column_) column.price = 0;
    Array<Index> rows(a_.rows);
    std::iota(rows.begin(), rows.end(), 0);
    assignRows(std::move(rows), std::numeric_limits<Size>::max());
    return std::move(columnOfRow_);
  }

 private:
  Array<double> prices() const {
    Array<double> price(a_.cols);
    for (Index j = 0; j < a_.cols; ++j) price[j] = column_[j].price;
    return price;
  }

  double reducedCost(Index p) const { return cost_[p] - column_[a_.column[p]].price; }

  void countWork(Index row) {
    if ((work_ += 1 + a_.rowLength(row)) < nextCheck_) return;
    nextCheck_ = work_ + 65536;
    checkInterrupt();
  }

  /// The work of one pass over the matrix, or more for a small one, where nothing needs saving.
  Size passWork() const { return static_cast<Size>(a_.rows) + a_.entries() + 50000; }

  void unassignAll() {
    std::fill(columnOfRow_.begin(), columnOfRow_.end(), none);
    for (Column& column : column_) column = {column.price};
  }

  /// False if it gave up at the limit of work.
  bool assignRows(Array<Index> rows, Size workLimit) {
    unassignAll();
    assignCheaply(rows, true);
    assignCheaply(rows, false);
    for (const Index i : rows) {
      if (work_ > workLimit) return false;
      augmentFrom(i);
    }
    return true;
  }

  /// Under a uniform flow every search would cross the whole grid, to build up a steady slope in
  /// the prices. False, with the prices as they were, if that is not the trouble.
  bool assignFromSymmetricPrices(const Array<Index>& rows) {
    Array<double> other = symmetricPrices(a_, cost_);
    if (other.empty()) return false;
    const auto swapPrices = [&] {
      for (Index j = 0; j < a_.cols; ++j) std::swap(column_[j].price, other[j]);
    };
    swapPrices();
    if (assignRows(rows, work_ + 6 * passWork())) return true;
    swapPrices();
    return false;
  }

  /// With irregular costs the last searches each cover most of the matrix. Prices from an auction
  /// with a falling increment (Bertsekas 1988) keep them short. Any prices are valid, so each round
  /// may stop early, as it must if no full assignment exists.
  void estimatePricesByAuction(const Array<Index>& rows) {
    double total = 0;
    Size count = 0;
    for (const double cost : cost_) {
      if (cost == infinity) continue;
      total += cost;
      ++count;
    }
    double increment = std::exp2(std::round(std::log2(total / count))) / 4;
    for (int round = 0; round < 5 && increment > 0; ++round, increment /= 8) {
      unassignAll();
      Array<Index> bidders = rows;
      for (const Size limit = work_ + 15 * passWork(); !bidders.empty() && work_ < limit;) {
        std::size_t outbid = 0;
        for (const Index i : bidders) {
          if (const Index loser = bid(i, increment); loser != none) bidders[outbid++] = loser;
        }
        bidders.resize(outbid);
      }
    }
  }

  /// Row i takes its cheapest column and makes it just dearer than its second. Returns the loser.
  Index bid(Index i, double increment) {
    countWork(i);
    double least = infinity;
    double second = infinity;
    Index choice = none;
    for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
      const double reduced = reducedCost(p);
      second = std::min(second, std::max(reduced, least));
      choice = reduced < least ? a_.column[p] : choice;
      least = std::min(least, reduced);
    }
    if (choice == none) return none;
    column_[choice].price -= increment + (second < infinity ? second - least : 64 * increment);
    return std::exchange(column_[choice].row, i);
  }

  void assign(Index i, Index p) {
    columnOfRow_[i] = a_.column[p];
    column_[a_.column[p]].row = i;
    column_[a_.column[p]].cost = cost_[p];
  }

  void setPrices(const Array<Index>& rows) {
    for (const Index i : rows) {
      for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
        double& price = column_[a_.column[p]].price;
        price = std::min(price, cost_[p]);
      }
    }
    for (Column& column : column_) column.price = column.price == infinity ? 0 : column.price;
  }

  /// Gives each row a free column among its cheapest, and leaves in `rows` those that find none.
  void assignCheaply(Array<Index>& rows, bool diagonalOnly) {
    std::size_t left = 0;
    for (const Index i : rows) {
      countWork(i);
      double least = infinity;
      Index choice = none;
      for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
        const double reduced = reducedCost(p);
        if (reduced > least || reduced == infinity) continue;
        if (reduced < least) choice = none;
        least = reduced;
        const Index j = a_.column[p];
        if (choice == none && column_[j].row == none && (j == i || !diagonalOnly)) choice = p;
      }
      if (choice == none) {
        rows[left++] = i;
      } else {
        assign(i, choice);
      }
    }
    rows.resize(left);
  }

  /// Offers each column of row i the distance offset + cᵢⱼ − vⱼ.
  void scan(Index i, double offset) {
    countWork(i);
    for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
      const Index j = a_.column[p];
      Column& column = column_[j];
      const double distance = std::max(offset + (cost_[p] - column.price), frontier_);
      if (distance >= shortest_ || distance >= column.distance) continue;
      if (column.distance == infinity) touched_.push_back(j);
      column.distance = distance;
      column.reachedFrom = i;
      if (column.row == none) {
        shortest_ = distance;
        target_ = j;
      } else if (distance == frontier_) {
        level_.push_back(j);
      } else {
        heap_.emplace_back(distance, j);
        std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
      }
    }
  }

  /// Moves the frontier out to the nearest columns. False if none is nearer than the target.
  bool advance() {
    level_.clear();
    while (!heap_.empty() && heap_[0].first < shortest_) {
      const auto [distance, j] = heap_[0];
      if (!level_.empty() && distance > frontier_) break;
      std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
      heap_.pop_back();
      if (column_[j].distance < distance) continue;
      frontier_ = distance;
      level_.push_back(j);
    }
    return !level_.empty();
  }

  void beginSearch() {
    frontier_ = std::numeric_limits<double>::lowest();
    shortest_ = infinity;
    target_ = none;
    heap_.clear();
    touched_.clear();
  }

  /// Dijkstra's search for the nearest free column. Columns at one distance are taken breadth
  /// first, which keeps the paths short where costs tie.
  void search() {
    while (advance()) {
      for (std::size_t k = 0; k < level_.size() && shortest_ > frontier_; ++k) {
        const Column& column = column_[level_[k]];
        scan(column.row, frontier_ - (column.cost - column.price));
      }
    }
  }

  /// An auction spreads the prices widely. This finds the highest, up to the given ones, that still
  /// prove a complete assignment optimal, and so the mildest scaling.
  void raisePricesTowards(const Array<double>& ceiling) {
    beginSearch();
    for (Index j = 0; j < a_.cols; ++j) {
      heap_.emplace_back(column_[j].distance = ceiling[j] - column_[j].price, j);
    }
    std::make_heap(heap_.begin(), heap_.end(), std::greater<>());
    search();
    for (Column& column : column_) column.price += column.distance;
  }

  void augmentFrom(Index root) {
    beginSearch();
    scan(root, 0);
    search();
    for (const Index j : touched_) {
      Column& column = column_[j];
      if (target_ != none) column.price -= std::max(shortest_ - column.distance, 0.0);
      column.distance = target_ == none ? -infinity : infinity;
    }
    for (Index j = target_; j != none;) {
      const Index i = column_[j].reachedFrom;
      const Index p = positionOf(a_, i, j);
      j = columnOfRow_[i];
      assign(i, p);
    }
  }

  const Pattern& a_;
  const RawArray<double>& cost_;
  Array<Column> column_;
  Array<Index> columnOfRow_;
  Size work_ = 0;
  Size nextCheck_ = 0;

  double frontier_ = 0;
  double shortest_ = infinity;
  Index target_ = none;
  Array<std::pair<double, Index>> heap_;
  Array<Index> level_;
  Array<Index> touched_;
};

}  // namespace

Assignment cheapestAssignment(const Pattern& a, const RawArray<double>& cost) {
  return Assigner(a, cost).solve();
}

Array<Index> cheapestColumns(const Pattern& a, const RawArray<double>& cost) {
  return Assigner(a, cost).solveWide();
}

}  // namespace skewsolve
