// The positions of the entries of element matrices.
#include "binding/index_lists.hpp"
#include "binding/matrix_handles.hpp"

namespace skewsolve::binding {
namespace {

/// An ElementUnknowns of src/native/matrix.ts, checked.
struct Unknowns {
  explicit Unknowns(const Input& given)
      : size(given["size"].index()),
        unknowns(checkedIndices(given["unknowns"], "unknowns", size)),
        start(checkedIndices(given["start"], "start", static_cast<Size>(unknowns.size()) + 1)) {
    if (!std::is_sorted(start.begin(), start.end())) fail(code::badIndex, "start must not fall.");
  }

  Index countOf(std::size_t element) const { return start[element + 1] - start[element]; }

  Index size;
  RawArray<Index> unknowns;
  RawArray<Index> start;
};

/// elementOrder(rows, columns, field, keepZeros)
Napi::Value elementOrder(const Arguments& args) {
  const Unknowns rows(args[0]);
  const Unknowns columns(args[1]);
  if (rows.start.size() != columns.start.size()) {
    fail(code::sizeMismatch, "The rows and the columns have different elements.");
  }
  Index count = 0;
  for (std::size_t e = 0; e + 1 < rows.start.size(); ++e) {
    count = checkedIndex(count + Size{rows.countOf(e)} * columns.countOf(e), "stored entries");
  }

  Triplets entries;
  entries.rows = rows.size;
  entries.cols = columns.size;
  entries.field = args[2].field();
  entries.keepZeros = args[3].flag();
  entries.row.resize(count);
  entries.column.resize(count);
  Index* row = entries.row.data();
  Index* column = entries.column.data();
  for (std::size_t e = 0; e + 1 < rows.start.size(); ++e) {
    for (Index p = rows.start[e]; p < rows.start[e + 1]; ++p) {
      row = std::fill_n(row, columns.countOf(e), rows.unknowns[p]);
      column = std::copy_n(columns.unknowns.data() + columns.start[e], columns.countOf(e), column);
    }
  }
  Napi::Object result = Napi::Object::New(args.env());
  result["order"] = wrap(args.env(), std::make_shared<EntryOrder>(entries));
  result["count"] = count;
  return result;
}

const Exports exports{{"elementOrder", elementOrder}};

}  // namespace
}  // namespace skewsolve::binding
