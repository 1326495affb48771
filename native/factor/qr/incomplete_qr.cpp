#include "factor/qr/incomplete_qr.hpp"

#include "base/error.hpp"
#include "factor/incomplete/ldu.hpp"

namespace skewsolve::incomplete {

template <class T>
FactorPointer factorOfTriangle(const Csr<T>& r) {
  const Index n = r.rows;
  Ldu<T> ldu;
  ldu.lower = Csr<T>(n, n);
  Csr<T> upper(n, n, r.entries() - n);
  for (Index i = 0; i < n; ++i) {
    // A row of R may be multiplied by any unit, so its diagonal is taken to be positive.
    const T diagonal = r.value[r.start[i]];
    for (Index p = r.start[i] + 1; p < r.start[i + 1]; ++p) {
      upper.append(r.column[p], r.value[p] / diagonal);
    }
    ldu.rightInverse.push(T{1 / magnitude(diagonal)});
    ldu.lower.endRow();
    upper.endRow();
  }
  ldu.upper = std::move(upper);
  ldu.report.fill = r.entries();
  return makeFactor(std::move(ldu), nullptr);
}

template FactorPointer factorOfTriangle(const Csr<double>&);
template FactorPointer factorOfTriangle(const Csr<Complex>&);

void failAtDiagonal(const char* name, Index row) {
  fail(code::factorization, "'", name, "' met a zero on the diagonal of R in row ", row,
       ". Unless A is singular, use a preconditioner that pivots, such as 'ilut'.");
}

}  // namespace skewsolve::incomplete
