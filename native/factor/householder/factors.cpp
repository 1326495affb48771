#include "factor/householder/factors.hpp"

#include "base/interrupt.hpp"
#include "kernels/dense_block.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::householder {
namespace {

constexpr double nearOverflow = 0x1p400;

/// The rows that a front passes to its parent, each from its first entry on.
template <class T>
struct Contribution {
  RawArray<T> values;
  RawArray<double> variance;
};

}  // namespace

/// Factors the fronts of one task.
template <class T>
class Factors<T>::Builder {
 public:
  struct Input {
    const Csr<T>& a;
    const NoiseModel& noise;
    const Permutation& labelOf;
    std::vector<Contribution<T>>& contributions;
  };

  Builder(Factors& factors, const Input& input, Store& store)
      : factors_(factors),
        plan_(*factors.plan_),
        tree_(plan_.tree),
        input_(input),
        store_(store),
        isGraded_(!input.noise.variance.empty()),
        place_(tree_.labels()) {}

  void factor(Index f) {
    checkInterrupt();
    const Index cols = placeLabels(tree_, f, place_.data());
    if (countRows(f, cols) == 0) return;
    assemble(f, cols);
    noise_.resize(cols);
    for (Index j = 0; j < cols; ++j) {
      const Index own = tree_.ownSize(f);
      const Index label = j < own ? tree_.firstLabel[f] + j : tree_.border(f)[j - own];
      noise_[j] = input_.noise.columns[plan_.columnOrder[label]];
      // Only its own front sees all that is left of a column.
      if (j >= own) noise_[j].tolerance = isGraded_ ? input_.noise.tolerance : 0;
    }
    reflectors_.clear();
    matrix_.factor(noise_.data(), store_.tails, reflectors_);
    keep(f, cols);
  }

 private:
  /// Calls visit(p, k) for each row p that a child passes on, which begins at its border's
  /// k-th label.
  template <class Visit>
  void forEachPassedRow(Index child, const Visit& visit) const {
    const Front& from = factors_.fronts_[child];
    for (Index p = from.pivots; p < from.reflectors; ++p) {
      visit(p, from.reflector[p].column - tree_.ownSize(child));
    }
  }

  Index countRows(Index f, Index cols) {
    next_.assign(cols, 0);
    for (Index k = plan_.firstRow[f]; k < plan_.firstRow[f + 1]; ++k) {
      ++next_[place_[plan_.leadingLabel[plan_.rowOrder[k]]]];
    }
    tree_.forEachChild(f, [&](Index child) {
      forEachPassedRow(child,
                       [&](Index /*p*/, Index k) { ++next_[place_[tree_.border(child)[k]]]; });
    });
    stair_.resize(cols);
    Index rows = 0;
    for (Index j = 0; j < cols; ++j) stair_[j] = rows += std::exchange(next_[j], rows);
    return rows;
  }

  void assemble(Index f, Index cols) {
    Front& front = factors_.fronts_[f];
    front.rows = stair_.back();
    Index* const slot = store_.slots.take(front.rows);
    front.slot = slot;
    if (isGraded_) variance_.resize(front.rows);
    matrix_.reset(cols, stair_.data(), isGraded_ ? variance_.data() : nullptr);

    const Csr<T>& a = input_.a;
    for (Index k = plan_.firstRow[f]; k < plan_.firstRow[f + 1]; ++k) {
      const Index source = plan_.rowOrder[k];
      const Index i = next_[place_[plan_.leadingLabel[source]]]++;
      slot[i] = source;
      if (isGraded_) variance_[i] = input_.noise.variance[source];
      T* const row = matrix_.row(i);
      for (Index at = a.start[source]; at < a.start[source + 1]; ++at) {
        row[matrix_.offset(place_[input_.labelOf[a.column[at]]])] = a.value[at];
      }
    }
    tree_.forEachChild(f, [&](Index child) {
      const Contribution<T> passed = std::move(input_.contributions[child]);
      const Front& from = factors_.fronts_[child];
      const Index* border = tree_.border(child);
      const Index width = tree_.borderSize(child);
      offset_.resize(width);
      for (Index k = 0; k < width; ++k) offset_[k] = matrix_.offset(place_[border[k]]);
      const Size* offset = offset_.data();
      const T* value = passed.values.data();
      forEachPassedRow(child, [&](Index p, Index first) {
        const Index i = next_[place_[border[first]]]++;
        slot[i] = from.slot[p];
        if (isGraded_) variance_[i] = passed.variance[p - from.pivots];
        T* const row = matrix_.row(i);
        for (Index k = first; k < width; ++k) row[offset[k]] = *value++;
      });
    });
  }

