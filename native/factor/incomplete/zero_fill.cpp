// ILU(0) and IC(0), in place on the triangles of A. A row needs only the rows in which its part of
// L has entries, just as in a solve, so both share their rows among threads as solves do.
#include <numeric>
#include <vector>

#include "base/interrupt.hpp"
#include "factor/incomplete/shifting.hpp"
#include "kernels/triangular_schedule.hpp"
#include "ordering/graph.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::incomplete {
namespace {

/// Eliminating an entry takes about as long as solving with this many.
constexpr Size workOfEntry = 16;

/// The entries of A on one side of its diagonal.
template <class T>
Csr<T> strictTriangle(const Csr<T>& a, Side side) {
  Csr<T> part(a.rows, a.rows);
  part.start.resize(Size{a.rows} + 1);
  parallelRanges(a.rows, a.entries(), [&](Size begin, Size end) {
    for (auto i = static_cast<Index>(begin); i < end; ++i) {
      const auto inside = [&](Index j) { return side == Side::lower ? j < i : j > i; };
      const Index* row = a.column.data() + a.start[i];
      part.start[i + 1] = static_cast<Index>(std::count_if(row, row + a.rowLength(i), inside));
    }
  });
  std::partial_sum(part.start.begin(), part.start.end(), part.start.begin());
  part.column.resize(part.entries());
  part.value.resize(part.entries());
  parallelRanges(a.rows, a.entries(), [&](Size begin, Size end) {
    for (auto i = static_cast<Index>(begin); i < end; ++i) {
      const Index from = side == Side::lower ? a.start[i] : a.start[i + 1] - part.rowLength(i);
      std::copy_n(a.column.data() + from, part.rowLength(i), part.column.data() + part.start[i]);
      std::copy_n(a.value.data() + from, part.rowLength(i), part.value.data() + part.start[i]);
    }
  });
  return part;
}

/// Calls eliminate(i, work) on each row, after those that it needs. `work` holds n numbers, zero at
/// first. Returns the first row for which that gives false, or n. Later rows may be left out.
template <class T, class Eliminate>
Index eliminateRows(const Pattern& lower, Report& report, const Eliminate& eliminate) {
  std::atomic<Index> failed{lower.rows};
  const auto eliminateRange = [&](Index begin, Index end, T* work) {
    for (Index i = begin; i < end && i < failed.load(std::memory_order_relaxed); ++i) {
      if (i % 256 == 0) checkInterrupt();
      if (eliminate(i, work)) continue;
      for (Index known = failed; i < known && !failed.compare_exchange_weak(known, i);) continue;
    }
  };
  if (threadCount() > 1) {
    const SweepSchedule schedule(lower, Side::lower, workOfEntry);
    report.criticalPath = schedule.criticalPath();
    std::vector<Array<T>> work(schedule.usefulThreads());
    schedule.run(schedule.usefulThreads(), [&](Index block, int worker) {
      work[worker].resize(lower.rows);
      eliminateRange(schedule.firstStep(block), schedule.firstStep(block + 1), work[worker].data());
    });
  } else {
    eliminateRange(0, lower.rows, Array<T>(lower.rows).data());
  }
  return failed;
}

/// Walking a dense row for each short row that meets it would take quadratic time.
bool isFarLonger(Index length, Index other) { return length / 16 > other; }

/// Row i of L, D⁻¹ and U from that of A. Updates outside the pattern land on places of `row` that
/// are written before they are next read, so they need no test.
template <class T>
bool eliminateLu(Csr<T>& lower, T* inverse, Csr<T>& upper, Index i, T* row) {
  const Index lowerEnd = lower.start[i + 1];
  const Index upperEnd = upper.start[i + 1];
  for (Index p = lower.start[i]; p < lowerEnd; ++p) row[lower.column[p]] = lower.value[p];
  for (Index p = upper.start[i]; p < upperEnd; ++p) row[upper.column[p]] = upper.value[p];
  row[i] = inverse[i];
  const double least = lostPivot * magnitude(row[i]);
  for (Index p = lower.start[i]; p < lowerEnd; ++p) {
    const Index k = lower.column[p];
    const T entry = row[k];
    lower.value[p] = entry * inverse[k];
    if (!isFarLonger(upper.rowLength(k), lowerEnd - p + upper.rowLength(i))) {
      for (Index q = upper.start[k], end = upper.start[k + 1]; q < end; ++q) {
        row[upper.column[q]] -= entry * upper.value[q];
      }
      continue;
    }
    const auto update = [&](Index j) {
      if (const Index q = positionOf(upper, k, j); q >= 0) row[j] -= entry * upper.value[q];
    };
    for (Index q = p + 1; q < lowerEnd; ++q) update(lower.column[q]);
    update(i);
    for (Index q = upper.start[i]; q < upperEnd; ++q) update(upper.column[q]);
  }
  const T scale = inverse[i] = T{1} / row[i];
  for (Index p = upper.start[i]; p < upperEnd; ++p) upper.value[p] = row[upper.column[p]] * scale;
  return magnitude(row[i]) > least && isFinite(row[i]) && isFinite(scale);
}

/// lᵢₖ·dₖ = aᵢₖ − Σ lᵢⱼ·dⱼ·conj(lₖⱼ) over j < k. `row` holds the lᵢⱼ·dⱼ, and is left zero.
template <class T>
bool eliminateCholesky(Csr<T>& lower, T* inverse, Index i, T* row) {
  const Index begin = lower.start[i];
  const Index end = lower.start[i + 1];
  double pivot = realPart(inverse[i]);
  const double least = lostPivot * pivot;
  for (Index p = begin; p < end; ++p) {
    const Index k = lower.column[p];
    T entry = lower.value[p];
    if (isFarLonger(lower.rowLength(k), p - begin)) {
      for (Index r = begin; r < p; ++r) {
        const Index j = lower.column[r];
        if (const Index q = positionOf(lower, k, j); q >= 0) entry -= row[j] * conj(lower.value[q]);
      }
    } else if (p > begin) {
      for (Index q = lower.start[k], last = lower.start[k + 1]; q < last; ++q) {
        entry -= row[lower.column[q]] * conj(lower.value[q]);
      }
    }
    row[k] = entry;
    lower.value[p] = entry * realPart(inverse[k]);
    pivot -= realPart(entry * conj(lower.value[p]));
  }
  for (Index p = begin; p < end; ++p) row[lower.column[p]] = T{};
  inverse[i] = 1 / pivot;
  return pivot > least && isFinite(pivot) && isFinite(inverse[i]);
}

template <class T>
Ldu<T> ilu0Of(const Matrix& matrix) {
  const Index n = matrix.rows();
  Ldu<T> ldu;
  RawArray<T>& inverses = ldu.rightInverse.single;
  {
    const Csr<T> a = matrix.toCsr<T>();
    const Array<T> diagonal = diagonalOf(a);
    inverses.assign(diagonal.begin(), diagonal.end());
    ldu.lower = strictTriangle(a, Side::lower);
    ldu.upper = strictTriangle(a, Side::upper);
  }
  const Index failed = eliminateRows<T>(ldu.lower, ldu.report, [&](Index i, T* work) {
    return eliminateLu(ldu.lower, inverses.data(), *ldu.upper, i, work);
  });
  if (failed < n) {
    fail(code::factorization, "'ilu0' met a zero pivot in row ", failed, ". Use a preconditioner ",
         "that pivots: 'ilut', or 'ildl' for a symmetric matrix and 'skew-ildl' for a ",
         "skew-symmetric one.");
  }
  ldu.report.fill = static_cast<Size>(ldu.lower.entries()) + ldu.upper->entries() + n;
  ldu.report.definite =
      matrix.symmetries().has(Structure::hermitian) &&
      std::all_of(inverses.begin(), inverses.end(), [](T entry) { return realPart(entry) > 0; });
  return ldu;
}

template <class T>
Ldu<T> ic0Of(const Matrix& matrix, double firstShift) {
  const Csr<T> a = choleskyInput<T>(matrix, "ic0");
  const Array<T> diagonal = diagonalOf(a);
  return shiftUntilPositive<T>(firstShift, "ic0", [&](double shift) -> std::optional<Ldu<T>> {
    Ldu<T> ldu;
    ldu.lower = strictTriangle(a, Side::lower);
    RawArray<T>& inverses = ldu.rightInverse.single;
    inverses.reserve(a.rows);
    for (const T entry : diagonal) inverses.push_back((1 + shift) * entry);
    const Index failed = eliminateRows<T>(ldu.lower, ldu.report, [&](Index i, T* work) {
      return eliminateCholesky(ldu.lower, inverses.data(), i, work);
    });
    if (failed < a.rows) return std::nullopt;
    return ldu;
  });
}

}  // namespace

FactorPointer ilu0(const Matrix& a, Precision precision) {
  requireSquare(a, "ilu0");
  return withScalar(
      a.field(), [&](auto zero) { return makeFactor(ilu0Of<decltype(zero)>(a), &a, precision); });
}

FactorPointer ic0(const Matrix& a, double shift, Precision precision) {
  return withScalar(a.field(), [&](auto zero) {
    return makeFactor(ic0Of<decltype(zero)>(a, shift), &a, precision);
  });
}

}  // namespace skewsolve::incomplete
