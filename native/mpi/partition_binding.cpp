// The functions of mpi/partition.hpp. src/native/mpi.ts describes each.
#include "mpi/inputs.hpp"
#include "mpi/partition.hpp"

namespace skewsolve::mpi {
namespace {

using binding::Arguments;
using binding::Input;
using binding::View;

Array<Index> risingList(const Input& input, Size limit) {
  const View<Index> list = positionsOf(input, limit);
  require(std::is_sorted(list.begin(), list.end()), "rising indices");
  return {list.begin(), list.end()};
}

Offsets offsetsOf(const Input& input) {
  Offsets offsets = risingList(input, maxIndex + 1);
  require(static_cast<Size>(offsets.size()) == World::instance().size() + 1 && offsets[0] == 0,
          "an offset for each rank");
  return offsets;
}

/// The entries of this rank's rows whose column passes `keep`. Rows count from `firstRow`.
template <class Keep>
Entries entriesOf(const Input& csr, Index firstRow, Index cols, const Keep& keep) {
  const Field field = csr["field"].field();
  const Input arrays[] = {csr["rowPointers"], csr["columnIndices"], csr["values"]};
  const View<Index> column = positionsOf(arrays[1], cols);
  const View<Index> start = positionsOf(arrays[0], column.size + 1);
  const double* values = arrays[2].doubles(column.size * widthOf(field));
  Entries entries;
  entries.reserve(std::count_if(column.begin(), column.end(), keep));
  for (Index i = 0; i + 1 < start.size; ++i) {
    for (Index p = start[i]; p < start[i + 1]; ++p) {
      if (!keep(column[p])) continue;
      const Complex value = field == Field::real ? values[p] : scalars<Complex>(values)[p];
      entries.push_back({firstRow + i, column[p], value});
    }
  }
  return entries;
}

Napi::Value listOut(Napi::Env env, const Array<Index>& list) {
  return binding::copyOut(env, list.data(), list.size());
}

Napi::Value messagesOut(Napi::Env env, const Messages& messages) {
  Array<Index> pairs;
  for (const Message& message : messages) pairs.insert(pairs.end(), {message.rank, message.count});
  return listOut(env, pairs);
}

Napi::Value tripletsOut(Napi::Env env, const Entries& entries, Field field) {
  const std::size_t width = widthOf(field);
  auto rows = Napi::Int32Array::New(env, entries.size());
  auto columns = Napi::Int32Array::New(env, entries.size());
  auto values = Napi::Float64Array::New(env, entries.size() * width);
  for (std::size_t k = 0; k < entries.size(); ++k) {
    rows[k] = entries[k].row;
    columns[k] = entries[k].column;
    std::copy_n(doubles(&entries[k].value), width, &values[k * width]);
  }
  Napi::Object result = Napi::Object::New(env);
  result["rowIndices"] = rows;
  result["columnIndices"] = columns;
  result["values"] = values;
  return result;
}

Napi::Value halo(const Arguments& args) {
  const Offsets offsets = offsetsOf(args[1]);
  const HaloPlan plan = planHalo(risingList(args[0], offsets.back()), offsets);
  Napi::Object result = Napi::Object::New(args.env());
  result["shared"] = listOut(args.env(), plan.shared);
  result["outgoing"] = messagesOut(args.env(), plan.outgoing);
  result["incoming"] = messagesOut(args.env(), plan.incoming);
  return result;
}

Napi::Value coupling(const Arguments& args) {
  const Offsets offsets = offsetsOf(args[1]);
  const bool isSquare = args[2].flag();
  const Index begin = offsets[World::instance().rank()];
  const Index end = offsets[World::instance().rank() + 1];
  const Index firstRow = isSquare ? begin : 0;
  Entries entries = entriesOf(args[0], firstRow, offsets.back(),
                              [&](Index column) { return column < begin || column >= end; });
  Napi::Object result = Napi::Object::New(args.env());
  result["structures"] = isSquare ? structuresAcross(entries, offsets) : 1U;

  Array<Index> boundary = distinct(entries, &Entry::row);
  const Array<Index> ghosts = distinct(entries, &Entry::column);
  for (Entry& entry : entries) {
    entry = {positionIn(boundary, entry.row), positionIn(ghosts, entry.column), entry.value};
  }
  for (Index& row : boundary) row -= firstRow;
  result["boundary"] = listOut(args.env(), boundary);
  result["ghosts"] = listOut(args.env(), ghosts);
  result["triplets"] = tripletsOut(args.env(), entries, args[0]["field"].field());
  return result;
}

Napi::Value subdomain(const Arguments& args) {
  const Offsets offsets = offsetsOf(args[1]);
  const Index begin = offsets[World::instance().rank()];
  Entries own = entriesOf(args[0], begin, offsets.back(), [](Index /*column*/) { return true; });
  const Subdomain domain = overlappingSubdomain(std::move(own), offsets, args[2].index());
  Napi::Object result = Napi::Object::New(args.env());
  result["added"] = listOut(args.env(), domain.added);
  result["before"] = positionIn(domain.added, begin);
  result["triplets"] = tripletsOut(args.env(), domain.entries, args[0]["field"].field());
  return result;
}

Napi::Value placed(const Arguments& args) {
  Entries entries = entriesOf(args[0], 0, maxIndex, [](Index /*column*/) { return true; });
  const Field field = args[0]["field"].field();
  const View<Index> rows = args[1].indices();
  const View<Index> columns = args[2].indices();
  for (Entry& entry : entries) {
    require(entry.row < rows.size && entry.column < columns.size, "a place for each index");
    entry = {rows[entry.row], columns[entry.column], entry.value};
  }
  return tripletsOut(args.env(), entries, field);
}

const binding::Exports exports{
    {"planHalo", halo},
    {"findCoupling", coupling},
    {"overlappingSubdomain", subdomain},
    {"placeEntries", placed},
};

}  // namespace
}  // namespace skewsolve::mpi
