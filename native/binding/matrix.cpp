// Reading a matrix back.
#include "binding/matrix_handles.hpp"
#include "binding/record.hpp"
#include "sparse/algebra.hpp"
#include "sparse/lookup.hpp"
#include "sparse/stored_rows.hpp"

namespace skewsolve::binding {
namespace {

/// toCsr(matrix, order | undefined)
Napi::Value toCsr(const Arguments& args) {
  return withCsr(args, [&](auto a) -> Napi::Value {
    if (const auto kept = keptPatternOf(args[0].object<Matrix>(), args[1])) a = paddedTo(*kept, a);
    const Size width = widthOf(args[0].object<Matrix>().field());
    Napi::Object csr = Napi::Object::New(args.env());
    csr["rowPointers"] = copyOut(args.env(), a.start.data(), a.start.size());
    csr["columnIndices"] = copyOut(args.env(), a.column.data(), a.entries());
    csr["values"] = copyOut(args.env(), doubles(a.value.data()), a.entries() * width);
    return csr;
  });
}

/// Calls body with the rows of the first argument.
template <class Body>
Napi::Value withRows(const Arguments& args, const Body& body) {
  const auto& a = args[0].object<Matrix>();
  return withScalar(a.field(), [&](auto scalar) { return body(*RowsOf<decltype(scalar)>(a)); });
}

/// diagonal(A, offset, entries)
Napi::Value diagonal(const Arguments& args) {
  const Size offset = args[1].integer(-maxIndex, maxIndex);
  return withRows(args, [&](const auto& a) {
    using T = typename std::decay_t<decltype(a)>::Scalar;
    const Size top = std::max<Size>(0, -offset);
    const Size count = std::max<Size>(0, std::min(a.rows - top, a.cols - top - offset));
    T* entries = scalars<T>(args[2].doubles(count * widthOf(fieldOf<T>)));
    for (Size k = 0; k < count; ++k) {
      entries[k] =
          skewsolve::entryAt(a, static_cast<Index>(top + k), static_cast<Index>(top + k + offset));
    }
    return args.nothing();
  });
}

/// byRows(A): A as plain rows, in which an entry can be looked up.
Napi::Value byRows(const Arguments& args) {
  const auto a = args[0].shared<const Matrix>();
  return withScalar(a->field(), [&](auto scalar) {
    return wrap(args.env(), std::make_shared<KeptRows<decltype(scalar)>>(a));
  });
}

/// entryAt(rows, field, i, j, entry)
Napi::Value entryAt(const Arguments& args) {
  return withScalar(args[1].field(), [&](auto scalar) {
    using T = decltype(scalar);
    const Csr<T>& a = *args[0].object<KeptRows<T>>();
    const auto i = static_cast<Index>(args[2].integer(0, a.rows - 1));
    const auto j = static_cast<Index>(args[3].integer(0, a.cols - 1));
    *scalars<T>(args[4].doubles(2)) = skewsolve::entryAt(a, i, j);
    return args.nothing();
  });
}

/// writeDense(A, entries), row by row into zeros.
Napi::Value writeDense(const Arguments& args) {
  return withRows(args, [&](const auto& a) {
    using T = typename std::decay_t<decltype(a)>::Scalar;
    T* row = scalars<T>(args[1].doubles(Size{a.rows} * a.cols * widthOf(fieldOf<T>)));
    for (Index i = 0; i < a.rows; ++i, row += a.cols) {
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) row[a.column[p]] = a.value[p];
    }
    return args.nothing();
  });
}

Napi::Value norms(const Arguments& args) {
  return withRows(args, [&](const auto& a) -> Napi::Value {
    const MatrixNorms found = normsOf(a);
    Napi::Object result = Napi::Object::New(args.env());
    result["max"] = found.largest;
    result["one"] = found.one;
    result["infinity"] = found.infinity;
    result["frobenius"] = found.frobenius;
    result["leastColumn"] = found.leastColumn;
    return result;
  });
}

Napi::Value structuredMatrix(const Arguments& args) {
  return wrapAssembly(args.env(), {structured(args[0].shared<const Matrix>()), nullptr});
}

Napi::Value layoutName(Napi::Env env, const Matrix& a) {
  constexpr const char* names[] = {"automatic", "rows", "half-rows", "half-tiles", "diagonals"};
  return Napi::String::New(env, names[static_cast<int>(a.layout())]);
}

Napi::Value layoutOf(const Arguments& args) {
  return layoutName(args.env(), args[0].object<Matrix>());
}

const Exports exports{
    {"layoutOf", layoutOf},     {"structuredMatrix", structuredMatrix},
    {"toCsr", toCsr},           {"diagonal", diagonal},
    {"byRows", byRows},         {"entryAt", entryAt},
    {"writeDense", writeDense}, {"norms", norms},
};

}  // namespace

Napi::Value wrapAssembly(Napi::Env env, const Assembly& assembly) {
  const Matrix& a = *assembly.matrix;
  const Symmetries& symmetries = structured(assembly.matrix)->symmetries();
  const RowSummary& sizes = a.rowSummary();
  const Napi::Value rowSummary = record(env, {{"least", sizes.least},
                                              {"largest", sizes.largest},
                                              {"hasEmpty", sizes.hasEmpty},
                                              {"sumsVanish", sizes.sumsVanish}});
  return record(env, {{"handle", wrap(env, assembly.matrix)},
                      {"order", assembly.order ? wrap(env, assembly.order) : env.Undefined()},
                      {"rows", a.rows()},
                      {"cols", a.cols()},
                      {"field", a.field() == Field::real ? "real" : "complex"},
                      {"nnz", a.nonzeros()},
                      {"bytes", a.bytes() + (assembly.order ? assembly.order->bytes() : 0)},
                      {"structures", symmetries.structures},
                      {"isRounded", a.withoutRounding() != nullptr},
                      {"constantDiagonal", symmetries.constantDiagonal.value_or(NAN)},
                      {"rowSummary", rowSummary},
                      {"layout", a.isDeferred() ? env.Undefined() : layoutName(env, a)}});
}

}  // namespace skewsolve::binding
