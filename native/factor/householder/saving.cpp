// The parts of a QR factorization to and from sections.
#include "factor/multifrontal/saving.hpp"

#include <numeric>

#include "factor/householder/layers.hpp"
#include "factor/householder/stretching.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::householder {

void Stretching::save(SectionWriter& to) const {
  if (isNeeded()) to.lend("firstPiece", firstPiece_);
}

Stretching::Stretching(SectionReader& from, Index rows) {
  if (!from.isNext("firstPiece")) return;
  firstPiece_ = from.offsets("firstPiece", rows);
  from.require(std::adjacent_find(firstPiece_.begin(), firstPiece_.end()) == firstPiece_.end());
}

template <class T>
void Factors<T>::save(SectionWriter& to) const {
  multifrontal::saveTree(plan_->tree, to);
  to.lend("columnIndex", plan_->columnOrder);
  RawArray<Index> rows;
  RawArray<Index> counts;
  RawArray<Index> column;
  RawArray<Index> swap;
  RawArray<Index> length;
  RawArray<double> tau;
  for (const Front& front : fronts_) {
    rows.push_back(front.rows);
    counts.push_back(front.reflectors);
    std::for_each_n(front.reflector, front.reflectors, [&](const Reflector<T>& h) {
      column.push_back(h.column);
      swap.push_back(h.swap);
      length.push_back(h.length);
      tau.push_back(h.tau);
    });
  }
  to.add("frontRows", std::move(rows));
  to.add("reflectors", std::move(counts));
  to.add("H.column", std::move(column));
  to.add("H.swap", std::move(swap));
  to.add("H.length", std::move(length));
  to.add("H.tau", std::move(tau));
  to.begin<T>("H.tail");
  for (const Front& front : fronts_) {
    std::for_each_n(front.reflector, front.reflectors,
                    [&](const Reflector<T>& h) { to.borrow(h.tail, h.length); });
  }
  to.begin<T>("R");
  for (const Front& front : fronts_) to.borrow(front.r, front.rEnd - front.r);
  to.begin<Index>("slot");
  for (const Front& front : fronts_) to.borrow(front.slot, front.rows);
}

template <class T>
Factors<T>::Factors(SectionReader& from, Index rows, Index cols) : rows_(rows), stores_(1) {
  const auto plan = std::make_shared<Plan>();
  plan_ = plan;
  plan->tree = multifrontal::loadTree(from);
  from.require(plan->tree.labels() == cols);
  plan->columnOrder = from.permutation("columnIndex", cols);
  schedule_ = multifrontal::makeSchedule(plan->tree, threadCount());
  loadReflectors(from);
  loadRowsOfR(from);
  loadSlots(from);
}

template <class T>
void Factors<T>::loadReflectors(SectionReader& from) {
  const AssemblyTree& tree = plan_->tree;
  const Size limit = rows_ + Size{1};
  const Array<Index> rows = from.indices("frontRows", tree.fronts(), 0, limit);
  const Array<Index> counts = from.indices("reflectors", tree.fronts(), 0, limit);
  const Size total = std::accumulate(counts.begin(), counts.end(), Size{0});
  const Array<Index> column = from.indices("H.column", total, 0, cols());
  const Array<Index> swap = from.indices("H.swap", total, 0, limit);
  const Array<Index> length = from.indices("H.length", total, 0, limit);
  const RawArray<double> tau = from.scalars<double>("H.tau", total);
  const T* tail = stores_[0].tails.adopt(
      from.scalars<T>("H.tail", std::accumulate(length.begin(), length.end(), Size{0})));
  Reflector<T>* const reflectors = stores_[0].reflectors.adopt(RawArray<Reflector<T>>(total));
  Size k = 0;
  for (Index f = 0; f < tree.fronts(); ++f) {
    Front& front = fronts_.emplace_back(Front{rows[f], counts[f], 0, nullptr, reflectors + k});
    const Index width = tree.ownSize(f) + tree.borderSize(f);
    for (Index p = 0; p < front.reflectors; ++p, ++k) {
      from.require(length[k] < front.rows - p && swap[k] >= p && swap[k] < front.rows &&
                   column[k] < width && (p == 0 || column[k] > column[k - 1]));
      reflectors[k] = {std::exchange(tail, tail + length[k]), tau[k], length[k], swap[k],
                       column[k]};
      if (column[k] >= tree.ownSize(f)) continue;
      ++front.pivots;
      fill_ += width - column[k];
    }
    rank_ += front.pivots;
    tallest_ = std::max(tallest_, front.rows);
    widest_ = std::max(widest_, width);
  }
}

