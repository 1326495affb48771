// Making matrices from matrices.
#include "binding/index_lists.hpp"
#include "binding/matrix_handles.hpp"
#include "sparse/selection.hpp"
#include "sparse/stored_rows.hpp"

namespace skewsolve::binding {
namespace {

/// The matrix that body makes from the rows of A, taken over a field that includes A's.
template <class Body>
Napi::Value madeFrom(const Arguments& args, Field field, const Body& body) {
  const auto& a = args[0].object<Matrix>();
  return withScalar(std::max(field, a.field()), [&](auto scalar) {
    auto made = body(*RowsOf<decltype(scalar)>(a));
    return wrapMatrix(args.env(), std::move(made));
  });
}

/// submatrix(A, rows, columns)
Napi::Value takeSubmatrix(const Arguments& args) {
  const auto& whole = args[0].object<Matrix>();
  const RawArray<Index> rows = checkedIndices(args[1], "rows", whole.rows());
  const RawArray<Index> columns = checkedIndices(args[2], "columns", whole.cols());
  return madeFrom(args, Field::real, [&](const auto& a) { return submatrix(a, rows, columns); });
}

const Exports exports{
    {"submatrix", takeSubmatrix},
};

}  // namespace
}  // namespace skewsolve::binding
