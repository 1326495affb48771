#include <algorithm>

#include "base/interrupt.hpp"
#include "factor/multigrid/smoother.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multigrid {
namespace {

/// S⁻¹ = (I + L·E⁻¹)·E·(I + E⁻¹·U), where L and U are A's own triangles. Each thread takes one
/// diagonal block and ignores the entries outside it.
template <class T>
class Incomplete final : public Smoother {
 public:
  Incomplete(const Csr<T>& a, const Csr<T>& adjoint, const Array<T>& diagonal, int steps)
      : Smoother(steps, false),
        parts_(std::min(partsFor(a.entries()), std::max(a.rows / 20000, 1))),
        lower_(a.rows, a.cols, a.entries() / 2),
        upper_(a.rows, a.cols, a.entries() / 2),
        inverse_(a.rows) {
    for (int part = 0; part < parts_; ++part) {
      const auto [begin, end] = rowsOf(part);
      for (Index i = begin; i < end; ++i) {
        if (i % 4096 == 0) checkInterrupt();
        factorRow(a, adjoint, diagonal[i], i, begin, end);
      }
    }
  }

  void correct(Operation op, int /*step*/, const double* residual, double* x,
               bool overwrite) const override {
    Scratch<T> work(lower_.rows);
    parallelFor(parts_, [&](int part) {
      const auto [begin, end] = rowsOf(part);
      T* y = scalars<T>(x);
      T* z = overwrite ? y : work.data();
      if (op == Operation::plain) {
        solve(scalars<T>(residual), z, begin, end);
      } else {
        solveAdjoint(scalars<T>(residual), z, begin, end);
      }
      if (overwrite) return;
      for (Index i = begin; i < end; ++i) y[i] += z[i];
    });
  }

  Size bytes() const override { return lower_.bytes() + upper_.bytes() + bytesOf(inverse_); }

 private:
  std::pair<Index, Index> rowsOf(int part) const {
    return {static_cast<Index>(partStart(lower_.rows, part, parts_)),
            static_cast<Index>(partStart(lower_.rows, part + 1, parts_))};
  }

  /// eᵢ = aᵢᵢ − Σ aᵢⱼ·aⱼᵢ/eⱼ, raised where needed so that both triangular solves are stable. The
  /// triangles are stored divided by it.
  void factorRow(const Csr<T>& a, const Csr<T>& adjoint, T diagonal, Index i, Index begin,
                 Index end) {
    T pivot = diagonal;
    double left = 0;
    double right = 0;
    for (Index p = a.start[i], q = adjoint.start[i]; p < a.start[i + 1]; ++p) {
      const Index j = a.column[p];
      if (j == i) continue;
      (j < i ? left : right) += magnitude(a.value[p]);
      if (j < begin || j >= end) continue;
      (j < i ? lower_ : upper_).append(j, a.value[p]);
      while (q < adjoint.start[i + 1] && adjoint.column[q] < j) ++q;
      if (j < i && q < adjoint.start[i + 1] && adjoint.column[q] == j) {
        pivot -= a.value[p] * inverse_[j] * conj(adjoint.value[q]);
      }
    }
    const double least = std::max({left, right, magnitude(diagonal) / 2});
    const T phase = diagonal / magnitude(diagonal);
    if (magnitude(pivot) < least || realPart(conj(phase) * pivot) < 0) pivot = least * phase;
    inverse_[i] = T{1} / pivot;
    for (Csr<T>* triangle : {&lower_, &upper_}) {
      triangle->endRow();
      for (Index p = triangle->start[i]; p < triangle->start[i + 1]; ++p) {
        triangle->value[p] *= inverse_[i];
      }
    }
  }

  void solve(const T* r, T* z, Index begin, Index end) const {
    for (Index i = begin; i < end; ++i) {
      T sum = inverse_[i] * r[i];
      for (Index p = lower_.start[i]; p < lower_.start[i + 1]; ++p) {
        sum -= lower_.value[p] * z[lower_.column[p]];
      }
      z[i] = sum;
    }
    for (Index i = end; i-- > begin;) {
      T sum = z[i];
      for (Index p = upper_.start[i + 1]; p-- > upper_.start[i];) {
        sum -= upper_.value[p] * z[upper_.column[p]];
      }
      z[i] = sum;
    }
  }

  void solveAdjoint(const T* r, T* z, Index begin, Index end) const {
    const auto eliminate = [z](const Csr<T>& triangle, Index i) {
      for (Index p = triangle.start[i]; p < triangle.start[i + 1]; ++p) {
        z[triangle.column[p]] -= conj(triangle.value[p]) * z[i];
      }
    };
    std::copy(r + begin, r + end, z + begin);
    for (Index i = begin; i < end; ++i) eliminate(upper_, i);
    for (Index i = end; i-- > begin;) {
      eliminate(lower_, i);
      z[i] *= conj(inverse_[i]);
    }
  }

  int parts_;
  Csr<T> lower_;
  Csr<T> upper_;
  RawArray<T> inverse_;
};

}  // namespace

template <class T>
std::unique_ptr<const Smoother> incompleteSmoother(const Csr<T>& a, const Csr<T>& adjoint,
                                                   const Array<T>& diagonal, int steps) {
  return std::make_unique<Incomplete<T>>(a, adjoint, diagonal, steps);
}

template std::unique_ptr<const Smoother> incompleteSmoother(const Csr<double>&, const Csr<double>&,
                                                            const Array<double>&, int);
template std::unique_ptr<const Smoother> incompleteSmoother(const Csr<Complex>&,
                                                            const Csr<Complex>&,
                                                            const Array<Complex>&, int);

}  // namespace skewsolve::multigrid