  void keep(Index f, Index cols) {
    Front& front = factors_.fronts_[f];
    front.reflectors = static_cast<Index>(reflectors_.size());
    Reflector<T>* const kept = store_.reflectors.take(front.reflectors);
    std::copy(reflectors_.begin(), reflectors_.end(), kept);
    front.reflector = kept;
    Size entries = 0;
    Size passedEntries = 0;
    for (const Reflector<T>& reflector : reflectors_) {
      const bool isOwn = reflector.column < tree_.ownSize(f);
      (isOwn ? entries : passedEntries) += cols - reflector.column;
      if (isOwn) ++front.pivots;
    }

    T* to = store_.r.take(entries);
    front.r = to;
    front.rEnd = to + entries;
    Contribution<T>& passed = input_.contributions[f];
    passed.values.resize(passedEntries);
    for (Index p = 0; p < front.reflectors; ++p) {
      if (p == front.pivots) to = passed.values.data();
      matrix_.copyRow(p, kept[p].column, to);
      to += cols - kept[p].column;
      if (p >= front.pivots) continue;
      const Index label = tree_.firstLabel[f] + kept[p].column;
      factors_.slotOf_[label] = front.slot[p];
      if (isGraded_) factors_.rowSize_[label] = std::sqrt(variance_[p]);
    }
    if (isGraded_) {
      passed.variance.assign(variance_.begin() + front.pivots,
                             variance_.begin() + front.reflectors);
    }
  }

  Factors& factors_;
  const Plan& plan_;
  const AssemblyTree& tree_;
  const Input& input_;
  Store& store_;
  bool isGraded_;
  RawArray<Index> place_;
  /// For each column, the next free row among those that begin there.
  Array<Index> next_;
  Array<Index> stair_;
  Array<Size> offset_;
  Array<double> variance_;
  Array<ColumnNoise> noise_;
  Array<Reflector<T>> reflectors_;
  FrontalMatrix<T> matrix_;
};

template <class T>
Factors<T>::Factors(const Csr<T>& a, std::shared_ptr<const Plan> plan, const NoiseModel& noise)
    : plan_(std::move(plan)),
      schedule_(multifrontal::makeSchedule(plan_->tree, threadCount())),
      rows_(a.rows),
      fronts_(plan_->tree.fronts()),
      stores_(schedule_.tasks.size()),
      slotOf_(a.cols, none),
      rowSize_(noise.variance.empty() ? 0 : a.cols) {
  const AssemblyTree& tree = plan_->tree;
  requireMemory(plan_->prediction.peakBytes * widthOf(fieldOf<T>), "The QR factorization");
  const Permutation labelOf = inverse(plan_->columnOrder);
  std::vector<Contribution<T>> contributions(tree.fronts());
  const typename Builder::Input input{a, noise, labelOf, contributions};
  schedule_.run(multifrontal::Toward::roots, [&](Index task) {
    Builder builder(*this, input, stores_[task]);
    for (const Index f : schedule_.tasks[task].fronts) builder.factor(f);
  });

  for (Index f = 0; f < tree.fronts(); ++f) {
    rank_ += fronts_[f].pivots;
    fill_ += fronts_[f].rEnd - fronts_[f].r;
    tallest_ = std::max(tallest_, fronts_[f].rows);
    widest_ = std::max(widest_, tree.ownSize(f) + tree.borderSize(f));
  }
}

template <class T>
Size Factors<T>::bytes() const {
  Size total = bytesOf(fronts_, slotOf_, rowSize_);
  for (const Store& store : stores_) {
    total += store.tails.bytes() + store.r.bytes() + store.slots.bytes() + store.reflectors.bytes();
  }
  return total;
}

template <class T>
void Factors<T>::reflect(const Array<Index>& fronts, Operation op, T* c) const {
  Scratch<T> scratch(tallest_);
  T* const local = scratch.data();
  const bool forward = op == Operation::adjoint;
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int w = decltype(lanes)::value;
    for (std::size_t k = 0; k < fronts.size(); ++k) {
      const Front& front = fronts_[fronts[forward ? k : fronts.size() - 1 - k]];
      for (Index i = 0; i < front.rows; ++i) local[i] = c[front.slot[i]];
      for (Index step = 0; step < front.reflectors; ++step) {
        const Index p = forward ? step : front.reflectors - 1 - step;
        const Reflector<T>& h = front.reflector[p];
        if (forward) std::swap(local[p], local[h.swap]);
        const T weight = h.tau * (local[p] + dotOf<w, true>(h.tail, local + p + 1, h.length));
        local[p] -= weight;
        subtractMultiple<w, false>(local + p + 1, weight, h.tail, h.length);
        if (!forward) std::swap(local[p], local[h.swap]);
      }
      for (Index i = 0; i < front.rows; ++i) c[front.slot[i]] = local[i];
    }
  });
}

template <class T>
void Factors<T>::applyQ(Operation op, T* c) const {
  using multifrontal::Toward;
  schedule_.run(op == Operation::plain ? Toward::leaves : Toward::roots,
                [&](Index task) { reflect(schedule_.tasks[task].fronts, op, c); });
}

template <class T>
Index Factors<T>::gather(Index f, const T* x, T* local) const {
  const AssemblyTree& tree = plan_->tree;
  T* const rest = std::copy_n(x + tree.firstLabel[f], tree.ownSize(f), local);
  const Index* border = tree.border(f);
  for (Index k = 0; k < tree.borderSize(f); ++k) rest[k] = x[border[k]];
  return tree.ownSize(f) + tree.borderSize(f);
}

