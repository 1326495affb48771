#include "factor/incomplete/crout.hpp"

#include "base/interrupt.hpp"
#include "base/prefetch.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {

template <class T>
Crout<T>::Crout(const Csr<T>& a, Mirror mirror)
    : a_(a),
      mirror_(mirror),
      order_(a.rows),
      dense_(a),
      columns_(a.rows, a.rows),
      firstTerm_(a.rows, none) {}

template <class T>
void Crout<T>::build(SchurColumn<T>& column, Index label) {
  if (done_ % 16 < 2) checkInterrupt();
  Accumulator<T>& entries = column.entries;
  entries.clear();
  entries.insert(label, T{});
  for (Index p = a_.start[label]; p < a_.start[label + 1]; ++p) {
    const Index row = a_.column[p];
    if (row == label) {
      entries.at(row) = a_.value[p];
    } else if (!eliminated(row)) {
      entries.insert(row, mirror_(a_.value[p]));
    }
  }
  for (Index t = firstTerm_[label]; t != none; t = terms_[t].next) {
    const Terms& terms = terms_[t];
    if (terms.next != none) prefetch(&terms_[terms.next]);
    for (Index k = 0; k < terms.count; ++k) {
      const Index begin = live_[terms.source[k]].begin;
      prefetch(columns_.column.data() + begin);
      prefetch(columns_.value.data() + begin);
    }
    for (Index k = 0; k < terms.count; ++k) {
      subtract(entries, terms.source[k], terms.coefficient[k]);
    }
  }
  column.label = label;
  column.diagonal = std::exchange(entries.at(label), T{});
  if (mirror_.conjugate) column.diagonal = realPart(column.diagonal);
}

template <class T>
void Crout<T>::subtract(Accumulator<T>& entries, Index source, T coefficient) {
  Index* row = columns_.column.data();
  T* value = columns_.value.data();
  const Index* position = order_.position.data();
  const Index done = done_;
  auto [live, end] = live_[source];
  for (Index p = live; p < end; ++p) {
    if (position[row[p]] >= done) {
      entries.subtract(row[p], coefficient * value[p]);
    } else {
      std::swap(row[p], row[live]);
      std::swap(value[p], value[live++]);
    }
  }
  live_[source].begin = live;
}

template <class T>
void Crout<T>::findLargest(SchurColumn<T>& column) const {
  Candidate largest{column.label, 0};
  for (const Index row : column.entries) {
    const double size = dense_.weight(row) * magnitude(column.entries[row]);
    if (size > largest.size || (size == largest.size && size > 0 && row < largest.label)) {
      largest = {row, size};
    }
  }
  column.largest = largest;
}

template <class T>
void Crout<T>::retire(Index label) {
  order_.moveTo(label, done_++);
  if (remaining() > 0) dense_.reach(next());
  for (Index t = firstTerm_[label]; t != none;) {
    const Index next = std::exchange(terms_[t].next, freeTerm_);
    freeTerm_ = std::exchange(t, next);
  }
}

template <class T>
void Crout<T>::divide(SchurColumn<T>& column, T pivot) {
  retire(column.label);
  const T inverse = T{1} / pivot;
  for (const Index row : column.entries) column.entries.at(row) *= inverse;
}

template <class T>
void Crout<T>::divide(SchurColumn<T>& first, SchurColumn<T>& second, const Block2<T>& pivot) {
  retire(first.label);
  retire(second.label);
  Accumulator<T>& x = first.entries;
  Accumulator<T>& y = second.entries;
  if (x.has(second.label)) x.at(second.label) = T{};
  if (y.has(first.label)) y.at(first.label) = T{};
  const Block2<T> inverse = pivot.inverse();
  if (inverse.a == T{} && inverse.d == T{}) {
    // Each column of L comes from the other column alone, and keeps that one's pattern.
    std::swap(x, y);
    for (const Index row : x) x.at(row) *= inverse.c;
    for (const Index row : y) y.at(row) *= inverse.b;
    return;
  }
  for (const Index row : y) {
    if (!x.has(row)) x.insert(row, T{});
  }
  for (const Index row : x) {
    if (!y.has(row)) y.insert(row, T{});
    const T left = x[row];
    x.at(row) = left * inverse.a + y[row] * inverse.c;
    y.at(row) = left * inverse.b + y[row] * inverse.d;
  }
}

