// The functions that work on a rank's rows. src/native/mpi.ts describes each.
#include "mpi/coarsening.hpp"
#include "mpi/inputs.hpp"
#include "mpi/structure.hpp"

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

/// All the entries, of a matrix that must have so many rows.
Entries allEntries(const Input& csr, Index firstRow, Size rows, Index cols = maxIndex) {
  require(csr["rowPointers"].indices().size == rows + 1, "another number of rows");
  return entriesOf(csr, firstRow, cols, [](Index /*column*/) { return true; });
}

Entries ownEntries(const Input& csr, const Offsets& offsets, Index cols) {
  const int rank = World::instance().rank();
  return allEntries(csr, offsets[rank], offsets[rank + 1] - offsets[rank], cols);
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
  Entries own = ownEntries(args[0], offsets, offsets.back());
  const Subdomain domain = overlappingSubdomain(std::move(own), offsets, args[2].index());
  Napi::Object result = Napi::Object::New(args.env());
  result["added"] = listOut(args.env(), domain.added);
  result["before"] = positionIn(domain.added, begin);
  result["triplets"] = tripletsOut(args.env(), domain.entries, args[0]["field"].field());
  return result;
}

Napi::Value roundedStructure(const Arguments& args) {
  const Offsets offsets = offsetsOf(args[1]);
  const auto declared = args[2].choice<Structure>(
      {"general", "symmetric", "hermitian", "skew", "skew-hermitian", "shifted-skew"});
  const RoundedStructure found = structureToRounding(ownEntries(args[0], offsets, offsets.back()),
                                                     offsets, args[0]["field"].field(), declared);
  Napi::Object result = Napi::Object::New(args.env());
  result["structure"] = static_cast<int>(found.structure);
  if (found.fault) result["fault"] = listOut(args.env(), {found.fault->row, found.fault->column});
  return result;
}

Napi::Value aggregates(const Arguments& args) {
  const View<double> sizes = args[1].doubles();
  const Index rows = checkedIndex(sizes.size, "rows");
  const Aggregates found =
      aggregate(allEntries(args[0], 0, rows, rows), {sizes.begin(), sizes.end()}, args[2].index());
  const std::size_t width = widthOf(args[0]["field"].field());
  auto damping = Napi::Float64Array::New(args.env(), rows * width);
  for (Index i = 0; i < rows; ++i)
    std::copy_n(doubles(&found.damping[i]), width, &damping[i * width]);
  Napi::Object result = Napi::Object::New(args.env());
  result["offsets"] = listOut(args.env(), found.offsets);
  result["indicator"] = tripletsOut(args.env(), found.indicator, args[0]["field"].field());
  result["damping"] = damping;
  return result;
}

Napi::Value fetchedRows(const Arguments& args) {
  const Offsets offsets = offsetsOf(args[1]);
  const Array<Index> ghosts = risingList(args[2], offsets.back());
  const Entries own = ownEntries(args[0], offsets, maxIndex);
  Entries fetched = fetchRows(ghosts, own, static_cast<Size>(own.size()), offsets);
  for (Entry& entry : fetched) entry.row = positionIn(ghosts, entry.row);
  return tripletsOut(args.env(), fetched, args[0]["field"].field());
}

Napi::Value returnedRows(const Arguments& args) {
  const Offsets offsets = offsetsOf(args[1]);
  const Array<Index> ghosts = risingList(args[2], offsets.back());
  Entries entries = allEntries(args[0], 0, static_cast<Size>(ghosts.size()));
  for (Entry& entry : entries) entry.row = ghosts[entry.row];
  entries = sendToOwners(entries, offsets);
  for (Entry& entry : entries) entry.row -= offsets[World::instance().rank()];
  return tripletsOut(args.env(), entries, args[0]["field"].field());
}

Napi::Value placed(const Arguments& args) {
  Entries entries = entriesOf(args[0], 0, maxIndex, [](Index /*column*/) { return true; });
  const Field field = args[0]["field"].field();
  const View<Index> rows = args[1].indices();
  const bool movesColumns = !args[2].missing();
  const View<Index> columns = movesColumns ? args[2].indices() : View<Index>{};
  for (Entry& entry : entries) {
    require(entry.row < rows.size && (!movesColumns || entry.column < columns.size),
            "a place for each index");
    entry.row = rows[entry.row];
    if (movesColumns) entry.column = columns[entry.column];
  }
  return tripletsOut(args.env(), entries, field);
}

const binding::Exports exports{
    {"planHalo", halo},
    {"findCoupling", coupling},
    {"overlappingSubdomain", subdomain},
    {"structureToRounding", roundedStructure},
    {"aggregate", aggregates},
    {"fetchRows", fetchedRows},
    {"returnRows", returnedRows},
    {"placeEntries", placed},
};

}  // namespace
}  // namespace skewsolve::mpi
