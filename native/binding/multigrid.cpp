// Algebraic multigrid.
#include "factor/multigrid/multigrid.hpp"

#include "binding/arguments.hpp"

namespace skewsolve::binding {
namespace {

/// multigrid(matrix, strengthThreshold, sweeps, coarsestSize, blockSize, nearNullspace)
Napi::Value buildMultigrid(const Arguments& args) {
  const auto a = structured(args[0].shared<const Matrix>());
  if (a->rows() != a->cols()) fail(code::sizeMismatch, "amg needs a square matrix.");
  multigrid::Settings settings{};
  settings.strengthThreshold = args[1].number();
  settings.sweeps = static_cast<int>(args[2].integer(1, 8));
  settings.coarsestSize = static_cast<Index>(args[3].integer(1, 2000));
  settings.blockSize = static_cast<Index>(args[4].integer(1, maxIndex));
  if (a->rows() % settings.blockSize != 0) {
    fail(code::sizeMismatch, "blockSize is ", settings.blockSize,
         ", which does not divide the order of the matrix, ", a->rows(), ".");
  }
  const std::vector<double*> vectors = args[5].vectors(a->rows() * widthOf(a->field()));
  settings.nearNullspace.assign(vectors.begin(), vectors.end());

  const auto cycle = std::make_shared<const multigrid::Multigrid>(a, settings);
  Napi::Array levels = Napi::Array::New(args.env());
  for (const multigrid::Level& level : cycle->levels()) {
    Napi::Object summary = Napi::Object::New(args.env());
    summary.Set("size", level.matrix->rows());
    summary.Set("nnz", level.matrix->nonzeros());
    levels.Set(levels.Length(), summary);
  }
  Napi::Object result = Napi::Object::New(args.env());
  result.Set("handle", wrap(args.env(), cycle));
  result.Set("definite", cycle->definite());
  result.Set("levels", levels);
  return result;
}

const Exports exports{{"multigrid", buildMultigrid}};

}  // namespace
}  // namespace skewsolve::binding