template <class T>
bool Factors<T>::solve(Operation op, T* x, bool guarded) const {
  const AssemblyTree& tree = plan_->tree;
  Scratch<T> scratch(widest_);
  T* const local = scratch.data();
  const auto clearDependent = [&] {
    for (Index label = 0; rank_ < cols() && label < cols(); ++label) {
      if (slotOf_[label] == none) x[label] = 0;
    }
  };
  bool wasScaled = false;
  const auto scaleDown = [&](Index width) {
    for (Index label = 0; label < cols(); ++label) x[label] /= nearOverflow;
    for (Index j = 0; j < width; ++j) local[j] /= nearOverflow;
    wasScaled = true;
  };

  clearDependent();
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int w = decltype(lanes)::value;
    const bool forward = op == Operation::adjoint;
    for (Index k = 0; k < tree.fronts(); ++k) {
      const Index f = forward ? k : tree.fronts() - 1 - k;
      const Front& front = fronts_[f];
      const Index width = gather(f, x, local);
      const T* row = forward ? front.r : front.rEnd;
      for (Index step = 0; step < front.pivots; ++step) {
        const Index j = front.reflector[forward ? step : front.pivots - 1 - step].column;
        const Index rest = width - j - 1;
        if (forward) {
          local[j] /= conj(row[0]);
          subtractMultiple<w, true>(local + j + 1, local[j], row + 1, rest);
          row += rest + 1;
        } else {
          row -= rest + 1;
          local[j] = (local[j] - dotOf<w, false>(row + 1, local + j + 1, rest)) / row[0];
        }
        if (guarded && largestPart(local[j]) > nearOverflow) scaleDown(width);
      }
      const Index own = tree.ownSize(f);
      std::copy_n(local, own, x + tree.firstLabel[f]);
      for (Index j = own; forward && j < width; ++j) x[tree.border(f)[j - own]] = local[j];
    }
  });
  clearDependent();
  return wasScaled;
}

template <class T>
Csr<T> Factors<T>::explicitR() const {
  const AssemblyTree& tree = plan_->tree;
  Csr<T> r(cols(), cols(), fill_);
  for (Index f = 0; f < tree.fronts(); ++f) {
    const T* entry = fronts_[f].r;
    const auto append = [&](Index label) {
      if (*entry != T(0)) r.append(label, *entry);
      ++entry;
    };
    for (Index label = tree.firstLabel[f]; label < tree.firstLabel[f + 1]; ++label) {
      if (slotOf_[label] != none) {
        for (Index k = label; k < tree.firstLabel[f + 1]; ++k) append(k);
        std::for_each(tree.border(f), tree.border(f + 1), append);
      }
      r.endRow();
    }
  }
  return r;
}

template <class T>
Csr<T> Factors<T>::nullVectors(const NoiseModel& noise) const {
  const AssemblyTree& tree = plan_->tree;
  Csr<T> vectors(cols() - rank_, cols());
  Array<T> x(cols(), T(0));
  RawArray<T> local(widest_);
  Array<Index> pending;
  // A subtree whose border holds only zeros has only zeros, so each vector costs what it touches.
  const auto substitute = [&](Index f, double gauge) {
    const Front& front = fronts_[f];
    const Index width = gather(f, x.data(), local.data());
    Index end = width;
    while (end > 0 && local[end - 1] == T(0)) --end;
    if (end == 0) return;
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      const T* row = front.rEnd;
      for (Index p = front.pivots - 1; p >= 0; --p) {
        const Index j = front.reflector[p].column;
        row -= width - j;
        if (j >= end) continue;
        const T sum = dotOf<decltype(lanes)::value, false>(row + 1, &local[j] + 1, end - j - 1);
        const Index label = tree.firstLabel[f] + j;
        const double level = rowSize_.empty() ? 1 : std::min(1.0, gauge * rowSize_[label]);
        if (largestPart(sum) <= droppedShare * noise.tolerance * level) continue;
        x[label] = local[j] = -sum / row[0];
        vectors.append(label, local[j]);
      }
    });
    tree.forEachChild(f, [&](Index child) { pending.push_back(child); });
  };
  for (Index label = 0, f = 0; label < cols(); ++label) {
    if (label == tree.firstLabel[f + 1]) ++f;
    if (slotOf_[label] != none) continue;
    checkInterrupt();
    vectors.append(label, x[label] = 1);
    for (pending.push_back(f); !pending.empty();) {
      const Index next = pending.back();
      pending.pop_back();
      substitute(next, noise.columns[plan_->columnOrder[label]].gauge);
    }
    const Index begin = vectors.entries();
    vectors.endRow();
    for (Index at = begin; at < vectors.entries(); ++at) x[vectors.column[at]] = 0;
  }
  return vectors;
}

template class Factors<double>;
template class Factors<Complex>;

}  // namespace skewsolve::householder
