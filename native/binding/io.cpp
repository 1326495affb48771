// Reading and writing files, and the counts behind a sparsity plot.
#include "binding/arguments.hpp"
#include "binding/background.hpp"
#include "binding/matrix_handles.hpp"
#include "binding/reader_holder.hpp"
#include "io/reader.hpp"
#include "io/sparsity.hpp"
#include "io/writer.hpp"

namespace skewsolve::binding {
namespace {

using namespace io;

using Holder = ReaderHolder<Reader>;

/// read(input), unless the input is missing.
template <class Read>
auto ifGiven(const Input& input, const Read& read) -> std::optional<decltype(read(input))> {
  if (input.missing()) return std::nullopt;
  return read(input);
}

template <class Enum>
std::optional<Enum> optionalChoice(const Input& input, std::initializer_list<const char*> names) {
  return ifGiven(input, [&](const Input& given) { return given.choice<Enum>(names); });
}

Napi::Value createReader(const Arguments& args) {
  const Input settings = args[0];
  const auto index = [](const Input& given) { return given.index(); };
  ReadOptions options;
  options.file = settings["file"].text();
  options.target = settings["target"].choice<Target>({"matrix", "vectors"});
  options.textBytes = settings["textBytes"].integer(0, Size{1} << 53);
  if (const Input share = settings["share"]; !share.missing()) {
    options.share.count = static_cast<Index>(share["count"].integer(1, maxIndex));
    options.share.index = static_cast<Index>(share["index"].integer(0, options.share.count - 1));
  }
  options.decimal = ".,"[optionalChoice<int>(settings["decimal"], {".", ","}).value_or(2)];
  options.indexBase = ifGiven(settings["indexBase"], index);
  options.bothTriangles =
      optionalChoice<BothTriangles>(settings["bothTriangles"], {"keep", "mirror"});
  options.layout = optionalChoice<TableLayout>(settings["layout"], {"triplets", "dense", "abaqus"});
  options.sizeLine = ifGiven(settings["sizeLine"], [](const Input& given) { return given.flag(); });
  options.rows = ifGiven(settings["rows"], index);
  options.cols = ifGiven(settings["cols"], index);
  options.field = optionalChoice<Field>(settings["field"], {"real", "complex"});
  options.structure = ifGiven(settings["structure"], structureOf).value_or(Structure::general);
  options.dofsPerNode = ifGiven(settings["dofsPerNode"], [](const Input& given) {
    return static_cast<Index>(given.integer(1, maxIndex));
  });
  options.variable = ifGiven(settings["variable"], [](const Input& given) { return given.text(); });

  const auto binary =
      optionalChoice<BinaryFormat>(settings["binary"], {"npy", "npz", "matlab", "petsc"});
  return wrap(args.env(),
              std::make_shared<Holder>(binary ? binaryReader(*binary, std::move(options))
                                              : textReader(std::move(options))));
}

/// beginPart(reader, name, length)
Napi::Value beginPart(const Arguments& args) {
  args[0].object<Holder>().advance(
      [&](Reader& reader) { reader.beginPart(args[1].text(), args[2].integer(0, Size{1} << 53)); });
  return args.nothing();
}

Napi::Value finishMatrix(const Arguments& args) {
  return inBackground(args.env(), [reader = args[0].object<Holder>().take()] {
    // The caller never sees the file's order, so withValues follows that of toCsr.
    const Assembly assembly = assemble(reader->finish(), LayoutKind::automatic, false);
    return Delivery([assembly](Napi::Env env) { return wrapAssembly(env, assembly); });
  });
}

/// finishVectors(reader, mostColumns, allowsRow)
Napi::Value finishVectors(const Arguments& args) {
  return inBackground(args.env(), [mostColumns = args[1].index(), allowsRow = args[2].flag(),
                                   reader = args[0].object<Holder>().take()] {
    const Triplets entries = reader->finish();
    const bool fits = entries.cols <= mostColumns || (allowsRow && entries.rows == 1);
    return Delivery([values = fits ? denseColumns(entries) : Array<double>(), rows = entries.rows,
                     cols = entries.cols, field = entries.field](Napi::Env env) {
      auto result = Napi::Object::New(env);
      result.Set("rows", rows);
      result.Set("cols", cols);
      result.Set("field", field == Field::complex ? "complex" : "real");
      result.Set("values", copyOut(env, values.data(), static_cast<Size>(values.size())));
      return result;
    });
  });
}

Napi::Value createMatrixWriter(const Arguments& args) {
  const Input settings = args[1];
  WriteOptions options;
  options.format = optionalChoice<FileFormat>(settings["format"], {"coordinate", "array"})
                       .value_or(FileFormat::coordinate);
  options.field =
      optionalChoice<FileField>(settings["field"], {"real", "integer", "complex", "pattern"});
  options.symmetry = ifGiven(settings["symmetry"], structureOf);
  options.comment = settings["comment"].text();
  return inBackground(args.env(), [a = args[0].shared<Matrix>(), options] {
    const std::shared_ptr<Writer> writer = matrixWriter(*a, options);
    return Delivery([writer](Napi::Env env) { return wrap(env, writer); });
  });
}

/// vectorWriter(columns, rows, field, comment)
Napi::Value createVectorWriter(const Arguments& args) {
  const Index rows = args[1].index();
  const Field field = args[2].field();
  const Size length = rows * widthOf(field);
  const std::vector<double*> columns = args[0].vectors(length);
  const Index cols = checkedIndex(static_cast<Size>(columns.size()), "vectors");
  RawArray<double> values(length * cols);
  for (Index k = 0; k < cols; ++k) std::copy_n(columns[k], length, values.data() + length * k);
  return wrap(args.env(), vectorWriter(std::move(values), rows, cols, field, args[3].text()));
}

Napi::Value writePiece(const Arguments& args) {
  const View<std::uint8_t> buffer = args[1].bytes();
  return args.number(
      args[0].object<Writer>().write(reinterpret_cast<char*>(buffer.data), buffer.size));
}

Napi::Value countEntriesInGrid(const Arguments& args) {
  const SparsityGrid grid =
      countEntries(args[0].object<LinearMap>(), static_cast<Index>(args[1].integer(1, 4096)));
  auto result = Napi::Object::New(args.env());
  result.Set("cellSize", grid.cellSize);
  result.Set("rows", grid.rows);
  result.Set("cols", grid.cols);
  result.Set("counts",
             copyOut(args.env(), grid.counts.data(), static_cast<Size>(grid.counts.size())));
  return result;
}

const Exports exports{
    {"createReader", createReader},
    {"readPiece", Holder::push},
    {"beginPart", beginPart},
    {"finishMatrix", finishMatrix},
    {"finishVectors", finishVectors},
    {"matrixWriter", createMatrixWriter},
    {"vectorWriter", createVectorWriter},
    {"writePiece", writePiece},
    {"countEntries", countEntriesInGrid},
};

}  // namespace
}  // namespace skewsolve::binding
