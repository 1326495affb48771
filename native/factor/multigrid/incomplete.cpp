#include <algorithm>
#include <vector>

#include "factor/incomplete/factorizations.hpp"
#include "factor/multigrid/smoother.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multigrid {
namespace {

constexpr Index leastBlockRows = 20000;

/// Each thread solves with the factors of one diagonal block, and ignores the entries outside it.
template <class T>
class Incomplete final : public Smoother {
 public:
  Incomplete(const Csr<T>& a, const Csr<T>& adjoint, const Array<T>& diagonal, int steps)
      : Smoother(steps, false),
        rows_(a.rows),
        blocks_(std::min(partsFor(a.entries()), std::max(a.rows / leastBlockRows, 1))) {
    forEachBlock([&](int block, Index begin, Index end) {
      blocks_[block] = incomplete::diagonalIlu(a, adjoint, diagonal, begin, end);
    });
  }

  void correct(Operation op, int /*step*/, const double* residual, double* x,
               bool overwrite) const override {
    Scratch<T> work(rows_);
    forEachBlock([&](int block, Index begin, Index end) {
      T* y = scalars<T>(x);
      T* z = overwrite ? y : work.data();
      blocks_[block]->apply(op, doubles(scalars<T>(residual) + begin), doubles(z + begin));
      if (overwrite) return;
      for (Index i = begin; i < end; ++i) y[i] += z[i];
    });
  }

  Size bytes() const override {
    Size total = 0;
    for (const incomplete::FactorPointer& block : blocks_) total += block->bytes();
    return total;
  }

 private:
  template <class Body>
  void forEachBlock(const Body& body) const {
    const auto count = static_cast<int>(blocks_.size());
    const auto start = [&](int block) {
      return static_cast<Index>(partStart(rows_, block, count));
    };
    parallelFor(count, [&](int block) { body(block, start(block), start(block + 1)); });
  }

  Index rows_;
  std::vector<incomplete::FactorPointer> blocks_;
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
