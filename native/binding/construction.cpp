// Checks a caller's arrays and builds a matrix from them.
#include "binding/arguments.hpp"
#include "binding/index_lists.hpp"
#include "binding/matrix_handles.hpp"
#include "kernels/entrywise.hpp"

namespace skewsolve::binding {
namespace {

constexpr const char* fromOneHint =
    " The indices seem to count from 1, but must count from 0: subtract 1 from every index and "
    "pointer.";

/// The row (or column) of each entry, from CSR (or CSC) pointers.
RawArray<Index> expandPointers(const Input& given, const char* name, Index lines, Size entries) {
  const RawArray<Index> start = checkedIndices(given, name, maxIndex + 1, fromOneHint);
  if (static_cast<Size>(start.size()) != Size{lines} + 1) {
    fail(code::sizeMismatch, name, " has length ", start.size(), "; expected ", Size{lines} + 1,
         ".");
  }
  if (start[0] != 0) {
    fail(code::badIndex, name, "[0] is ", start[0], "; expected 0.",
         start[0] == 1 ? fromOneHint : "");
  }
  for (Index i = 0; i < lines; ++i) {
    if (start[i + 1] >= start[i]) continue;
    fail(code::badIndex, name, "[", i + 1, "] is ", start[i + 1], "; expected at least ", start[i],
         ", the pointer before it.");
  }
  if (start[lines] != entries) {
    fail(code::sizeMismatch, name, "[", lines, "] is ", start[lines], "; expected ", entries,
         ", the number of entries.");
  }
  RawArray<Index> line(entries);
  for (Index i = 0; i < lines; ++i) {
    std::fill(line.begin() + start[i], line.begin() + start[i + 1], i);
  }
  return line;
}

View<double> checkedValues(const Input& given, Size count, Field field) {
  const View<double> values = given.doubles();
  const Size expected = count * widthOf(field);
  if (values.size != expected) {
    fail(code::sizeMismatch, "values has length ", values.size, "; expected ", expected,
         field == Field::real ? ", one number" : ", a real and an imaginary part",
         " for each entry.");
  }
  if (const Size bad = firstNonFinite(values.data, values.size); bad >= 0) {
    fail(code::notFinite, "values[", bad, "] is ", std::isnan(values[bad]) ? "NaN" : "infinite",
         "; expected a finite number.");
  }
  return values;
}

enum class Form { triplets, csr, csc };

/// assemble({ form, rows, cols, field, structure, layout, keepZeros }, rowData, columnData,
/// values)
Napi::Value assembleFromArrays(const Arguments& args) {
  Triplets entries;
  entries.rows = args[0]["rows"].index();
  entries.cols = args[0]["cols"].index();
  entries.field = args[0]["field"].field();
  entries.declared = structureOf(args[0]["structure"]);
  entries.keepZeros = args[0]["keepZeros"].flag();
  const auto form = args[0]["form"].choice<Form>({"triplets", "csr", "csc"});
  const auto layout = args[0]["layout"].choice<LayoutKind>(
      {"automatic", "rows", "half-rows", "half-tiles", "diagonals"});

  if (form != Form::csr)
    entries.row = checkedIndices(args[1], "rowIndices", entries.rows, fromOneHint);
  if (form != Form::csc)
    entries.column = checkedIndices(args[2], "columnIndices", entries.cols, fromOneHint);
  if (form == Form::csr) {
    entries.row = expandPointers(args[1], "rowPointers", entries.rows, entries.column.size());
  } else if (form == Form::csc) {
    entries.column = expandPointers(args[2], "columnPointers", entries.cols, entries.row.size());
  } else if (entries.row.size() != entries.column.size()) {
    fail(code::sizeMismatch, "rowIndices has length ", entries.row.size(),
         " but columnIndices has length ", entries.column.size(), "; expected them to be equal.");
  }
  const View<double> values = checkedValues(args[3], entries.row.size(), entries.field);
  entries.value.assign(values.begin(), values.end());
  return wrapAssembly(args.env(), assemble(std::move(entries), layout));
}

/// withValues(order, values, isShared | undefined)
Napi::Value assembleAgain(const Arguments& args) {
  const auto order = args[0].shared<const EntryOrder>();
  const View<double> values = checkedValues(args[1], order->count(), order->shape().field);
  Assembly assembly = withValues(order, values.data);
  if (assembly.order == order && !args[2].missing() && args[2].flag()) assembly.order = nullptr;
  return wrapAssembly(args.env(), assembly);
}

/// storedOrder(matrix, order | undefined)
Napi::Value storedOrderOf(const Arguments& args) {
  const EntryOrder* given = args[1].missing() ? nullptr : &args[1].object<EntryOrder>();
  return wrap(args.env(), storedOrder(args[0].object<Matrix>(), given));
}

const Exports exports{{"assemble", assembleFromArrays},
                      {"withValues", assembleAgain},
                      {"storedOrder", storedOrderOf}};

}  // namespace
}  // namespace skewsolve::binding
