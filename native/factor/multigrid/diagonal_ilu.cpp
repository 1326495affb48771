// M = (P + L)·P⁻¹·(P + U), where A = L + D + U and P is diagonal. L and U* are held on one pattern,
// so the adjoint only has to swap them.
#include <algorithm>

#include "base/interrupt.hpp"
#include "factor/multigrid/chunks.hpp"
#include "factor/multigrid/smoother.hpp"
#include "factor/multigrid/stored_rows.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multigrid {
namespace {

/// A and A* on the union of their patterns. Most matrices have that pattern already.
template <class T>
class Paired {
 public:
  Paired(const Csr<T>& a, const Csr<T>& adjoint) : a_(&a), adjoint_(&adjoint) {
    if (a.start == adjoint.start && a.column == adjoint.column) return;
    a_ = &(padded_[0] = add(T{1}, a, T{0}, adjoint));
    adjoint_ = &(padded_[1] = add(T{0}, a, T{1}, adjoint));
  }
  const Csr<T>& plain() const { return *a_; }
  const Csr<T>& adjoint() const { return *adjoint_; }

 private:
  const Csr<T>* a_;
  const Csr<T>* adjoint_;
  std::array<Csr<T>, 2> padded_;
};

template <class T, class Real>
class DiagonalIlu final : public Smoother {
 public:
  DiagonalIlu(const Paired<T>& pair, const Array<T>& inverse, const Smoothing& smoothing)
      : steps_(smoothing.steps),
        unit_(smoothing.unit),
        chunks_(pair.plain(), StoredValues<T, Real>::width),
        lower_(chunks_.earlierPattern(pair.plain())),
        values_{StoredValues<T, Real>(lower_.entries()), StoredValues<T, Real>(lower_.entries())},
        diagonal_(inverse.size()),
        inverse_(inverse.size()) {
    const Csr<T>& a = pair.plain();
    const double shrink = 1 / unit_;
    chunks_.forEarlierEntries(a, [&](Index i, const EarlierEntries& earlier) {
      const T own = diagonal_[i] = T{shrink} / inverse[i];
      T pivot = own;
      double left = 0;
      earlier.forEach(lower_.start[i], [&](Index from, Index to) {
        const T below = shrink * a.value[from];
        const T above = shrink * pair.adjoint().value[from];
        values_[0].set(to, below);
        values_[1].set(to, above);
        left += magnitude(below);
        pivot -= below * inverse_[a.column[from]] * conj(above);
      });
      double all = 0;
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        all += a.column[p] == i ? 0 : magnitude(a.value[p]);
      }
      const double least = std::max({left, shrink * all - left, magnitude(own) / 2});
      const T phase = own / magnitude(own);
      if (magnitude(pivot) < least || realPart(conj(phase) * pivot) < 0) pivot = least * phase;
      inverse_[i] = T{1} / pivot;
    });
  }

  void before(Operation op, const LevelVectors& v) const override {
    for (int step = 0; step < steps_; ++step) {
      withFlag(step == 0, [&](auto fromZero) {
        if (!fromZero) findResidual(op, v);
        correct<fromZero>(op, v);
      });
    }
    findResidual(op, v);
  }

  void after(Operation op, const LevelVectors& v) const override {
    for (int step = 0; step < steps_; ++step) {
      findResidual(op, v);
      correct<false>(op, v);
    }
  }

  double unit() const override { return unit_; }
  bool fits() const override { return values_[0].fits() && values_[1].fits(); }
  Size bytes() const override {
    return lower_.bytes() + 2 * values_[0].bytes() + bytesOf(diagonal_, inverse_);
  }

 private:
  /// Calls body(i, lower, upper, forOp) on each row; forOp(d) conjugates d for the adjoint.
  template <bool Backward, class Body>
  void sweep(Operation op, const Body& body) const {
    const bool adjoint = op == Operation::adjoint;
    chunks_.run(Backward, [&](Index begin, Index end, bool /*odd*/) {
      withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
        const RowKernel<T, Real, lanes> lower(lower_, values_[adjoint ? 1 : 0]);
        const RowKernel<T, Real, lanes> upper(lower_, values_[adjoint ? 0 : 1]);
        const auto forOp = [adjoint](T d) SKEWSOLVE_KERNEL { return adjoint ? conj(d) : d; };
        const Body own = body;
        const Size first = Backward ? end - 1 : begin;
        for (Size k = 0, count = end - begin; k < count; ++k) {
          own(Backward ? first - k : first + k, lower, upper, forOp);
        }
      });
    });
  }

  void findResidual(Operation op, const LevelVectors& v) const {
    sweep<false>(op, [v, diagonal = diagonal_.data(), shrink = 1 / unit_](
                         Size i, auto lower, auto upper, auto forOp) SKEWSOLVE_KERNEL {
      const T xi = scalars<T>(v.x)[i];
      scalars<T>(v.residual)[i] =
          shrink * scalars<T>(v.b)[i] - forOp(diagonal[i]) * xi - lower.gather(i, v.x);
      upper.scatter(i, xi, v.residual);
    });
  }

  /// x += M⁻¹·residual, or from zero, x = M⁻¹·b.
  template <bool FromZero>
  void correct(Operation op, const LevelVectors& v) const {
    const T* inverse = inverse_.data();
    sweep<false>(op, [v, inverse, shrink = 1 / unit_](Size i, auto lower, auto /*upper*/,
                                                      auto forOp) SKEWSOLVE_KERNEL {
      T& rest = scalars<T>(v.residual)[i];
      rest = (FromZero ? shrink * scalars<T>(v.b)[i] : rest) - lower.gather(i, v.spare);
      scalars<T>(v.spare)[i] = forOp(inverse[i]) * rest;
    });
    sweep<true>(op, [v, inverse](Size i, auto /*lower*/, auto upper, auto forOp) SKEWSOLVE_KERNEL {
      const T change = forOp(inverse[i]) * scalars<T>(v.residual)[i];
      T& xi = scalars<T>(v.x)[i];
      xi = FromZero ? change : xi + change;
      upper.scatter(i, change, v.residual);
    });
  }

  int steps_;
  double unit_;
  Chunks chunks_;
  Pattern lower_;
  /// L and U*.
  std::array<StoredValues<T, Real>, 2> values_;
  RawArray<T> diagonal_;
  RawArray<T> inverse_;
};

}  // namespace

template <class T>
std::unique_ptr<const Smoother> diagonalIlu(const Csr<T>& a, const Csr<T>& adjoint,
                                            const Array<T>& inverse, const Smoothing& smoothing) {
  return withReal(smoothing.single, [&](auto real) -> std::unique_ptr<const Smoother> {
    return std::make_unique<DiagonalIlu<T, decltype(real)>>(Paired<T>(a, adjoint), inverse,
                                                            smoothing);
  });
}

template std::unique_ptr<const Smoother> diagonalIlu(const Csr<double>&, const Csr<double>&,
                                                     const Array<double>&, const Smoothing&);
template std::unique_ptr<const Smoother> diagonalIlu(const Csr<Complex>&, const Csr<Complex>&,
                                                     const Array<Complex>&, const Smoothing&);

}  // namespace skewsolve::multigrid
