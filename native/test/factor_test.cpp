// The kernels behind factorizations, and whole factorizations as threads build and share them.
#include <numeric>

#include "base/interrupt.hpp"
#include "factor/incomplete/factorizations.hpp"
#include "factor/multifrontal/stability.hpp"
#include "factor/multigrid/multigrid.hpp"
#include "kernels/dense_scatter.hpp"
#include "kernels/dense_update.hpp"
#include "kernels/triangular.hpp"
#include "test/harness.hpp"

namespace skewsolve::test {
namespace {

template <class T>
void checkDenseUpdate(Index rows, Index depth) {
  const Index height = rows + depth;
  std::vector<T> panel = randomVector<T>(Trapezoid<T>::entries(height, depth));
  const Trapezoid<T> left{panel.data(), height};
  std::vector<Pivot<T>> pivots(depth);
  for (Pivot<T>& pivot : pivots) pivot = {randomScalar<T>(), T{0}, 0, false};

  const std::vector<T> start = randomVector<T>(Trapezoid<T>::entries(rows, rows));
  std::vector<T> expected = start;
  for (Index j = 0; j < rows; ++j) {
    T* column = Trapezoid<T>{expected.data(), rows}.column(j);
    for (Index k = 0; k < depth; ++k) {
      const T* l = left.column(k) + depth;
      for (Index i = j; i < rows; ++i) column[i] -= l[i] * pivots[k].diagonal * conj(l[j]);
    }
  }
  onEveryPath([&] {
    std::vector<T> c = start;
    subtractProduct<T>({c.data(), rows}, rows, Target::holdsValues,
                       {left, pivots.data(), left, depth, true});
    expectClose(c, expected, depth, "C − L·D·L*");
  });
}

template <class T>
Csr<T> strictPart(const Csr<T>& a, Side side) {
  Csr<T> strict(a.rows, a.cols);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      if (side == Side::lower ? j < i : j > i) strict.append(j, 0.2 * a.value[k]);
    }
    strict.endRow();
  }
  return strict;
}

template <class T>
void checkSweep(Index m, Side side) {
  const Csr<T> strict = strictPart(gridMatrix<T>(m, 3, Symmetry::none, 0), side);
  const Sweep<T> sweep(strict, side);
  const std::vector<T> expected = randomVector<T>(strict.rows);
  std::vector<T> b = plainProduct(strict, expected);
  for (Index i = 0; i < strict.rows; ++i) b[i] += expected[i];
  onEveryPath([&] {
    std::vector<T> y(strict.rows);
    sweep.solve({b.data(), y.data()});
    expectClose(y, expected, 1, "the solution");
  });
}

template <class T>
void checkFactorization(Index m, multifrontal::Method method, Symmetry symmetry, double diagonal) {
  const Csr<T> a = gridMatrix<T>(m, 3, symmetry, diagonal);
  const auto matrix = makeMatrix(a);
  const std::vector<T> b = randomVector<T>(a.rows);
  onEveryPath([&] {
    const auto analysis = multifrontal::analyze(matrix, {method});
    std::vector<T> x(a.rows);
    multifrontal::factorize(matrix, analysis, {0.1})
        .factorization->apply(Operation::plain, doubles(b.data()), doubles(x.data()));
    expectClose(plainProduct(a, x), b, 1e3 * std::sqrt(plainDot(x, x).re), "A·x");
  });
}

/// The adjoint goes first, since a map may lay it out on first use.
void checkShared(const LinearMap& map) {
  const std::vector<double> b = randomVector<double>(map.rows());
  for (const Operation op : {Operation::adjoint, Operation::plain}) {
    std::vector<std::vector<double>> x(4, b);
    onThreads(3, [&](int k) { map.apply(op, b.data(), x[k].data()); });
    map.apply(op, b.data(), x[3].data());
    expect(x[0] == x[3] && x[1] == x[3] && x[2] == x[3] && x[3] != b, "identical solutions");
  }
}

const Test denseUpdate("the dense update matches plain loops", [] {
  for (const Index rows : {1, 5, 17, 50, 301}) {
    for (const Index depth : {1, 6, 67}) {
      checkDenseUpdate<double>(rows, depth);
      checkDenseUpdate<Complex>(rows, depth);
    }
  }
});

const Test longAssembly("the assembly of a large front can be interrupted", [] {
  const Index rows = 1000;
  std::vector<double> to(Trapezoid<double>::entries(rows, rows));
  std::vector<double> from(to.size());
  std::vector<Index> place(rows);
  std::iota(place.begin(), place.end(), 0);
  std::atomic<std::int32_t> flag{1};
  currentInterrupt().flag = &flag;
  const std::string thrown = codeThrownBy([&] {
    extendAdd<double>({to.data(), rows}, {from.data(), rows}, place.data(), 0, rows);
  });
  currentInterrupt() = {};
  expect(thrown == code::interrupted, "an interrupt, not ", thrown);
});

const Test sweeps("triangular solves invert plain products", [] {
  for (const Index m : {2, 5, 48}) {
    checkSweep<double>(m, Side::lower);
    checkSweep<Complex>(m, Side::upper);
  }
});

const Test complete("complete factorizations invert plain products", [] {
  using multifrontal::Method;
  checkFactorization<double>(16, Method::cholesky, Symmetry::hermitian, 9);
  checkFactorization<double>(12, Method::lu, Symmetry::none, 0.5);
  checkFactorization<double>(12, Method::skewLdl, Symmetry::skew, 0);
  checkFactorization<Complex>(10, Method::ldl, Symmetry::hermitian, 0.5);
});

const Test shared("threads that share factors get the same bits", [] {
  const auto large = makeMatrix(gridMatrix<double>(44, 3, Symmetry::none, 9));
  checkShared(*incomplete::ilu0(*large));
  const auto definite = makeMatrix(gridMatrix<double>(170, 2, Symmetry::hermitian, 5));
  checkShared(multigrid::Multigrid(*definite, {0.25, 1, 100, Precision::single}));
  const auto analysis = multifrontal::analyze(
      definite, {multifrontal::Method::cholesky, multifrontal::Ordering::dissection});
  checkShared(*multifrontal::factorize(definite, analysis, {}).factorization);
});

}  // namespace
}  // namespace skewsolve::test
