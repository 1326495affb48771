// A* through the entries of A, for the layouts whose products are as fast either way.
#include "sparse/algebra.hpp"
#include "sparse/layouts.hpp"

namespace skewsolve {
namespace {

Operation flipped(Operation op) {
  return op == Operation::plain ? Operation::adjoint : Operation::plain;
}

template <class T>
class AdjointLayout final : public MatrixOf<T> {
 public:
  explicit AdjointLayout(std::shared_ptr<const Matrix> a)
      : MatrixOf<T>(a->cols(), a->rows()), original_(std::move(a)) {
    if (const auto exact = original_->withoutRounding()) structured_ = sharedAdjoint(exact);
    this->describe(original_->symmetries(), summarizeRows(), original_->nonzeros());
  }

  const std::shared_ptr<const Matrix>& original() const { return original_; }
  LayoutKind layout() const override { return original_->layout(); }
  bool isDisordered() const override { return original_->isDisordered(); }
  Size bytes() const override { return original_->bytes(); }
  std::shared_ptr<const Matrix> withoutRounding() const override { return structured_; }
  Csr<T> expand() const override { return transpose(original_->toCsr<T>(), true); }

  Sums multiply(const Product& given) const override {
    Product product = given;
    product.op = flipped(given.op);
    return original_->multiply(product);
  }

  void applyMany(Operation op, const double* const* x, double* const* y,
                 Index count) const override {
    original_->applyMany(flipped(op), x, y, count);
  }

  void run(const EntryPass& given) const override {
    EntryPass pass = given;
    pass.op = flipped(given.op);
    original_->run(pass);
  }

 private:
  RowSummary summarizeRows() const {
    const Index n = this->rows();
    RawArray<T> sums(n);
    multiply({Operation::plain, doubles(RawArray<T>(n, T{1}).data()), doubles(sums.data())});
    Array<double> sizes(n);
    run({Operation::plain, RawArray<double>(n, 1).data(), sizes.data()});
    RowSummary summary;
    for (Index i = 0; i < n; ++i) summary.include(sizes[i], magnitude(sums[i]));
    return summary;
  }

  std::shared_ptr<const Matrix> original_;
  std::shared_ptr<const Matrix> structured_;
};

}  // namespace

std::shared_ptr<const Matrix> sharedAdjoint(const std::shared_ptr<const Matrix>& a) {
  if (a->symmetries().has(Structure::hermitian)) return a;
  if (a->isDeferred() || a->layout() == LayoutKind::rows) return nullptr;
  return withScalar(a->field(), [&](auto scalar) -> std::shared_ptr<const Matrix> {
    using Adjoint = AdjointLayout<decltype(scalar)>;
    const auto* adjoint = dynamic_cast<const Adjoint*>(a.get());
    return adjoint != nullptr ? adjoint->original() : std::make_shared<Adjoint>(a);
  });
}

}  // namespace skewsolve
