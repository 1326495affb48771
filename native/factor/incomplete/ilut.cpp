// Threshold LU by rows, with column pivoting (Saad 1994).
#include <functional>

#include "base/interrupt.hpp"
#include "factor/incomplete/adaptive.hpp"
#include "factor/incomplete/dense_columns.hpp"
#include "factor/incomplete/framing.hpp"
#include "factor/incomplete/sparse_vector.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

template <class T>
class ThresholdLu {
 public:
  ThresholdLu(const Csr<T>& a, const IlutSettings& settings)
      : a_(a),
        settings_(settings),
        columns_(a.rows),
        dense_(a),
        row_(a.rows),
        upper_(a.rows, a.rows) {
    ldu_.lower = Csr<T>(a.rows, a.rows);
  }

  Ldu<T> run(Frame&& frame) {
    for (Index i = 0; i < a_.rows; ++i) {
      if (i % 16 == 0) checkInterrupt();
      dense_.reach(columns_.label[i]);
      const double norm = load(i);
      const double least = settings_.dropping.tolerance * norm;
      eliminate(i, least);
      storeUpper(i, choosePivot(i, norm), least);
    }
    for (Index& label : upper_.column) label = columns_.position[label];
    sortRows(upper_);
    sortRows(ldu_.lower);
    ldu_.report.fill = static_cast<Size>(ldu_.lower.entries()) + upper_.entries() + a_.rows;
    ldu_.upper = std::move(upper_);
    ldu_.frame = std::move(frame);
    ldu_.frame.reorderColumns(columns_.label);
    return std::move(ldu_);
  }

 private:
  void queueFrom(const Index* label, Index i) {
    for (; label != row_.end(); ++label) {
      if (columns_.position[*label] >= i) continue;
      pending_.push_back(columns_.position[*label]);
      std::push_heap(pending_.begin(), pending_.end(), std::greater<>());
    }
  }

  /// Starts on row i and returns its 2-norm.
  double load(Index i) {
    row_.clear();
    double square = 0;
    for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
      row_.insert(a_.column[p], a_.value[p]);
      square += squaredMagnitude(dense_.weight(a_.column[p]) * a_.value[p]);
    }
    queueFrom(row_.begin(), i);
    return std::sqrt(square);
  }

  /// An entry is judged before it is divided by its pivot, so that L and U are held to one scale.
  void eliminate(Index i, double least) {
    kept_.clear();
    while (!pending_.empty()) {
      std::pop_heap(pending_.begin(), pending_.end(), std::greater<>());
      const Index k = pending_.back();
      pending_.pop_back();
      const T entry = row_[columns_.label[k]];
      if (!(magnitude(entry) > least)) continue;
      kept_.push_back({k, magnitude(entry)});
      const Index* fresh = row_.end();
      for (Index p = upper_.start[k], end = upper_.start[k + 1]; p < end; ++p) {
        row_.subtract(upper_.column[p], entry * upper_.value[p]);
      }
      queueFrom(fresh, i);
    }
    // A dense row is in L at little cost, and cutting it short would lose it altogether.
    if (a_.rowLength(i) <= denseLength(a_)) keepLargest(kept_, settings_.dropping.cap);
    for (const Candidate& entry : kept_) {
      const Index k = entry.label;
      ldu_.lower.append(k, row_[columns_.label[k]] * ldu_.rightInverse.single[k]);
    }
    ldu_.lower.endRow();
  }

  T choosePivot(Index i, double norm) {
    Candidate largest{columns_.label[i], magnitude(row_[columns_.label[i]])};
    const double diagonal = largest.size;
    for (const Index label : row_) {
      const double size = dense_.weight(label) * magnitude(row_[label]);
      if (size > largest.size && columns_.position[label] > i) largest = {label, size};
    }
    if (diagonal < settings_.pivotThreshold * largest.size) columns_.moveTo(largest.label, i);
    const T pivot = row_[columns_.label[i]];
    if (magnitude(pivot) > vanishedPivot * norm) return pivot;
    ++ldu_.report.substitutedPivots;
    return norm > 0 ? norm : 1;
  }

  void storeUpper(Index i, T pivot, double least) {
    kept_.clear();
    for (const Index label : row_) {
      const double size = magnitude(row_[label]);
      if (size > least && columns_.position[label] > i) kept_.push_back({label, size});
    }
    keepLargest(kept_, settings_.dropping.cap);
    const T inverse = T{1} / pivot;
    for (const Candidate& entry : kept_) upper_.append(entry.label, row_[entry.label] * inverse);
    upper_.endRow();
    ldu_.rightInverse.push(inverse);
  }

  const Csr<T>& a_;
  const IlutSettings& settings_;
  PivotOrder columns_;
  DenseColumns dense_;
  Accumulator<T> row_;
  /// A heap of the positions left of the diagonal that the row still has entries at.
  Array<Index> pending_;
  Array<Candidate> kept_;
  /// By column label until the end, since later rows may still swap columns.
  Csr<T> upper_;
  Ldu<T> ldu_;
};

template <class T>
Ldu<T> ilutOf(const Matrix& a, const IlutSettings& settings) {
  Framed<T> framed = frameGeneral(a.toCsr<T>(), settings.matching, settings.ordering);
  return ThresholdLu<T>(framed.matrix, settings).run(std::move(framed.frame));
}

}  // namespace

FactorPointer ilut(const Matrix& a, const IlutSettings& settings) {
  requireSquare(a, "ilut");
  return withScalar(a.field(), [&](auto zero) {
    using T = decltype(zero);
    if (!settings.dropping.adaptive)
      return makeFactor(ilutOf<T>(a, settings), &a, settings.precision);
    return adaptiveLu<T>(a, {settings.dropping.tolerance, settings.precision});
  });
}

}  // namespace skewsolve::incomplete
