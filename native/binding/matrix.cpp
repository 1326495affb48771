// Reading a matrix back, and making matrices from matrices.
#include "binding/matrix_handles.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::binding {
namespace {

/// Calls body with CSR copies of the first two arguments, both complex if either is.
template <class Body>
Napi::Value combinePair(const Arguments& args, bool complex, const Body& body) {
  const auto& a = args[0].object<Matrix>();
  const auto& b = args[1].object<Matrix>();
  const Field field = complex ? Field::complex : std::max(a.field(), b.field());
  return withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    auto result = body(a.toCsr<T>(), b.toCsr<T>());
    return wrapMatrix(args.env(), std::move(result));
  });
}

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

Napi::Value diagonal(const Arguments& args) {
  return withCsr(args, [&](const auto& a) {
    const auto entries = diagonalOf(a);
    const Size width = widthOf(args[0].object<Matrix>().field());
    return copyOut(args.env(), doubles(entries.data()), entries.size() * width);
  });
}

/// fromDiagonal(field, entries)
Napi::Value fromDiagonal(const Arguments& args) {
  const Field field = args[0].field();
  const View<double> entries = args[1].doubles();
  const Index n = checkedIndex(entries.size / widthOf(field), "rows");
  return withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    Csr<T> a(n, n, n);
    for (Index i = 0; i < n; ++i) {
      a.append(i, scalars<T>(entries.data)[i]);
      a.endRow();
    }
    return wrapMatrix(args.env(), std::move(a));
  });
}

Napi::Value norms(const Arguments& args) {
  return withCsr(args, [&](const auto& a) -> Napi::Value {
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

/// transposeMatrix(A, conjugate)
Napi::Value transposeMatrix(const Arguments& args) {
  return withCsr(
      args, [&](const auto& a) { return wrapMatrix(args.env(), transpose(a, args[1].flag())); });
}

/// sliceMatrix(A, rowBegin, rowEnd, columnBegin, columnEnd)
Napi::Value sliceMatrix(const Arguments& args) {
  return withCsr(args, [&](const auto& a) {
    return wrapMatrix(args.env(),
                      slice(a, args[1].index(), args[2].index(), args[3].index(), args[4].index()));
  });
}

/// addMatrices(A, B, Re α, Im α, Re β, Im β)
Napi::Value addMatrices(const Arguments& args) {
  const Complex alpha{args[2].number(), args[3].number()};
  const Complex beta{args[4].number(), args[5].number()};
  return combinePair(args, alpha.im != 0 || beta.im != 0, [&](const auto& a, const auto& b) {
    using T = typename std::decay_t<decltype(a)>::Scalar;
    return add(narrowed<T>(alpha), a, narrowed<T>(beta), b);
  });
}

Napi::Value multiplyMatrices(const Arguments& args) {
  return combinePair(args, false, [](const auto& a, const auto& b) { return multiply(a, b); });
}

/// joinMatrices(A, B, stacked)
Napi::Value joinMatrices(const Arguments& args) {
  return combinePair(args, false, [&](const auto& a, const auto& b) {
    return args[2].flag() ? joinRows(a, b) : joinColumns(a, b);
  });
}

/// permutationMatrix(order): P with (Px)[k] = x[order[k]].
Napi::Value permutationMatrix(const Arguments& args) {
  const View<double> order = args[0].doubles();
  const Index n = checkedIndex(order.size, "rows");
  Csr<double> p(n, n, n);
  Array<char> taken(n);
  for (Index k = 0; k < n; ++k) {
    const double index = order[k];
    if (!(index >= 0 && index < n) || index != std::floor(index) ||
        std::exchange(taken[static_cast<Index>(index)], 1) != 0) {
      fail(code::badIndex, "order[", k, "] is ", index, "; expected each of 0 to ", n - 1,
           " exactly once.");
    }
    p.append(static_cast<Index>(index), 1);
    p.endRow();
  }
  return wrapMatrix(args.env(), std::move(p));
}

Napi::Value structuredMatrix(const Arguments& args) {
  return wrapAssembly(args.env(), {structured(args[0].shared<const Matrix>()), nullptr});
}

const Exports exports{
    {"structuredMatrix", structuredMatrix},
    {"toCsr", toCsr},
    {"diagonal", diagonal},
    {"fromDiagonal", fromDiagonal},
    {"norms", norms},
    {"transposeMatrix", transposeMatrix},
    {"sliceMatrix", sliceMatrix},
    {"addMatrices", addMatrices},
    {"multiplyMatrices", multiplyMatrices},
    {"joinMatrices", joinMatrices},
    {"permutationMatrix", permutationMatrix},
};

}  // namespace

Napi::Value wrapAssembly(Napi::Env env, const Assembly& assembly) {
  constexpr const char* layoutNames[] = {"automatic", "rows", "half-rows", "half-tiles",
                                         "diagonals"};
  const Matrix& a = *assembly.matrix;
  Napi::Object result = Napi::Object::New(env);
  result["handle"] = wrap(env, assembly.matrix);
  result["order"] = assembly.order ? wrap(env, assembly.order) : env.Undefined();
  result["rows"] = a.rows();
  result["cols"] = a.cols();
  result["field"] = a.field() == Field::real ? "real" : "complex";
  result["nnz"] = a.nonzeros();
  result["bytes"] = static_cast<double>(a.bytes() + (assembly.order ? assembly.order->bytes() : 0));
  const Symmetries& symmetries = structured(assembly.matrix)->symmetries();
  result["structures"] = symmetries.structures;
  result["isRounded"] = a.withoutRounding() != nullptr;
  result["constantDiagonal"] = symmetries.constantDiagonal.value_or(NAN);
  Napi::Object rowSummary = Napi::Object::New(env);
  rowSummary["least"] = a.rowSummary().least;
  rowSummary["largest"] = a.rowSummary().largest;
  rowSummary["hasEmpty"] = a.rowSummary().hasEmpty;
  rowSummary["sumsVanish"] = a.rowSummary().sumsVanish;
  result["rowSummary"] = rowSummary;
  result["layout"] = layoutNames[static_cast<int>(a.layout())];
  return result;
}

}  // namespace skewsolve::binding
