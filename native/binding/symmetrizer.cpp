// The skew-symmetrizer's scaling and least-squares problem.
#include "sparse/symmetrizer.hpp"

#include "binding/matrix_handles.hpp"
#include "ordering/least_scaling.hpp"

namespace skewsolve::binding {
namespace {

Csr<double> realSquare(const Input& handle) {
  const auto& a = handle.object<Matrix>();
  if (a.field() != Field::real || a.rows() != a.cols()) {
    fail(code::structure, "The skew-symmetrizer needs a real square matrix.");
  }
  return a.toCsr<double>();
}

Napi::Value leastMatching(const Arguments& args) {
  const Csr<double> a = realSquare(args[0]);
  const Matching matching = maximumProductMatching(a);
  const Scaling scaling =
      matching.matched == a.rows ? leastScaling(a, matching) : Scaling(matching);
  Napi::Object result = Napi::Object::New(args.env());
  result["matched"] = matching.matched;
  result["columnOfRow"] = copyOut(args.env(), matching.columnOfRow.data(), a.rows);
  result["rowScale"] = copyOut(args.env(), scaling.rowScale.data(), a.rows);
  result["columnScale"] = copyOut(args.env(), scaling.columnScale.data(), a.rows);
  return result;
}

/// symmetrizerProblem(A, pattern, gamma)
Napi::Value problem(const Arguments& args) {
  const Csr<double> a = realSquare(args[0]);
  const Csr<double> pattern = realSquare(args[1]);
  if (pattern.rows != a.rows) fail(code::sizeMismatch, "The pattern must have the order of A.");
  SymmetrizerProblem made = symmetrizerProblem(a, pattern, args[2].number());
  Napi::Object result = Napi::Object::New(args.env());
  result["rhs"] = copyOut(args.env(), made.rhs.data(), made.rhs.size());
  result["scales"] = copyOut(args.env(), made.scales.data(), made.scales.size());
  result["transposed"] = wrapMatrix(args.env(), std::move(made.transposed));
  return result;
}

/// bandOfOnes(order, halfWidth)
Napi::Value band(const Arguments& args) {
  return wrapMatrix(args.env(), bandOfOnes(args[0].index(), args[1].index()));
}

Napi::Value weakest(const Arguments& args) { return args.number(weakestLine(realSquare(args[0]))); }

const Exports exports{
    {"symmetrizerProblem", problem},
    {"leastMatching", leastMatching},
    {"bandOfOnes", band},
    {"weakestLine", weakest},
};

}  // namespace
}  // namespace skewsolve::binding
