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

namespace substitution {
template <class T>
class Layout;
}

/// I + N, stored in the order that substitution reads it. The bits of a solve do not depend on the
/// number of threads.
template <class T>
class Sweep {
 public:
  /// N is strictly lower or strictly upper triangular. With `single` its entries are rounded to
  /// single precision, unless one lies outside that range.
  Sweep(const Csr<T>& strict, Side side, bool single = false);
  ~Sweep();

  void solve(const Substitution<T>& job) const;
  Side side() const { return side_; }
  bool isSingle() const { return single_; }
  /// N again.
  Csr<T> strictPart() const;
  Size bytes() const;

 private:
  Side side_;
  bool single_;
  SweepSchedule schedule_;
  std::unique_ptr<const substitution::Layout<T>> layout_;
};

/// I + N with its adjoint, which is laid out at once or when it is first asked for.
template <class T>
class Triangle {
 public:
  Triangle(const Csr<T>& strict, Side side, bool single, bool withAdjoint);

  const Sweep<T>& sweep(Operation op) const;
  Size bytes() const;

 private:
  void layOutAdjoint(const Csr<T>& strict, Side side, bool single) const;

  std::unique_ptr<const Sweep<T>> plain_;
  mutable std::mutex building_;
  mutable std::unique_ptr<const Sweep<T>> adjoint_;
  mutable std::atomic<bool> hasAdjoint_{false};
};

}  // namespace skewsolve
