#include "factor/householder/layers.hpp"

#include "kernels/dense_block.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::householder {
namespace {

/// Up to this spread of all the rows, refinement repairs the harm at less cost.
constexpr double refinableSpread = 1e6;
/// A residual spoils the rows that are ρ times as light by about ε·ρ². This is the ρ of one layer.
constexpr double layerSpread = 100;
/// Rows that are lighter still than this share of the heaviest all go into the lightest layer.
constexpr double widestSpread = 1e32;

template <class T>
void appendRow(Csr<T>& to, const Csr<T>& from, Index row) {
  for (Index at = from.start[row]; at < from.start[row + 1]; ++at) {
    to.append(from.column[at], from.value[at]);
  }
  to.endRow();
}

}  // namespace

// NOLINTBEGIN(misc-no-recursion): each layer leaves out a range of weights, and there are few
template <class T>
LayeredFactors<T>::LayeredFactors(const Csr<T>& a, const std::shared_ptr<const Plan>& plan,
                                  Index unknowns, Rank rank) {
  Array<double> size(a.rows);
  double lightest = std::numeric_limits<double>::infinity();
  double heaviest = 0;
  for (Index i = 0; i < a.rows; ++i) {
    if (a.rowLength(i) == 0) continue;
    size[i] = largestPart(a.value.data(), a.start[i], a.start[i + 1]);
    lightest = std::min(lightest, size[i]);
    heaviest = std::max(heaviest, size[i]);
  }
  rowSpread_ = std::max(1.0, heaviest / lightest);
  if (rank != Rank::full && rowSpread_ > (rank == Rank::rangeOnly ? likeSpread : refinableSpread)) {
    const double cut = std::max(layerSpread * lightest, heaviest / widestSpread);
    for (Index i = 0; i < a.rows; ++i) {
      if (size[i] > cut) heavyRows_.push_back(i);
    }
    factorHeavyRows(a, plan->columnOrder, unknowns);
  }
  if (!heavy_) {
    last_ = revealRank(a, plan, unknowns, rank);
    return;
  }
  const Csr<T> reduced = withHeavyRowsReduced(a);
  last_ = revealRank(reduced, std::make_shared<Plan>(makePlan(reduced, plan->columnOrder)),
                     unknowns, rank);
}

template <class T>
void LayeredFactors<T>::factorHeavyRows(const Csr<T>& a, const Permutation& order, Index unknowns) {
  Csr<T> part(static_cast<Index>(heavyRows_.size()), a.cols);
  for (const Index i : heavyRows_) appendRow(part, a, i);
  const auto plan = std::make_shared<Plan>(makePlan(part, order));
  heavy_ = std::make_unique<LayeredFactors>(part, plan, unknowns, Rank::rangeOnly);
  if (heavy_->last().factors->rank() == part.rows) heavy_.reset();
}

template <class T>
Csr<T> LayeredFactors<T>::withHeavyRowsReduced(const Csr<T>& a) const {
  const RevealedFactors<T>& found = heavy_->last();
  const Factors<T>& factors = *found.factors;
  Csr<T> r = factors.explicitR();
  for (Index at = 0; at < r.entries(); ++at) {
    r.column[at] = factors.plan().columnOrder[r.column[at]];
    r.value[at] /= found.columnScale[r.column[at]];
  }
  Array<Index> replacement(a.rows, none);
  for (Index label = 0; label < a.cols; ++label) {
    if (factors.slotOf(label) != none) replacement[heavyRows_[factors.slotOf(label)]] = label;
  }
  Csr<T> reduced(a.rows, a.cols, a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    if (replacement[i] != none) {
      appendRow(reduced, r, replacement[i]);
    } else if (std::binary_search(heavyRows_.begin(), heavyRows_.end(), i)) {
      reduced.endRow();
    } else {
      appendRow(reduced, a, i);
    }
  }
  sortRows(reduced);
  return reduced;
}

template <class T>
void LayeredFactors<T>::applyQ(Operation op, T* c) const {
  if (op == Operation::plain) last_.factors->applyQ(op, c);
  if (heavy_) {
    Scratch<T> part(heavyRows_.size());
    for (std::size_t k = 0; k < heavyRows_.size(); ++k) part[k] = c[heavyRows_[k]];
    heavy_->applyQ(op, part.data());
    for (std::size_t k = 0; k < heavyRows_.size(); ++k) c[heavyRows_[k]] = part[k];
  }
  if (op == Operation::adjoint) last_.factors->applyQ(op, c);
}

template <class T>
Size LayeredFactors<T>::bytes() const {
  return last_.factors->bytes() + last_.nullBasis.bytes() + bytesOf(last_.columnScale, heavyRows_) +
         (heavy_ ? heavy_->bytes() : 0);
}
// NOLINTEND(misc-no-recursion)

template class LayeredFactors<double>;
template class LayeredFactors<Complex>;

}  // namespace skewsolve::householder