template <class T>
void Factors<T>::loadRowsOfR(SectionReader& from) {
  const AssemblyTree& tree = plan_->tree;
  const T* entry = stores_[0].r.adopt(from.scalars<T>("R", fill_));
  for (Index f = 0; f < tree.fronts(); ++f) {
    Front& front = fronts_[f];
    front.r = entry;
    for (Index p = 0; p < front.pivots; ++p) {
      entry += tree.ownSize(f) + tree.borderSize(f) - front.reflector[p].column;
    }
    front.rEnd = entry;
  }
}

/// A slot passes only up the tree, and no further once a row of R has taken it.
template <class T>
void Factors<T>::loadSlots(SectionReader& from) {
  const AssemblyTree& tree = plan_->tree;
  Size total = 0;
  for (const Front& front : fronts_) total += front.rows;
  const Index* slot = stores_[0].slots.adopt(from.take<Index>("slot", total));
  Array<Index> latestFront(rows_, none);
  slotOf_.assign(cols(), none);
  for (Index f = 0; f < tree.fronts(); ++f) {
    Front& front = fronts_[f];
    front.slot = slot;
    for (Index p = 0; p < front.rows; ++p, ++slot) {
      from.require(*slot >= 0 && *slot < rows_);
      const Index latest = std::exchange(latestFront[*slot], p < front.pivots ? tree.fronts() : f);
      from.require(latest == none || (latest >= tree.firstDescendant[f] && latest < f));
      if (p < front.pivots) slotOf_[tree.firstLabel[f] + front.reflector[p].column] = *slot;
    }
  }
}

// NOLINTBEGIN(misc-no-recursion): there are few layers
template <class T>
void LayeredFactors<T>::save(SectionWriter& to) const {
  if (heavy_) {
    to.lend("heavyRow", heavyRows_);
    heavy_->save(to);
  }
  last_.factors->save(to);
  to.lend("columnScale", last_.columnScale);
  to.number("rowSpread", rowSpread_);
  if (last_.nullBasis.cols > 0) to.matrix("N", last_.nullBasis);
}

template <class T>
LayeredFactors<T>::LayeredFactors(SectionReader& from, Index rows, Index cols, int depth) {
  constexpr int mostLayers = 64;
  if (from.isNext("heavyRow")) {
    heavyRows_ = from.indices("heavyRow", SectionReader::anyCount, 0, rows);
    from.require(depth < mostLayers &&
                 std::adjacent_find(heavyRows_.begin(), heavyRows_.end(), std::greater_equal{}) ==
                     heavyRows_.end());
    heavy_ = std::make_unique<LayeredFactors>(from, static_cast<Index>(heavyRows_.size()), cols,
                                              depth + 1);
  }
  last_.factors = std::make_unique<Factors<T>>(from, rows, cols);
  last_.columnScale = from.scales("columnScale", cols);
  rowSpread_ = from.number("rowSpread");
  if (from.isNext("N.rows")) last_.nullBasis = from.matrix<T>("N");
}
// NOLINTEND(misc-no-recursion)

template void Factors<double>::save(SectionWriter&) const;
template void Factors<Complex>::save(SectionWriter&) const;
template Factors<double>::Factors(SectionReader&, Index, Index);
template Factors<Complex>::Factors(SectionReader&, Index, Index);
template void LayeredFactors<double>::save(SectionWriter&) const;
template void LayeredFactors<Complex>::save(SectionWriter&) const;
template LayeredFactors<double>::LayeredFactors(SectionReader&, Index, Index, int);
template LayeredFactors<Complex>::LayeredFactors(SectionReader&, Index, Index, int);

}  // namespace skewsolve::householder
