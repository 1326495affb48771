#include "factor/incomplete/schur_columns.hpp"

#include "base/prefetch.hpp"
#include "kernels/simd.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::incomplete {

template <class T>
void SchurColumns<T>::begin(Index end, const Array<Index>& waiting) {
  end_ = end;
  frontier_ = 0;
  terms_.clear();
  freeTerm_ = none;
  prepared_ = false;
  for (const Index label : waiting) {
    factor_.firstTerm[label] = none;
    factor_.growth[label] = T{};
  }
}

template <class T>
void SchurColumns<T>::openLink(Index label) {
  if (freeTerm_ == none) {
    freeTerm_ = checkedIndex(static_cast<Size>(terms_.size()), "entries of a factor");
    terms_.push_back({none, 0, {}, {}});
  }
  const Index link = std::exchange(freeTerm_, terms_[freeTerm_].next);
  terms_[link].next = std::exchange(factor_.firstTerm[label], link);
  terms_[link].count = 0;
}

template <class T>
void SchurColumns<T>::addTerm(Index label, Index source, T coefficient) {
  const Index& first = factor_.firstTerm[label];
  if (first == none || terms_[first].count == Terms::room) openLink(label);
  Terms& terms = terms_[first];
  terms.source[terms.count] = source;
  terms.coefficient[terms.count++] = coefficient;
}

template <class T>
void SchurColumns<T>::announce(Index source) {
  const FactorColumn<T>& column = factor_.columns[source];
  const T growth = factor_.growth[source];
  const auto opposite = [&](T entry) { return factor_.mirror.conjugate ? conj(entry) : entry; };
  // The columns of a pivot with a diagonal have the same rows, so each can take all its terms.
  const FactorColumn<T>* other =
      column.partner == none ? nullptr : &factor_.columns[column.partner];
  const bool full = other != nullptr && (column.diagonal != T{} || other->diagonal != T{});
  for (Index p = column.live; p < column.length && column.row[p] < end_; ++p) {
    const Index label = column.row[p];
    if (factor_.eliminated[label] != 0) continue;
    factor_.growth[label] += column.value[p] * growth;
    const T entry = opposite(column.value[p]);
    if (other == nullptr) {
      addTerm(label, source, column.diagonal * entry);
    } else if (full) {
      addTerm(label, source, column.diagonal * entry + other->coupling * opposite(other->value[p]));
    } else {
      addTerm(label, column.partner, column.coupling * entry);
    }
  }
}

/// Eliminated rows beyond the frontier are few, and stay until it passes them.
template <class T>
void SchurColumns<T>::compact(FactorColumn<T>& column) const {
  Index end = column.live;
  while (end < column.length && column.row[end] < frontier_) ++end;
  Index live = end;
  for (Index p = end; p-- > column.live;) {
    if (factor_.eliminated[column.row[p]] != 0) continue;
    std::swap(column.row[p], column.row[--live]);
    std::swap(column.value[p], column.value[live]);
  }
  column.live = live;
}

/// Before a read. Rows mostly go in their order, so that it is seldom worth looking further.
template <class T>
void SchurColumns<T>::trim(FactorColumn<T>& column) const {
  if (++column.reads % 16 == 0) return compact(column);
  while (column.live < column.length && factor_.eliminated[column.row[column.live]] != 0) {
    ++column.live;
  }
}

template <class T>
bool SchurColumns<T>::isLive(Index source) {
  FactorColumn<T>& column = factor_.columns[source];
  compact(column);
  return column.live < column.length;
}

template <class T>
typename SchurColumns<T>::Lanes& SchurColumns<T>::Panel::at(Index key) {
  if (slot[key] == none) {
    slot[key] = static_cast<Index>(label.size());
    label.push_back(key);
    row.push_back({});
  }
  return row[slot[key]];
}

template <class T>
void SchurColumns<T>::Panel::forgetSlots() {
  for (const Index key : label) slot[key] = none;
}

template <class T>
void SchurColumns<T>::gather(Group& group) {
  Panel& coefficients = group.coefficients;
  coefficients.slot = std::move(group.sums.slot);
  coefficients.slot.resize(factor_.a.rows, none);
  coefficients.label.clear();
  coefficients.row.clear();
  for (Index k = 0; k < group.count; ++k) {
    group.link[k] = factor_.firstTerm[group.label[k]];
    for (Index t = group.link[k]; t != none; t = terms_[t].next) {
      for (Index j = 0; j < terms_[t].count; ++j) {
        coefficients.at(terms_[t].source[j]).lane[k] = terms_[t].coefficient[j];
      }
    }
  }
  coefficients.forgetSlots();
  group.sums.slot = std::move(coefficients.slot);
}

