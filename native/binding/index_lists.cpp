// Lists of indices, and the entries of a vector that they pick out.
#include "binding/index_lists.hpp"

#include <numeric>

namespace skewsolve::binding {
namespace {

/// Whether all are whole numbers from 1 to `limit`.
template <class T>
bool countsFromOne(View<T> indices, Size limit) {
  return std::all_of(indices.begin(), indices.end(), [&](T index) {
    return index >= 1 && index <= limit && index == std::floor(index);
  });
}

/// indexList(given, name, limit)
Napi::Value indexList(const Arguments& args) {
  const RawArray<Index> indices = checkedIndices(args[0], args[1].text().c_str(), args[2].index());
  return copyOut(args.env(), indices.data(), indices.size());
}

/// otherIndices(indices, n): those below n that are not listed, in rising order.
Napi::Value otherIndices(const Arguments& args) {
  const Index n = args[1].index();
  Array<char> listed(n);
  for (const Index i : checkedIndices(args[0], "indices", n)) listed[i] = 1;
  auto others = Napi::Int32Array::New(args.env(), std::count(listed.begin(), listed.end(), 0));
  Index* next = others.Data();
  for (Index i = 0; i < n; ++i) {
    if (listed[i] == 0) *next++ = i;
  }
  return others;
}

/// indexRange(begin, end)
Napi::Value indexRange(const Arguments& args) {
  const Index begin = args[0].index();
  auto range = Napi::Int32Array::New(args.env(), args[1].integer(begin, maxIndex) - begin);
  std::iota(range.Data(), range.Data() + range.ElementLength(), begin);
  return range;
}

/// rowsOfEntries(rowPointers)
Napi::Value rowsOfEntries(const Arguments& args) {
  const View<Index> start = args[0].indices();
  if (start.size == 0 || start[0] != 0 || !std::is_sorted(start.begin(), start.end())) {
    fail(code::badIndex, "rowPointers must rise from 0.");
  }
  auto rows = Napi::Int32Array::New(args.env(), start[start.size - 1]);
  for (Index i = 0; i + 1 < start.size; ++i) {
    std::fill(rows.Data() + start[i], rows.Data() + start[i + 1], i);
  }
  return rows;
}

/// Calls visit(whole[indices[k]], part[k]) for the arguments (field, whole, indices, part).
template <class Visit>
Napi::Value forEachPair(const Arguments& args, const Visit& visit) {
  const Field field = args[0].field();
  const View<double> whole = args[1].doubles();
  const View<Index> indices = args[2].indices();
  double* part = args[3].doubles(indices.size * widthOf(field));
  const Size n = whole.size / widthOf(field);
  withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    for (Size k = 0; k < indices.size; ++k) {
      const Index i = indices[k];
      if (i < 0 || i >= n) fail(code::badIndex, "indices[", k, "] is out of range.");
      visit(scalars<T>(whole.data)[i], scalars<T>(part)[k]);
    }
  });
  return args.nothing();
}

Napi::Value gather(const Arguments& args) {
  return forEachPair(args, [](const auto& inWhole, auto& inPart) { inPart = inWhole; });
}

Napi::Value scatter(const Arguments& args) {
  return forEachPair(args, [](auto& inWhole, const auto& inPart) { inWhole = inPart; });
}

Napi::Value scatterAdd(const Arguments& args) {
  return forEachPair(args, [](auto& inWhole, const auto& inPart) { inWhole += inPart; });
}

const Exports exports{
    {"indexList", indexList},   {"otherIndices", otherIndices},
    {"indexRange", indexRange}, {"rowsOfEntries", rowsOfEntries},
    {"gather", gather},         {"scatter", scatter},
    {"scatterAdd", scatterAdd},
};

}  // namespace

RawArray<Index> checkedIndices(const Input& given, const char* name, Size limit,
                               const char* fromOneHint) {
  const auto copy = [&](auto view) {
    RawArray<Index> indices(checkedIndex(view.size, "stored entries"));
    for (Size k = 0; k < view.size; ++k) {
      const auto index = view[k];
      if (!(index >= 0 && index < limit) || (indices[k] = static_cast<Index>(index)) != index) {
        fail(code::badIndex, name, "[", k, "] is ", index,
             "; expected a whole number that is at least 0 and less than ", limit, ".",
             countsFromOne(view, limit) ? fromOneHint : "");
      }
    }
    return indices;
  };
  const Napi::Value value = given.value();
  const bool narrow =
      value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == napi_int32_array;
  return narrow ? copy(given.indices()) : copy(given.doubles());
}

}  // namespace skewsolve::binding
