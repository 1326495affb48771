// Half solves and entries of the inverse. The types are declared in src/native/direct.ts.
#include <numeric>

#include "binding/arguments.hpp"
#include "binding/matrix_handles.hpp"
#include "factor/condition.hpp"
#include "factor/inverse/half_inverse.hpp"
#include "factor/inverse/selected_inverse.hpp"

namespace skewsolve::binding {
namespace {

using multifrontal::Factorization;

/// For a call (matrix, factorization).
template <class T>
Csr<T> inverseAt(const Arguments& args, const Pattern& wanted) {
  const auto a = args[0].shared<const Matrix>();
  const auto& factorization = args[1].object<const Factorization>();
  requireInverseOf(*a, factorization);
  return multifrontal::selectedInverse<T>(factorization, a, wanted);
}

Napi::Value inverseDiagonal(const Arguments& args) {
  const auto& a = args[0].object<const Matrix>();
  Pattern diagonal{a.rows(), a.rows(), Array<Index>(a.rows() + Size{1}), RawArray<Index>(a.rows())};
  std::iota(diagonal.start.begin(), diagonal.start.end(), 0);
  std::iota(diagonal.column.begin(), diagonal.column.end(), 0);
  return withScalar(a.field(), [&](auto zero) {
    const auto inverse = inverseAt<decltype(zero)>(args, diagonal);
    return copyOut(args.env(), doubles(inverse.value.data()), a.rows() * widthOf(a.field()));
  });
}

/// selectedInverse(matrix, factorization, order | undefined)
Napi::Value selectedInverse(const Arguments& args) {
  const auto& a = args[0].object<const Matrix>();
  const auto kept = keptPatternOf(a, args[2]);
  return withScalar(a.field(), [&](auto zero) {
    using T = decltype(zero);
    return wrapMatrix(args.env(),
                      kept ? inverseAt<T>(args, *kept) : inverseAt<T>(args, a.toCsr<T>()));
  });
}

const Exports exports{
    {"inverseDiagonal", inverseDiagonal},
    {"selectedInverse", selectedInverse},
    {"halfInverse",
     [](const Arguments& args) {
       return wrap(args.env(), multifrontal::halfInverse(args[0].shared<const Factorization>()));
     }},
};

}  // namespace
}  // namespace skewsolve::binding
