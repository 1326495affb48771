#include "ordering/strong_pairs.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;
/// The least size of a strong entry. A few rows may have to settle for the second.
constexpr double strengths[] = {1.0 / 8, 1.0 / 64};
constexpr Size mostPasses = 24;

class Matcher {
 public:
  Matcher(Index rows, bool symmetric)
      : symmetric_(symmetric), partner_(rows), hasDiagonal_(rows), reachedFrom_(rows, none) {
    std::iota(partner_.begin(), partner_.end(), 0);
  }

  /// Takes the entries of at least this size as the edges.
  template <class T>
  void admit(const Csr<T>& a, const Scaling& scaling, double least) {
    const Array<double>& columnScale = symmetric_ ? scaling.rowScale : scaling.columnScale;
    strong_.rows = strong_.cols = a.rows;
    strong_.start.resize(a.rows + Size{1});
    strong_.column.resize(a.entries() + Size{1});
    Index end = 0;
    for (Index i = 0; i < a.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        const Index j = a.column[p];
        const bool large = magnitude(a.value[p]) * scaling.rowScale[i] * columnScale[j] >= least;
        if (j == i) hasDiagonal_[i] = large;
        strong_.column[end] = j;
        end += large && j != i;
      }
      strong_.start[i + 1] = end;
    }
    workLeft_ = mostPasses * a.entries();
  }

  /// Returns how many rows are still without a pivot, or stops at the first beyond `tolerated`.
  Index matchAll(Index tolerated) {
    for (Index i = 0; i < strong_.rows; ++i) {
      for (Index p = strong_.start[i]; p < strong_.start[i + 1] && isWaiting(i); ++p) {
        const Index j = strong_.column[p];
        if (partner_[j] == j && isMutual(i, j)) std::swap(partner_[i], partner_[j]);
      }
    }
    Index failures = 0;
    for (Index i = 0; i < strong_.rows && failures <= tolerated; ++i) {
      if (isWaiting(i) && !augmentFrom(i)) ++failures;
    }
    Index waiting = 0;
    for (Index i = 0; i < strong_.rows; ++i) waiting += isWaiting(i);
    return waiting;
  }

  /// Whether the latest search, which failed, met an odd cycle. Going round it matches as many
  /// rows to columns as it has, and so the root too can be given a column.
  bool metOddCycle() const { return metOddCycle_; }

  Array<Index> partners() && { return std::move(partner_); }

 private:
  bool isWaiting(Index i) const { return partner_[i] == i && !hasDiagonal_[i]; }
  bool isMutual(Index i, Index j) const { return symmetric_ || positionOf(strong_, j, i) >= 0; }

  /// A breadth-first search along alternating paths. It does not shrink odd cycles, and so may miss
  /// a path, which a search from the other end then seldom does.
  bool augmentFrom(Index root) {
    queue_.assign(1, root);
    reachedFrom_[root] = root;
    metOddCycle_ = false;
    bool found = false;
    for (std::size_t k = 0; k < queue_.size() && !found && workLeft_ > 0; ++k) {
      if (++scanned_ % 8192 == 0) checkInterrupt();
      prefetchRows(strong_, queue_.data(), static_cast<Size>(k), static_cast<Size>(queue_.size()));
      workLeft_ -= strong_.rowLength(queue_[k]);
      found = scan(queue_[k]);
    }
    for (const Index i : queue_) reachedFrom_[i] = none;
    return found;
  }

  /// Row i has lost its partner, or is the root. It takes a neighbour, whose partner must then look
  /// further unless it can stand alone.
  bool scan(Index i) {
    for (Index p = strong_.start[i]; p < strong_.start[i + 1]; ++p) {
      const Index j = strong_.column[p];
      const Index next = partner_[j];
      if (reachedFrom_[j] != none) {
        metOddCycle_ = true;
        continue;
      }
      if (reachedFrom_[next] != none || !isMutual(i, j)) continue;
      if (next == j || hasDiagonal_[next]) {
        partner_[next] = next;
        exchangeAlongPath(i, j);
        return true;
      }
      reachedFrom_[next] = i;
      queue_.push_back(next);
    }
    return false;
  }

  void exchangeAlongPath(Index i, Index j) {
    for (;; i = reachedFrom_[i]) {
      partner_[j] = i;
      j = std::exchange(partner_[i], j);
      if (j == i) return;
    }
  }

  bool symmetric_;
  Pattern strong_;
  Array<Index> partner_;
  Array<std::uint8_t> hasDiagonal_;
  /// For a row in the queue, the row that would take its partner.
  Array<Index> reachedFrom_;
  Array<Index> queue_;
  Size workLeft_ = 0;
  Size scanned_ = 0;
  bool metOddCycle_ = false;
};

}  // namespace

template <class T>
std::optional<Array<Index>> strongPairs(const Csr<T>& a, const Scaling& scaling, bool symmetric) {
  Matcher matcher(a.rows, symmetric);
  const Index few = 2 + a.rows / 256;
  for (const double least : strengths) {
    matcher.admit(a, scaling, least);
    const Index waiting = matcher.matchAll(few);
    const bool oddOneOut = waiting == 1 && symmetric && a.rows % 2 == 1;
    if (waiting == 0 || (oddOneOut && matcher.matchAll(1) <= 1 && matcher.metOddCycle())) {
      return std::move(matcher).partners();
    }
    if (waiting > few) break;
  }
  return std::nullopt;
}

template std::optional<Array<Index>> strongPairs(const Csr<double>&, const Scaling&, bool);
template std::optional<Array<Index>> strongPairs(const Csr<Complex>&, const Scaling&, bool);

}  // namespace skewsolve
