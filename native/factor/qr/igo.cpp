#include <algorithm>

#include "base/interrupt.hpp"
#include "factor/incomplete/framing.hpp"
#include "factor/qr/incomplete_qr.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

/// The nonzeros of A, with a place for every diagonal entry.
template <class T>
Csr<T> withDiagonal(const Csr<T>& a) {
  Csr<T> result(a.rows, a.rows, Size{a.entries()} + a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    Index p = a.start[i];
    const Index end = a.start[i + 1];
    const auto copyBefore = [&](Index column) {
      for (; p < end && a.column[p] < column; ++p) {
        if (a.value[p] != T{}) result.append(a.column[p], a.value[p]);
      }
    };
    copyBefore(i);
    result.append(i, p < end && a.column[p] == i ? a.value[p++] : T{});
    copyBefore(a.rows);
    result.endRow();
  }
  return result;
}

/// Rotates rows on a fixed pattern. Outside the columns that two rows share, a rotation only
/// multiplies them by its cosine. That is kept as one scale for each row, so that rotating a dense
/// row with a short one costs no more than the short one.
template <class T>
class RowRotations {
 public:
  explicit RowRotations(Csr<T> a)
      : w_(std::move(a)), first_(w_.start.begin(), w_.start.end() - 1), scale_(w_.rows, 1.0) {}

  Csr<T> run() {
    const Csr<T> columns = transpose(w_);
    Csr<T> r(w_.rows, w_.rows);
    for (Index j = 0; j < w_.rows; ++j) {
      if (j % 256 == 0) checkInterrupt();
      double largest = 0;
      for (Index p = columns.start[j + 1] - 1; p >= columns.start[j]; --p) {
        largest = std::fmax(largest, magnitude(columns.value[p]));
        if (columns.column[p] > j) eliminate(j, columns.column[p]);
      }
      rescale(j, 1);
      const T diagonal = w_.value[first_[j]];
      if (!(magnitude(diagonal) > lostDiagonal * largest)) failAtDiagonal("igo", j);
      for (Index p = first_[j]; p < w_.start[j + 1]; ++p) r.append(w_.column[p], w_.value[p]);
      r.endRow();
    }
    return r;
  }

 private:
  /// Rotates the first entry left in row i, which is in column j, into row j.
  void eliminate(Index j, Index i) {
    const T a = scale_[j] * w_.value[first_[j]];
    const T b = scale_[i] * w_.value[first_[i]++];
    if (b == T{}) return;
    const double length = std::hypot(magnitude(a), magnitude(b));
    const T phase = a == T{} ? T{1} : a / magnitude(a);
    const double c = magnitude(a) / length;
    const T s = phase * (conj(b) / length);

    findSharedColumns(j, i);
    for (Shared& entry : shared_) {
      const T top = scale_[j] * w_.value[entry.upper];
      const T bottom = scale_[i] * w_.value[entry.lower];
      entry.top = c * top + s * bottom;
      entry.bottom = c * bottom - conj(s) * top;
    }
    for (const Index row : {j, i}) {
      if (scale_[row] * c < leastScale) {
        rescale(row, c);
      } else {
        scale_[row] *= c;
      }
    }
    w_.value[first_[j]] = phase * length / scale_[j];
    for (const Shared& entry : shared_) {
      w_.value[entry.upper] = entry.top / scale_[j];
      w_.value[entry.lower] = entry.bottom / scale_[i];
    }
  }

  void findSharedColumns(Index j, Index i) {
    shared_.clear();
    const bool upperIsShorter = w_.start[j + 1] - first_[j] <= w_.start[i + 1] - first_[i];
    const Index shorter = upperIsShorter ? j : i;
    const Index longer = upperIsShorter ? i : j;
    const Index* columns = w_.column.data();
    const Index* found = columns + first_[longer];
    const Index* end = columns + w_.start[longer + 1];
    for (Index p = first_[shorter]; p < w_.start[shorter + 1]; ++p) {
      found = std::lower_bound(found, end, columns[p]);
      if (found == end || *found != columns[p]) continue;
      const auto q = static_cast<Index>(found - columns);
      shared_.push_back({upperIsShorter ? p : q, upperIsShorter ? q : p, T{}, T{}});
    }
  }

  /// Multiplies a row by `factor`, and writes it out with a scale of 1.
  void rescale(Index row, double factor) {
    const double scale = std::exchange(scale_[row], 1.0) * factor;
    for (Index p = first_[row]; p < w_.start[row + 1]; ++p) w_.value[p] *= scale;
  }

  static constexpr double leastScale = 1e-20;

  /// The positions of one column in the two rows, and its entries after the rotation.
  struct Shared {
    Index upper;
    Index lower;
    T top;
    T bottom;
  };

  Csr<T> w_;
  /// Where what is left of each row begins.
  Array<Index> first_;
  Array<double> scale_;
  Array<Shared> shared_;
};

}  // namespace

FactorPointer igo(const Matrix& a) {
  requireSquare(a, "igo");
  return withScalar(a.field(), [&](auto zero) {
    using T = decltype(zero);
    return factorOfTriangle(RowRotations<T>(withDiagonal(a.toCsr<T>())).run());
  });
}

}  // namespace skewsolve::incomplete
