#include "sparse/algebra.hpp"
#include "sparse/layouts.hpp"

namespace skewsolve {
namespace {

template <class T>
class RoundedLayout final : public MatrixOf<T> {
 public:
  RoundedLayout(std::shared_ptr<const Matrix> structured, Csr<T> rounding)
      : MatrixOf<T>(rounding.rows, rounding.cols),
        structured_(std::move(structured)),
        rounding_(makeRowLayout(std::move(rounding))) {}

  LayoutKind layout() const override { return structured_->layout(); }
  bool isDisordered() const override { return structured_->isDisordered(); }
  bool isDeferred() const override { return structured_->isDeferred(); }
  const Matrix* rounding() const { return rounding_.get(); }
  Size bytes() const override { return structured_->bytes() + rounding_->bytes(); }
  std::shared_ptr<const Matrix> withoutRounding() const override { return structured_; }

  Csr<T> expand() const override {
    return add(T{1}, structured_->toCsr<T>(), T{1}, rounding_->toCsr<T>());
  }

  void run(const EntryPass& pass) const override {
    structured_->run(pass);
    if (pass.low != nullptr) rounding_->run(pass);
  }

  Sums multiply(const Product& product) const override {
    rounding_->multiply({product.op, product.x, product.y, product.alpha, product.beta, product.z});
    Product rest = product;
    rest.beta = 1;
    rest.z = product.y;
    return structured_->multiply(rest);
  }

 private:
  std::shared_ptr<const Matrix> structured_;
  std::shared_ptr<const Matrix> rounding_;
};

}  // namespace

template <class T>
std::shared_ptr<Matrix> makeRoundedLayout(std::shared_ptr<const Matrix> structured,
                                          Csr<T> rounding) {
  return std::make_shared<RoundedLayout<T>>(std::move(structured), std::move(rounding));
}

template <class T>
const Matrix* roundingOf(const Matrix& a) {
  const auto* rounded = dynamic_cast<const RoundedLayout<T>*>(&a);
  return rounded != nullptr ? rounded->rounding() : nullptr;
}

template const Matrix* roundingOf<double>(const Matrix&);
template const Matrix* roundingOf<Complex>(const Matrix&);
template std::shared_ptr<Matrix> makeRoundedLayout(std::shared_ptr<const Matrix>, Csr<double>);
template std::shared_ptr<Matrix> makeRoundedLayout(std::shared_ptr<const Matrix>, Csr<Complex>);

}  // namespace skewsolve
