// With A = L + D + L*, a sweep reads L once: row i gathers with it for the equation in hand, and
// scatters with it to build up s = −L*·x. After a sweep from zero, s is the residual.
#include <algorithm>

#include "factor/multigrid/chunks.hpp"
#include "factor/multigrid/smoother.hpp"
#include "factor/multigrid/stored_rows.hpp"

namespace skewsolve::multigrid {
namespace {

template <class E, class Real>
class GaussSeidel final : public Smoother {
 public:
  GaussSeidel(const Csr<E>& a, const Array<E>& inverse, const Smoothing& smoothing)
      : steps_(smoothing.steps),
        unit_(smoothing.unit),
        chunks_(a, StoredValues<E, Real>::width),
        lower_(chunks_.earlierPattern(a)),
        values_(lower_.entries()),
        inverse_(a.rows) {
    const double shrink = 1 / unit_;
    chunks_.forEarlierEntries(a, [&](Index i, const EarlierEntries& earlier) {
      inverse_[i] = unit_ * inverse[i];
      earlier.forEach(lower_.start[i],
                      [&](Index from, Index to) { values_.set(to, shrink * a.value[from]); });
    });
  }

  void before(Operation /*op*/, const LevelVectors& v) const override {
    for (int step = 0; step < steps_; ++step) {
      withFlag(step == 0, [&](auto fromZero) { forward<fromZero>(v, step + 1 == steps_); });
    }
  }

  void after(Operation /*op*/, const LevelVectors& v) const override {
    const Size length = lower_.rows * strideOf<E>;
    for (int step = 0; step < steps_; ++step) {
      parallelRanges(length, lightWork(length), [&](Size begin, Size end) {
        std::fill(v.residual + begin, v.residual + end, 0.0);
      });
      backward(v);
    }
  }

  double unit() const override { return unit_; }
  bool fits() const override { return values_.fits(); }
  Size bytes() const override { return lower_.bytes() + values_.bytes() + bytesOf(inverse_); }

 private:
  /// The residual after a sweep is −L*·Δx, so the last one scatters the change in place of x.
  template <bool FromZero>
  void forward(const LevelVectors& v, bool last) const {
    chunks_.run(false, [&](Index begin, Index end, bool /*odd*/) {
      withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
        const RowKernel<E, Real, lanes> lower(lower_, values_);
        const auto [b, x, s, spare] = v;
        const E* inverse = inverse_.data();
        const double shrink = 1 / unit_;
        const double oldShare = last ? 1 : 0;
        for (Size i = begin, stop = end; i < stop; ++i) {
          PieceOf<E> known = shrink * loadPiece<E>(b, i);
          if constexpr (!FromZero) known = known + loadPiece<E>(s, i);
          PieceOf<E> xi = inverse[i] * (known - lower.gather(i, x));
          PieceOf<E> sent = xi;
          if constexpr (!FromZero) sent = xi - oldShare * loadPiece<E>(x, i);
          storePiece<E, lanes>(x, i, xi);
          storePiece<E, lanes>(s, i, {});
          lower.scatter(i, sent, s);
        }
      });
    });
  }

  void backward(const LevelVectors& v) const {
    chunks_.run(true, [&](Index begin, Index end, bool /*odd*/) {
      withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
        const RowKernel<E, Real, lanes> lower(lower_, values_);
        const auto [b, x, s, spare] = v;
        const E* inverse = inverse_.data();
        const double shrink = 1 / unit_;
        for (Size i = end, stop = begin; i-- > stop;) {
          const PieceOf<E> known = shrink * loadPiece<E>(b, i) - lower.template gather<true>(i, x);
          const PieceOf<E> xi = inverse[i] * (known + loadPiece<E>(s, i));
          storePiece<E, lanes>(x, i, xi);
          lower.scatter(i, xi, s);
        }
      });
    });
  }

  int steps_;
  double unit_;
  Chunks chunks_;
  Pattern lower_;
  StoredValues<E, Real> values_;
  RawArray<E> inverse_;
};

}  // namespace

template <class E>
std::unique_ptr<const Smoother> gaussSeidel(const Csr<E>& a, const Array<E>& inverse,
                                            const Smoothing& smoothing) {
  return withReal(smoothing.single, [&](auto real) -> std::unique_ptr<const Smoother> {
    return std::make_unique<GaussSeidel<E, decltype(real)>>(a, inverse, smoothing);
  });
}

// NOLINTBEGIN(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E)                                                       \
  template std::unique_ptr<const Smoother> gaussSeidel(const Csr<E>&, const Array<E>&, \
                                                       const Smoothing&);
// NOLINTEND(bugprone-macro-parentheses)
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)

}  // namespace skewsolve::multigrid
