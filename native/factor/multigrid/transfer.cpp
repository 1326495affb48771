#include "factor/multigrid/transfer.hpp"

#include "factor/multigrid/chunks.hpp"
#include "factor/multigrid/stored_rows.hpp"

namespace skewsolve::multigrid {
namespace {

template <class E, class Real>
class StoredTransfer final : public Transfer {
 public:
  explicit StoredTransfer(Csr<E> r)
      : chunks_(r, StoredValues<E, Real>::width), values_(r.entries()) {
    for (Index p = 0; p < r.entries(); ++p) values_.set(p, r.value[p]);
    pattern_ = std::move(static_cast<Pattern&>(r));
  }

  void restrictTo(double* coarse, double factor, const double* fine) const override {
    parallelRanges(pattern_.rows, values_.bytes() / 2, [&](Size begin, Size end) {
      withSimd([&, coarse, factor, fine, begin, end](auto lanes) SKEWSOLVE_KERNEL {
        const RowKernel<E, Real, lanes> r(pattern_, values_);
        for (Size i = begin; i < end; ++i) {
          storePiece<E, lanes>(coarse, i, factor * r.gather(i, fine));
        }
      });
    });
  }

  void prolongTo(double* fine, const double* coarse) const override {
    chunks_.run(false, [&](Size begin, Size end, bool /*odd*/) {
      withSimd([&, coarse, fine, begin, end](auto lanes) SKEWSOLVE_KERNEL {
        const RowKernel<E, Real, lanes> r(pattern_, values_);
        for (Size i = begin; i < end; ++i) r.scatter(i, -1.0 * loadPiece<E>(coarse, i), fine);
      });
    });
  }

  bool fits() const override { return values_.fits(); }
  Size bytes() const override { return pattern_.bytes() + values_.bytes(); }

 private:
  Chunks chunks_;
  Pattern pattern_;
  StoredValues<E, Real> values_;
};

}  // namespace

template <class E>
std::shared_ptr<const Transfer> makeTransfer(Csr<E> r, bool single) {
  return withReal(single, [&](auto real) -> std::shared_ptr<const Transfer> {
    return std::make_shared<StoredTransfer<E, decltype(real)>>(std::move(r));
  });
}

// NOLINTNEXTLINE(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E) \
  template std::shared_ptr<const Transfer> makeTransfer(Csr<E>, bool);
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)

}  // namespace skewsolve::multigrid
