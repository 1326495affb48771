#include "base/interrupt.hpp"
#include "factor/incomplete/framing.hpp"
#include "factor/incomplete/sparse_vector.hpp"
#include "factor/qr/incomplete_qr.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

template <class T>
class GramSchmidt {
 public:
  GramSchmidt(const Csr<T>& a, const Dropping& dropping)
      : columns_(transpose(a)), dropping_(dropping), q_(a.rows), lastUse_(a.rows), work_(a.rows) {
    removeZeros(columns_);
    for (Index j = 0; j < a.rows; ++j) {
      for (Index p = columns_.start[j]; p < columns_.start[j + 1]; ++p) {
        lastUse_[columns_.column[p]] = j;
      }
    }
  }

  Csr<T> run() {
    Csr<T> transposed(columns_.rows, columns_.rows);
    for (Index j = 0; j < columns_.rows; ++j) {
      if (j % 64 == 0) checkInterrupt();
      const Index begin = columns_.start[j];
      const Index end = columns_.start[j + 1];
      // The column is held divided by its largest entry, so that its squares stay in range.
      double size = 0;
      for (Index p = begin; p < end; ++p) size = std::fmax(size, magnitude(columns_.value[p]));
      for (Index p = begin; p < end; ++p)
        work_.insert(columns_.column[p], columns_.value[p] / size);
      for (Index p = begin; p < end && columns_.column[p] < j; ++p) {
        transposed.append(columns_.column[p], size * project(columns_.column[p], j));
      }

      double square = 0;
      for (const Index row : work_) square += squaredMagnitude(work_[row]);
      const double norm = std::sqrt(square);
      if (!(norm > lostDiagonal)) failAtDiagonal("imgs", j);
      transposed.append(j, T{size * norm});
      transposed.endRow();
      if (lastUse_[j] > j) keep(j, norm);
      work_.clear();
    }
    return transpose(transposed);
  }

 private:
  struct Entry {
    Index row;
    T value;
  };

  /// Removes from column j its part along q_i, and returns the coefficient.
  T project(Index i, Index j) {
    T product{};
    for (const Entry& entry : q_[i]) product += conj(entry.value) * work_[entry.row];
    for (const Entry& entry : q_[i]) work_.subtract(entry.row, product * entry.value);
    if (lastUse_[i] == j) discard(q_[i]);
    return product;
  }

  void keep(Index j, double norm) {
    candidates_.clear();
    for (const Index row : work_) {
      const double size = magnitude(work_[row]);
      if (size > dropping_.tolerance * norm) candidates_.push_back({row, size});
    }
    keepLargest(candidates_, dropping_.cap);
    q_[j].reserve(candidates_.size());
    for (const Candidate& kept : candidates_)
      q_[j].push_back({kept.label, work_[kept.label] / norm});
  }

  /// Row j is column j of A.
  Csr<T> columns_;
  Dropping dropping_;
  /// The columns of Q, each until the last column that is made orthogonal to it.
  Array<Array<Entry>> q_;
  Array<Index> lastUse_;
  Accumulator<T> work_;
  Array<Candidate> candidates_;
};

}  // namespace

FactorPointer imgs(const Matrix& a, const Dropping& dropping) {
  requireSquare(a, "imgs");
  return withScalar(a.field(), [&](auto zero) {
    using T = decltype(zero);
    return factorOfTriangle(GramSchmidt<T>(a.toCsr<T>(), dropping).run());
  });
}

}  // namespace skewsolve::incomplete
