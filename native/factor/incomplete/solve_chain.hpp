// The linear map behind every incomplete factorization and each of its halves.
#pragma once

#include <memory>

#include "factor/incomplete/block_diagonal.hpp"
#include "kernels/triangular.hpp"

namespace skewsolve::incomplete {

/// What lies on one side of the pivots: a permutation and a triangular solve.
template <class T>
struct Wing {
  /// Null for the identity, as is the triangle.
  std::shared_ptr<const Permutation> order;
  std::shared_ptr<const Triangle<T>> triangle;
  /// Whether the solve is with the triangle or with its adjoint.
  Operation op = Operation::plain;

  Wing adjoint() const {
    return {order, triangle, op == Operation::plain ? Operation::adjoint : Operation::plain};
  }
  const Sweep<T>& sweep() const { return triangle->sweep(op); }
};

/// y[exit.order] = exit.triangle⁻¹ · middle · entry.triangle⁻¹ · x[entry.order]
template <class T>
class SolveChain : public LinearMap {
 public:
  SolveChain(Index n, Wing<T> entry, std::shared_ptr<const BlockDiagonal<T>> middle, Wing<T> exit);

  void apply(Operation op, const double* x, double* y) const override { applyMany(op, &x, &y, 1); }
  void applyMany(Operation op, const double* const* x, double* const* y,
                 Index count) const override;
  /// Counts what it shares with other chains too.
  Size bytes() const override;

  const Wing<T>& entry() const { return entry_; }
  const BlockDiagonal<T>& middle() const { return *middle_; }
  const Wing<T>& exit() const { return exit_; }

 private:
  void applyGroup(Operation op, const double* const* x, double* const* y, int count) const;
  void solve(Operation op, const Wing<T>& first, const Wing<T>& last, Substitution<T> job) const;

  Wing<T> entry_;
  std::shared_ptr<const BlockDiagonal<T>> middle_;
  Wing<T> exit_;
};

}  // namespace skewsolve::incomplete