template <class T>
double Crout<T>::norm(const SchurColumn<T>& column, Norm kind) const {
  double sum = 0;
  for (const Index row : column.entries) {
    const T entry = dense_.weight(row) * column.entries[row];
    sum += kind == Norm::one ? magnitude(entry) : squaredMagnitude(entry);
  }
  return kind == Norm::one ? sum : std::sqrt(sum);
}

template <class T>
void Crout<T>::drop(SchurColumn<T>& column, double least, Index cap) {
  Accumulator<T>& entries = column.entries;
  kept_.clear();
  for (const Index row : entries) {
    const double size = magnitude(entries[row]);
    if (size > least) {
      kept_.push_back({row, size});
    } else {
      entries.at(row) = T{};
    }
  }
  const std::size_t survivors = kept_.size();
  if (survivors <= static_cast<std::size_t>(cap)) return;
  largestFirst(kept_, cap);
  for (std::size_t k = cap; k < survivors; ++k) entries.at(kept_[k].label) = T{};
}

template <class T>
void Crout<T>::addTerm(Index label, Index source, T coefficient) {
  if (coefficient == T{}) return;
  Index& first = firstTerm_[label];
  if (first == none || terms_[first].count == Terms::room) {
    if (freeTerm_ == none) {
      freeTerm_ = checkedIndex(static_cast<Size>(terms_.size()), "entries of a factor");
      terms_.push_back({none, 0, {}, {}});
    }
    const Index link = std::exchange(freeTerm_, terms_[freeTerm_].next);
    terms_[link].next = std::exchange(first, link);
    terms_[link].count = 0;
  }
  Terms& terms = terms_[first];
  terms.source[terms.count] = source;
  terms.coefficient[terms.count++] = coefficient;
}

template <class T>
void Crout<T>::appendColumn(const SchurColumn<T>& column) {
  const Index begin = columns_.entries();
  for (const Index row : column.entries) {
    if (column.entries[row] != T{}) columns_.append(row, column.entries[row]);
  }
  columns_.endRow();
  live_.push_back({begin, columns_.entries()});
}

template <class T>
void Crout<T>::store(const SchurColumn<T>& column, T pivot) {
  appendColumn(column);
  const Index s = done_ - 1;
  for (Index p = columns_.start[s]; p < columns_.start[s + 1]; ++p) {
    addTerm(columns_.column[p], s, pivot * opposite(columns_.value[p]));
  }
}

template <class T>
void Crout<T>::store(const SchurColumn<T>& first, const SchurColumn<T>& second,
                     const Block2<T>& pivot) {
  appendColumn(first);
  appendColumn(second);
  const Index s = done_ - 2;
  for (Index p = columns_.start[s]; p < columns_.start[s + 2]; ++p) {
    const Index row = columns_.column[p];
    const T x = opposite(first.entries[row]);
    const T y = opposite(second.entries[row]);
    const bool seenInFirst = p >= columns_.start[s + 1] && x != T{};
    if (seenInFirst) continue;
    addTerm(row, s, pivot.a * x + pivot.b * y);
    addTerm(row, s + 1, pivot.c * x + pivot.d * y);
  }
}

template <class T>
void Crout<T>::finish(Ldu<T>& ldu) {
  discard(terms_);
  for (Index& row : columns_.column) row = order_.position[row];
  ldu.lower = transpose(columns_);
  columns_ = Csr<T>();
  if (isComplex<T> && !mirror_.conjugate) ldu.upper = transpose(ldu.lower);
  ldu.frame.reorderRows(order_.label);
  ldu.frame.reorderColumns(order_.label);
  ldu.report.fill = ldu.lower.entries() + 2 * static_cast<Size>(a_.rows);
}

template class Crout<double>;
template class Crout<Complex>;

}  // namespace skewsolve::incomplete