template <class T>
void SchurColumns<T>::sum(Group& group) const {
  Panel& sums = group.sums;
  sums.label.clear();
  sums.row.clear();
  group.work = 0;
  withSimd([&](auto width) SKEWSOLVE_KERNEL {
    using P = Pack<decltype(width)::value>;
    constexpr Index step = P::template holds<T>;
    const Index* slot = sums.slot.data();
    for (std::size_t s = 0; s < group.coefficients.label.size(); ++s) {
      const FactorColumn<T>& column = factor_.columns[group.coefficients.label[s]];
      const Index* row = column.row;
      const T* value = column.value;
      const Index length = column.length;
      group.work += length - column.live;
      // The inner loop calls nothing, so that the coefficients stay in registers.
      for (Index p = column.live; p < length;) {
        sums.at(row[p]);
        Lanes* rows = sums.row.data();
        P coefficient[lanes / step];
        for (Index k = 0; k < lanes / step; ++k) {
          coefficient[k] = P::load(group.coefficients.row[s].lane + k * step);
        }
        for (; p < length && slot[row[p]] != none; ++p) {
          T* to = rows[slot[row[p]]].lane;
          const T entry = value[p];
          for (Index k = 0; k < lanes / step; ++k) {
            (P::load(to + k * step) - entry * coefficient[k]).store(to + k * step);
          }
        }
      }
    }
  });
  sums.forgetSlots();
}

template <class T>
void SchurColumns<T>::prepare(const Index* labels, Index count) {
  // With fewer terms the columns have too little in common.
  constexpr Index leastLinks = 10;
  Index links = 0;
  for (Index t = factor_.firstTerm[labels[0]]; t != none && links < leastLinks; ++links) {
    t = terms_[t].next;
  }
  prepared_ = count >= lanes && links == leastLinks;
  if (!prepared_) return;
  // The first labels of pairs go together, as do the second: in an LU they share no rows.
  for (Group& group : groups_) group.count = 0;
  for (Index k = 0; k < count; ++k) {
    Group& group = groups_[count == lanes ? 0 : k / (2 * lanes) * 2 + k % 2];
    group.label[group.count++] = labels[k];
  }
  const auto groups = static_cast<int>(groups_.size());
  parallelFor(groups, [&](int g) { gather(groups_[g]); });
  for (const Group& group : groups_) {
    for (const Index source : group.coefficients.label) trim(factor_.columns[source]);
  }
  parallelFor(groups, [&](int g) { sum(groups_[g]); });
  double longest = 0;
  for (const Group& group : groups_) {
    work_ += group.work;
    sharedWork_ += group.work;
    longest = std::max(longest, group.work);
  }
  sharedWork_ -= longest;
  for (Index k = 0; k < count; ++k) openLink(labels[k]);
}

template <class T>
void SchurColumns<T>::build(Accumulator<T>& entries, Index label) {
  entries.clear();
  Index summed = none;
  for (std::size_t g = 0; prepared_ && g < groups_.size(); ++g) {
    const Group& group = groups_[g];
    const auto k = std::find(group.label, group.label + group.count, label) - group.label;
    if (k == group.count) continue;
    summed = group.link[k];
    for (std::size_t r = 0; r < group.sums.row.size(); ++r) {
      const T entry = group.sums.row[r].lane[k];
      if (entry != T{}) entries.insert(group.sums.label[r], entry);
    }
  }
  const Csr<T>& a = factor_.a;
  for (Index p = a.start[label]; p < a.start[label + 1]; ++p) {
    const Index row = a.column[p];
    if (factor_.eliminated[row] == 0) entries.add(row, factor_.mirror(a.value[p]));
  }
  for (Index t = factor_.firstTerm[label]; t != summed; t = terms_[t].next) {
    const Terms& terms = terms_[t];
    if (terms.next != none) prefetch(&terms_[terms.next]);
    for (Index k = 0; k < terms.count; ++k) {
      const FactorColumn<T>& column = factor_.columns[terms.source[k]];
      prefetch(column.row + column.live);
      prefetch(column.value + column.live);
    }
    for (Index k = 0; k < terms.count; ++k) {
      FactorColumn<T>& column = factor_.columns[terms.source[k]];
      trim(column);
      const T coefficient = terms.coefficient[k];
      const Index* row = column.row;
      const T* value = column.value;
      for (Index p = column.live, end = column.length; p < end; ++p) {
        entries.subtract(row[p], coefficient * value[p]);
      }
      work_ += column.length - column.live;
    }
  }
  // Each entry is then searched, judged and cleared.
  constexpr double workOfEntry = 6;
  work_ += workOfEntry * static_cast<double>(entries.end() - entries.begin() + 4);
}

template <class T>
FactorColumn<T>& SchurColumns<T>::retire(Index label, Index length) {
  factor_.eliminated[label] = 1;
  for (Index t = factor_.firstTerm[label]; t != none;) {
    const Index next = std::exchange(terms_[t].next, freeTerm_);
    freeTerm_ = std::exchange(t, next);
  }
  FactorColumn<T>& column = factor_.columns[label];
  if (length == 0) return column;
  if (room_ < length) {
    room_ = std::max<Size>(length, stored_ / 4 + 1024);
    rowBlocks_.emplace_back(room_);
    valueBlocks_.emplace_back(room_);
  }
  const Size used = static_cast<Size>(rowBlocks_.back().size()) - room_;
  column.row = rowBlocks_.back().data() + used;
  column.value = valueBlocks_.back().data() + used;
  column.length = length;
  room_ -= length;
  stored_ += length;
  return column;
}

template class SchurColumns<double>;
template class SchurColumns<Complex>;

}  // namespace skewsolve::incomplete
