// Making matrices from matrices.
#include "sparse/algebra.hpp"

#include <deque>

#include "binding/index_lists.hpp"
#include "binding/matrix_handles.hpp"
#include "sparse/composition.hpp"
#include "sparse/layouts.hpp"
#include "sparse/selection.hpp"
#include "sparse/stored_rows.hpp"

namespace skewsolve::binding {
namespace {

Napi::Value wrapped(const Arguments& args, std::shared_ptr<const Matrix> matrix) {
  return wrapAssembly(args.env(), {std::move(matrix), nullptr});
}

/// The matrix whose rows body(scalar) makes, over this field.
template <class Body>
Napi::Value made(const Arguments& args, Field field, Structure expected, const Body& body) {
  return withScalar(field, [&](auto scalar) {
    auto entries = body(scalar);
    return wrapped(args, makeMatrix(std::move(entries), LayoutKind::deferred, expected));
  });
}

/// The matrix that body makes from the rows of the first argument.
template <class Body>
Napi::Value madeFromOne(const Arguments& args, Structure expected, const Body& body) {
  const auto& a = args[0].object<Matrix>();
  return made(args, a.field(), expected,
              [&](auto scalar) { return body(*RowsOf<decltype(scalar)>(a)); });
}

/// Calls body with the rows of the first two arguments, which are both complex if either is.
template <class Body>
Napi::Value withTwo(const Arguments& args, Field least, const Body& body) {
  const auto& a = args[0].object<Matrix>();
  const auto& b = args[1].object<Matrix>();
  return withScalar(std::max({least, a.field(), b.field()}), [&](auto scalar) {
    using Rows = RowsOf<decltype(scalar)>;
    const Rows first(a);
    return &a == &b ? body(*first, *first) : body(*first, *Rows(b));
  });
}

/// The matrix that body makes from them.
template <class Body>
Napi::Value madeFromTwo(const Arguments& args, Field least, const Body& body) {
  return withTwo(args, least, [&](const auto& a, const auto& b) {
    return wrapped(args, makeMatrix(body(a, b), LayoutKind::deferred));
  });
}

/// The structure that the first argument has only to rounding, for a result that keeps it.
Structure roundedStructure(const Arguments& args, bool isKept) {
  const auto exact = isKept ? args[0].object<Matrix>().withoutRounding() : nullptr;
  for (const Structure structure : {Structure::hermitian, Structure::symmetric, Structure::skew,
                                    Structure::skewHermitian, Structure::shiftedSkew}) {
    if (exact && exact->symmetries().has(structure)) return structure;
  }
  return Structure::general;
}

/// transposeMatrix(A, conjugate)
Napi::Value transposeMatrix(const Arguments& args) {
  const auto a = args[0].shared<const Matrix>();
  const bool conjugate = args[1].flag();
  if (!conjugate && a->symmetries().has(Structure::symmetric)) return wrapped(args, a);
  if (conjugate || a->field() == Field::real) {
    if (auto shared = sharedAdjoint(a)) return wrapped(args, std::move(shared));
  }
  if (!a->withoutRounding()) {
    return wrapped(args, withScalar(a->field(), [&](auto scalar) {
                     return makeTransposed(*a, transpose(*RowsOf<decltype(scalar)>(*a), conjugate));
                   }));
  }
  return madeFromOne(args, roundedStructure(args, true),
                     [&](const auto& rows) { return transpose(rows, conjugate); });
}

/// submatrix(A, rows, columns)
Napi::Value takeSubmatrix(const Arguments& args) {
  const auto& whole = args[0].object<Matrix>();
  const RawArray<Index> rows = checkedIndices(args[1], "rows", whole.rows());
  const RawArray<Index> columns = checkedIndices(args[2], "columns", whole.cols());
  const bool isPrincipal = rows == columns;
  if (auto part = isPrincipal ? submatrixOfHalf(whole, rows) : nullptr) {
    return wrapped(args, std::move(part));
  }
  return madeFromOne(args, roundedStructure(args, isPrincipal),
                     [&](const auto& a) { return submatrix(a, rows, columns); });
}

/// bandOf(A, lowest, highest)
Napi::Value bandOf(const Arguments& args) {
  const Size lowest = args[1].integer(-maxIndex, maxIndex);
  const Size highest = args[2].integer(-maxIndex, maxIndex);
  return madeFromOne(args, Structure::general,
                     [&](const auto& a) { return band(a, lowest, highest); });
}

/// scaleMatrix(A, field, left | undefined, right | undefined), with the scales in that field.
Napi::Value scaleMatrix(const Arguments& args) {
  const auto& a = args[0].object<Matrix>();
  const Field field = std::max(a.field(), args[1].field());
  const Size length = a.rows() * widthOf(field);
  const double* left = args[2].optionalDoubles(length);
  const double* right = args[3].optionalDoubles(a.cols() * widthOf(field));
  const bool isCongruence = left != nullptr && right != nullptr && a.rows() == a.cols() &&
                            std::equal(left, left + length, right);
  return made(args, field, roundedStructure(args, isCongruence), [&](auto scalar) {
    using T = decltype(scalar);
    return scaled(a.toCsr<T>(), scalars<T>(left), scalars<T>(right));
  });
}

/// addMatrices(A, B, Re α, Im α, Re β, Im β)
Napi::Value addMatrices(const Arguments& args) {
  const Complex alpha{args[2].number(), args[3].number()};
  const Complex beta{args[4].number(), args[5].number()};
  const Field field = alpha.im != 0 || beta.im != 0 ? Field::complex : Field::real;
  return madeFromTwo(args, field, [&](const auto& a, const auto& b) {
    using T = typename std::decay_t<decltype(a)>::Scalar;
    return add(narrowed<T>(alpha), a, narrowed<T>(beta), b);
  });
}

/// Where B is Aᵀ or A*, only one triangle is computed, and the other mirrors it to the bit.
Napi::Value multiplyMatrices(const Arguments& args) {
  const auto& given = args[0].object<Matrix>();
  const bool isSquaring = &given == &args[1].object<Matrix>();
  return withTwo(args, Field::real, [&](const auto& a, const auto& b) {
    for (const bool conjugate : {true, false}) {
      const Structure structure = conjugate ? Structure::hermitian : Structure::symmetric;
      if (isSquaring ? given.symmetries().has(structure) : isTransposeOf(a, b, conjugate)) {
        return wrapped(args, makeMatrix(gram(a, b, conjugate)));
      }
    }
    return wrapped(args, makeMatrix(multiply(a, b), LayoutKind::deferred));
  });
}

Napi::Value kroneckerProduct(const Arguments& args) {
  return madeFromTwo(args, Field::real,
                     [](const auto& a, const auto& b) { return kronecker(a, b); });
}

/// joinBlocks(blocks, heights, widths), where blocks[i][j] is a matrix or null.
Napi::Value joinBlocks(const Arguments& args) {
  const auto cutsOf = [](const Input& sizes, const char* what) {
    std::vector<Index> cuts{0};
    for (const Input& size : sizes.items()) {
      cuts.push_back(checkedIndex(Size{cuts.back()} + size.index(), what));
    }
    return cuts;
  };
  const std::vector<Index> tops = cutsOf(args[1], "rows");
  const std::vector<Index> lefts = cutsOf(args[2], "columns");
  struct Given {
    std::shared_ptr<const Matrix> matrix;
    Index top;
    Index left;
  };
  std::vector<Given> given;
  Field field = Field::real;
  const std::vector<Input> grid = args[0].items();
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const std::vector<Input> row = grid[i].items();
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (row[j].missing()) continue;
      const auto block = row[j].shared<const Matrix>();
      if (i + 1 >= tops.size() || j + 1 >= lefts.size() || block->rows() != tops[i + 1] - tops[i] ||
          block->cols() != lefts[j + 1] - lefts[j]) {
        fail(code::sizeMismatch, "blocks[", i, "][", j, "] does not fit its place.");
      }
      field = std::max(field, block->field());
      given.push_back({block, tops[i], lefts[j]});
    }
  }
  return made(args, field, Structure::general, [&](auto scalar) {
    using T = decltype(scalar);
    std::deque<RowsOf<T>> rows;
    PlacedBlocks<T> blocks;
    blocks.reserve(given.size());
    for (const auto& [matrix, top, left] : given) {
      blocks.push_back({&*rows.emplace_back(*matrix), top, left});
    }
    return joined(tops.back(), lefts.back(), blocks);
  });
}

