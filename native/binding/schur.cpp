// Schur forms and exponentials of small dense matrices.
#include "kernels/schur.hpp"

#include "binding/arguments.hpp"
#include "kernels/exponential.hpp"

namespace skewsolve::binding {
namespace {

/// The first three arguments of every call here: (field, order, matrix).
struct SquareCall {
  explicit SquareCall(const Arguments& args)
      : field(args[0].field()),
        order(static_cast<Index>(args[1].integer(0, 1 << 20))),
        length(Size{order} * order * widthOf(field)),
        matrix(args[2].doubles(length)) {}

  Complex* complexVector(const Input& array) const {
    return scalars<Complex>(array.doubles(Size{2} * order));
  }

  Field field;
  Index order;
  Size length;
  double* matrix;
};

/// reduceToSchur(field, order, A, Z)
Napi::Value reduce(const Arguments& args) {
  const auto [field, order, length, a] = SquareCall(args);
  return Napi::Boolean::New(args.env(), reduceToSchur(field, order, a, args[3].doubles(length)));
}

/// reorderSchur(field, order, T, Z, ranks)
Napi::Value reorder(const Arguments& args) {
  const auto [field, order, length, t] = SquareCall(args);
  reorderSchur(field, order, t, args[3].doubles(length), args[4].doubles(order));
  return args.nothing();
}

/// schurValues(field, order, T, values)
Napi::Value findValues(const Arguments& args) {
  const SquareCall call(args);
  schurValues(call.field, call.order, call.matrix, call.complexVector(args[3]));
  return args.nothing();
}

/// schurVector(field, order, T, index, level, x)
Napi::Value findVector(const Arguments& args) {
  const SquareCall call(args);
  const auto index = static_cast<Index>(args[3].integer(0, call.order - 1));
  schurVector(call.field, call.order, call.matrix, index, args[4].number(),
              call.complexVector(args[5]));
  return args.nothing();
}

/// exponentiate(field, order, A)
Napi::Value findExponential(const Arguments& args) {
  const SquareCall call(args);
  exponentiate(call.field, call.order, call.matrix);
  return args.nothing();
}

const Exports exports{
    {"reduceToSchur", reduce},   {"reorderSchur", reorder},         {"schurValues", findValues},
    {"schurVector", findVector}, {"exponentiate", findExponential},
};

}  // namespace
}  // namespace skewsolve::binding
