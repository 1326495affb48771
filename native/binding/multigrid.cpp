// Algebraic multigrid. src/native/multigrid.ts declares these functions.
#include "factor/multigrid/multigrid.hpp"

#include "binding/arguments.hpp"

namespace skewsolve::binding {
namespace {

using multigrid::Multigrid;

Napi::Value describe(Napi::Env env, const std::shared_ptr<const Multigrid>& cycle) {
  Napi::Array levels = Napi::Array::New(env);
  for (const multigrid::Level& level : cycle->levels()) {
    Napi::Object summary = Napi::Object::New(env);
    summary.Set("size", level.unknowns);
    summary.Set("nnz", static_cast<double>(level.nonzeros));
    levels.Set(levels.Length(), summary);
  }
  Napi::Object result = Napi::Object::New(env);
  result.Set("handle", wrap(env, cycle));
  result.Set("definite", cycle->definite());
  result.Set("single", cycle->single());
  result.Set("blockSize", cycle->nodeSize());
  result.Set("levels", levels);
  return result;
}

std::shared_ptr<const Matrix> squareMatrix(const Input& handle) {
  auto a = structured(handle.shared<const Matrix>());
  if (a->rows() != a->cols()) fail(code::sizeMismatch, "amg needs a square matrix.");
  return a;
}

multigrid::Hints hintsOf(const Input& settings, const Input& coordinates, Index unknowns) {
  multigrid::Hints hints;
  hints.blockSize = settings["blockSize"].index();
  hints.dimensions = static_cast<int>(settings["dimensions"].integer(0, 3));
  if (hints.blockSize > 0 && unknowns % hints.blockSize != 0) {
    fail(code::sizeMismatch, "blockSize is ", hints.blockSize,
         ", which does not divide the order of the matrix, ", unknowns, ".");
  }
  const View<double> numbers = coordinates.doubles();
  hints.coordinates = numbers.data;
  hints.coordinateCount = numbers.size;
  return hints;
}

Napi::Value buildMultigrid(const Arguments& args) {
  const auto a = squareMatrix(args[0]);
  const Input given = args[1];
  const multigrid::Settings settings{
      given["strengthThreshold"].number(), static_cast<int>(given["smoothingSteps"].integer(1, 8)),
      static_cast<Index>(given["coarsestSize"].integer(1, 2000)),
      given["precision"].choice<Precision>({"double", "single", "auto"})};
  multigrid::Hints hints = hintsOf(given, args[2], a->rows());
  const std::vector<double*> vectors = args[3].vectors(a->rows() * widthOf(a->field()));
  hints.nearNullspace.assign(vectors.begin(), vectors.end());
  const auto earlier = args[4].missing() ? nullptr : args[4].shared<const Multigrid>();
  return describe(args.env(),
                  std::make_shared<const Multigrid>(*a, settings, hints, earlier.get()));
}

Napi::Value coordinatesOfUnknowns(const Arguments& args) {
  const auto a = squareMatrix(args[0]);
  const multigrid::Hints hints = hintsOf(args[1], args[2], a->rows());
  if (a->rows() == 0 || hints.coordinateCount == 0) {
    fail(code::sizeMismatch,
         "coordinates needs a matrix with unknowns, and a point for each node.");
  }
  Array<double> points = multigrid::coordinatesOfUnknowns(*a, hints);
  if (!args[3].missing()) {
    const Size dimensions = static_cast<Size>(points.size()) / a->rows();
    const Array<double> all = std::exchange(points, {});
    for (const Index i : args[3].indices()) {
      if (i < 0 || i >= a->rows()) fail(code::badIndex, "There is no unknown ", i, ".");
      points.insert(points.end(), all.begin() + i * dimensions, all.begin() + (i + 1) * dimensions);
    }
  }
  return copyOut(args.env(), points.data(), static_cast<Size>(points.size()));
}

const Exports exports{{"multigrid", buildMultigrid},
                      {"coordinatesOfUnknowns", coordinatesOfUnknowns}};

}  // namespace
}  // namespace skewsolve::binding