/// fromDiagonal(field, entries, offset)
Napi::Value fromDiagonal(const Arguments& args) {
  const Field field = args[0].field();
  const View<double> entries = args[1].doubles();
  const Size offset = args[2].integer(-maxIndex, maxIndex);
  const Index n = checkedIndex(entries.size / widthOf(field) + std::abs(offset), "rows");
  return made(args, field, Structure::general, [&](auto scalar) {
    using T = decltype(scalar);
    Csr<T> a(n, n, n - std::abs(offset));
    for (Size i = 0, j = offset; i < n; ++i, ++j) {
      if (j >= 0 && j < n)
        a.append(static_cast<Index>(j), scalars<T>(entries.data)[std::min(i, j)]);
      a.endRow();
    }
    return a;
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

const Exports exports{
    {"transposeMatrix", transposeMatrix},
    {"submatrix", takeSubmatrix},
    {"bandOf", bandOf},
    {"scaleMatrix", scaleMatrix},
    {"addMatrices", addMatrices},
    {"multiplyMatrices", multiplyMatrices},
    {"kroneckerProduct", kroneckerProduct},
    {"joinBlocks", joinBlocks},
    {"fromDiagonal", fromDiagonal},
    {"permutationMatrix", permutationMatrix},
};

}  // namespace
}  // namespace skewsolve::binding
