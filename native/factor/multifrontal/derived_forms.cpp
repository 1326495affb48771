// Other linear maps that share the factors of a factorization.
#include "base/error.hpp"
#include "factor/multifrontal/factorization.hpp"

namespace skewsolve::multifrontal {
namespace {

class DerivedForm : public LinearMap {
 public:
  explicit DerivedForm(std::shared_ptr<const Factorization> factorization)
      : LinearMap(factorization->rows(), factorization->cols(), factorization->field()),
        factorization_(std::move(factorization)) {}

  const Factorization& factorization() const { return *factorization_; }
  Size bytes() const override { return factorization_->bytes(); }

 private:
  std::shared_ptr<const Factorization> factorization_;
};

class AbsoluteForm final : public DerivedForm {
 public:
  using DerivedForm::DerivedForm;
  void apply(Operation /*op*/, const double* x, double* y) const override {
    factorization().applyAbsolute(x, y);
  }
};

class TruncatedForm final : public DerivedForm {
 public:
  using DerivedForm::DerivedForm;
  void apply(Operation op, const double* x, double* y) const override {
    factorization().applyTruncated(op, x, y);
  }
};

}  // namespace

std::shared_ptr<const LinearMap> absoluteForm(std::shared_ptr<const Factorization> factorization) {
  if (factorization->analysis()->settings.method == Method::lu) {
    fail(code::invalidArgument, "An LU factorization has no form L·|D|·L*.");
  }
  return std::make_shared<AbsoluteForm>(std::move(factorization));
}

std::shared_ptr<const LinearMap> truncatedForm(std::shared_ptr<const Factorization> factorization) {
  return std::make_shared<TruncatedForm>(std::move(factorization));
}

}  // namespace skewsolve::multifrontal
