// How a binding hands a new matrix to TypeScript, where SparseMatrix.adopt takes it.
#pragma once

#include "binding/arguments.hpp"
#include "sparse/assembly.hpp"

namespace skewsolve::binding {

/// A NativeMatrix of src/native/matrix.ts: the handles and what is known of the matrix.
Napi::Value wrapAssembly(Napi::Env env, const Assembly& assembly);

template <class T>
Napi::Value wrapMatrix(Napi::Env env, Csr<T> a) {
  return wrapAssembly(env, {makeMatrix(std::move(a)), nullptr});
}

/// Calls body with a CSR copy of the first argument.
template <class Body>
Napi::Value withCsr(const Arguments& args, const Body& body) {
  const auto& a = args[0].object<Matrix>();
  return withScalar(a.field(), [&](auto scalar) { return body(a.toCsr<decltype(scalar)>()); });
}

/// The pattern with the zeros that A keeps, from the handle of its order. Null if it keeps none.
inline std::shared_ptr<const Pattern> keptPatternOf(const Matrix& a, const Input& order) {
  auto kept = order.missing() ? nullptr : order.object<EntryOrder>().keptPattern();
  if (kept && (kept->rows != a.rows() || kept->cols != a.cols())) {
    fail(code::sizeMismatch, "The pattern belongs to another matrix.");
  }
  return kept;
}

inline Structure structureOf(const Input& name) {
  return name.choice<Structure>(
      {"general", "symmetric", "hermitian", "skew", "skew-hermitian", "shifted-skew"});
}

}  // namespace skewsolve::binding
