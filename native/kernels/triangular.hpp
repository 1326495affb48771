// Solves with a sparse unit triangular matrix. Instantiated for double and Complex.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "base/linear_map.hpp"
#include "kernels/triangular_schedule.hpp"

namespace skewsolve {

/// y = (I + N)⁻¹·diag(scale)·x, where x may be y and scale may be null.
template <class T>
struct Substitution {
  const T* x = nullptr;
  T* y = nullptr;
  const T* scale = nullptr;
  /// How many vectors x and y hold, side by side: row i of vector k is at i·vectors + k. It is a
  /// power of two, and at most mostVectors<T>.
  int vectors = 1;
};

/// As many as fill a cache line.
template <class T>
inline constexpr int mostVectors = 64 / sizeof(T);

/// I + N, stored in the order that substitution reads it.
///
/// Consecutive rows whose entries lie at the same distances from the diagonal, as a stencil's do,
/// form a run that stores those distances once. The bits of a solve do not depend on the number
/// of threads.
template <class T>
class Sweep {
 public:
  /// N is strictly lower or strictly upper triangular.
  Sweep(const Csr<T>& strict, Side side);

  void solve(const Substitution<T>& job) const;
  Side side() const { return side_; }
  /// N again.
  Csr<T> strictPart() const;
  Size entries() const { return static_cast<Size>(value_.size()); }
  Size bytes() const { return bytesOf(code_, value_, marks_) + schedule_.bytes(); }

 private:
  /// Where a block of the schedule begins in code_ and value_.
  struct Mark {
    Size code;
    Size value;
  };

  /// Lays out the steps [begin, end) after `written` values, and returns how many there then are.
  Size encode(const Csr<T>& strict, Index begin, Index end, Size written);
  void solveBlocks(const Substitution<T>& job, Index begin, Index end) const;

  Index order_;
  Side side_;
  SweepSchedule schedule_;
  /// A lone row is (width, offsets…) and a run is (−rows, width, offsets…). An offset is a column
  /// minus its row, and the one nearest the diagonal comes last.
  RawArray<Index> code_;
  RawArray<T> value_;
  Array<Mark> marks_;
};

/// I + N with its adjoint, which is laid out when it is first asked for.
template <class T>
class Triangle {
 public:
  Triangle(const Csr<T>& strict, Side side) : plain_(strict, side) {}

  const Sweep<T>& sweep(Operation op) const;
  Size bytes() const;

 private:
  Sweep<T> plain_;
  mutable std::mutex building_;
  mutable std::unique_ptr<const Sweep<T>> adjoint_;
  mutable std::atomic<bool> hasAdjoint_{false};
};

}  // namespace skewsolve
