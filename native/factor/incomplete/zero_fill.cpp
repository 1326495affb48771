// ILU(0), and IC(0) as the ILU(0) of a Hermitian matrix.
#include "base/interrupt.hpp"
#include "factor/incomplete/shifting.hpp"

namespace skewsolve::incomplete {
namespace {

/// Eliminates row by row on the pattern of A and its diagonal.
template <class T>
class ZeroFill {
 public:
  explicit ZeroFill(const Csr<T>& a) : a_(a), row_(a.rows) {
    Size below = 0;
    for (Index i = 0; i < a.rows; ++i) {
      for (Index p = a.start[i]; p < a.start[i + 1] && a.column[p] < i; ++p) ++below;
    }
    ldu.lower = Csr<T>(a.rows, a.rows, below);
    upper = Csr<T>(a.rows, a.rows, a.entries() - below);
    ldu.rightInverse.single.reserve(a.rows);
  }

  /// Factors A + shift·diag(A). Returns the first row whose pivot is lost to cancellation, or is
  /// negative if `definite` is set; n if there is none.
  Index run(double shift, bool definite) {
    for (Index i = 0; i < a_.rows; ++i) {
      if (i % 256 == 0) checkInterrupt();
      const Index end = a_.start[i + 1];
      row_[i] = T{};
      for (Index p = a_.start[i]; p < end; ++p) row_[a_.column[p]] = a_.value[p];
      row_[i] *= 1 + shift;
      const double least = lostPivot * magnitude(row_[i]);
      Index p = a_.start[i];
      for (; p < end && a_.column[p] < i; ++p) eliminate(i, p);

      const T pivot = definite ? T{realPart(row_[i])} : row_[i];
      const T inverse = T{1} / pivot;
      const double size = definite ? realPart(pivot) : magnitude(pivot);
      if (!(size > least) || !isFinite(pivot) || !isFinite(inverse)) return i;
      for (; p < end; ++p) {
        if (a_.column[p] > i) upper.append(a_.column[p], row_[a_.column[p]] * inverse);
      }
      ldu.rightInverse.push(inverse);
      ldu.lower.endRow();
      upper.endRow();
    }
    return a_.rows;
  }

  Ldu<T> ldu;
  Csr<T> upper;

 private:
  /// Clears the entry of row i at position p. Updates outside the pattern land on places of row_
  /// that are written before they are next read, so they need no test.
  void eliminate(Index i, Index p) {
    const Index k = a_.column[p];
    const T entry = row_[k];
    ldu.lower.append(k, entry * ldu.rightInverse.single[k]);
    const Index* begin = upper.column.data() + upper.start[k];
    const Index* end = begin + upper.rowLength(k);
    const T* value = upper.value.data() + upper.start[k];
    if (upper.rowLength(k) / 16 <= a_.start[i + 1] - p) {
      for (const Index* j = begin; j != end; ++j) row_[*j] -= entry * value[j - begin];
      return;
    }
    // Walking a dense row of U for each short row of A would take quadratic time.
    const auto update = [&](Index j) {
      const Index* found = std::lower_bound(begin, end, j);
      if (found != end && *found == j) row_[j] -= entry * value[found - begin];
    };
    update(i);
    for (Index q = p + 1; q < a_.start[i + 1]; ++q) {
      if (a_.column[q] != i) update(a_.column[q]);
    }
  }

  const Csr<T>& a_;
  Array<T> row_;
};

template <class T>
Ldu<T> ilu0Of(const Matrix& matrix) {
  const Csr<T> a = matrix.toCsr<T>();
  ZeroFill<T> elimination(a);
  if (const Index row = elimination.run(0, false); row < a.rows) {
    fail(code::factorization, "'ilu0' met a zero pivot in row ", row, ". Use a preconditioner ",
         "that pivots: 'ilut', or 'ildl' for a symmetric matrix and 'skew-ildl' for a ",
         "skew-symmetric one.");
  }
  Ldu<T> ldu = std::move(elimination.ldu);
  const auto& inverses = ldu.rightInverse.single;
  ldu.report.fill = static_cast<Size>(ldu.lower.entries()) + elimination.upper.entries() + a.rows;
  ldu.report.definite =
      matrix.symmetries().has(Structure::hermitian) &&
      std::all_of(inverses.begin(), inverses.end(), [](T entry) { return realPart(entry) > 0; });
  ldu.upper = std::move(elimination.upper);
  return ldu;
}

template <class T>
Ldu<T> ic0Of(const Matrix& matrix, double firstShift) {
  const Csr<T> a = choleskyInput<T>(matrix, "ic0");
  return shiftUntilPositive<T>(firstShift, "ic0", [&](double shift) -> std::optional<Ldu<T>> {
    ZeroFill<T> elimination(a);
    if (elimination.run(shift, true) < a.rows) return std::nullopt;
    return std::move(elimination.ldu);
  });
}

}  // namespace

FactorPointer ilu0(const Matrix& a) {
  requireSquare(a, "ilu0");
  return withScalar(a.field(),
                    [&](auto zero) { return makeFactor(ilu0Of<decltype(zero)>(a), &a); });
}

FactorPointer ic0(const Matrix& a, double shift) {
  return withScalar(a.field(),
                    [&](auto zero) { return makeFactor(ic0Of<decltype(zero)>(a, shift), &a); });
}

}  // namespace skewsolve::incomplete
