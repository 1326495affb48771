// Orderings, matchings and scalings of a matrix.
#include "binding/matrix_handles.hpp"
#include "binding/record.hpp"
#include "ordering/amd.hpp"
#include "ordering/dissection.hpp"
#include "ordering/graph.hpp"
#include "ordering/locality.hpp"
#include "ordering/matching.hpp"
#include "ordering/pairing.hpp"
#include "ordering/rcm.hpp"
#include "ordering/survey.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::binding {
namespace {

/// Calls body(csr) on a copy of the matrix, of its own scalar type.
template <class Body>
auto withEntries(const Matrix& a, const Body& body) {
  return withScalar(a.field(), [&](auto scalar) { return body(a.toCsr<decltype(scalar)>()); });
}

const Matrix& squareMatrix(const Input& handle) {
  const Matrix& a = handle.object<Matrix>();
  if (a.rows() != a.cols()) {
    fail(code::sizeMismatch, "Expected a square matrix, not one of size ", a.rows(), "×", a.cols(),
         ".");
  }
  return a;
}

template <class T>
Napi::Value typedArray(Napi::Env env, const Array<T>& values) {
  return copyOut(env, values.data(), static_cast<Size>(values.size()));
}

Napi::Object describe(Napi::Env env, const Scaling& scaling) {
  Napi::Object result = Napi::Object::New(env);
  result.Set("rowScale", typedArray(env, scaling.rowScale));
  result.Set("columnScale", typedArray(env, scaling.columnScale));
  return result;
}

/// ordering(matrix, 'amd' | 'dissection' | 'rcm')
Napi::Value ordering(const Arguments& args) {
  using Method = Permutation (*)(const Pattern&);
  constexpr Method methods[] = {minimumDegree, nestedDissection, reverseCuthillMcKee};
  const Method method = methods[args[1].choice<int>({"amd", "dissection", "rcm"})];
  return typedArray(args.env(), method(withEntries(squareMatrix(args[0]), adjacency)));
}

/// renumber(matrix, forced, nodeSize), where the last is 0 for nodes that the pattern shows.
Napi::Value renumber(const Arguments& args) {
  const Index n = squareMatrix(args[0]).rows();
  const Index nodeSize = args[2].index();
  const Renumbering found =
      renumberForLocality(*structured(args[0].shared<const Matrix>()), args[1].flag(),
                          nodeSize > 0 && n % nodeSize == 0 ? nodeSize : 0);
  if (!found.matrix) return args.nothing();
  Napi::Object result = Napi::Object::New(args.env());
  result.Set("order", typedArray(args.env(), found.order));
  result.Set("matrix", wrapAssembly(args.env(), {found.matrix, nullptr}));
  return result;
}

Napi::Value matching(const Arguments& args) {
  const Matching found =
      withEntries(squareMatrix(args[0]), [](const auto& a) { return maximumProductMatching(a); });
  Napi::Object result = describe(args.env(), found);
  result.Set("columnOfRow", typedArray(args.env(), found.columnOfRow));
  result.Set("matched", found.matched);
  return result;
}

/// pivotPairs(matrix, 'single' | 'paired')
Napi::Value pivotPairs(const Arguments& args) {
  const auto leftovers = args[1].choice<Leftovers>({"single", "paired"});
  const Pairing found =
      withEntries(squareMatrix(args[0]), [&](const auto& a) { return pairPivots(a, leftovers); });
  Napi::Object result = Napi::Object::New(args.env());
  result.Set("scale", typedArray(args.env(), found.scale));
  result.Set("partner", typedArray(args.env(), found.partner));
  result.Set("matched", found.matched);
  return result;
}

Napi::Value equilibrate(const Arguments& args) {
  const auto scale = [](const auto& a) { return ruizScaling(a); };
  return describe(args.env(), withEntries(args[0].object<Matrix>(), scale));
}

Napi::Value equilibrateSymmetric(const Arguments& args) {
  const auto scale = [](const auto& a) { return symmetricRuizScaling(a); };
  return typedArray(args.env(), withEntries(squareMatrix(args[0]), scale));
}

Napi::Value measureColumns(const Arguments& args) {
  const auto measure = [](const auto& a) { return columnNorms(a); };
  const ColumnNorms found = withEntries(args[0].object<Matrix>(), measure);
  Napi::Object result = Napi::Object::New(args.env());
  result.Set("norms", typedArray(args.env(), found.norm));
  result.Set("spread", found.spread);
  return result;
}

Napi::Value surveyMatrix(const Arguments& args) {
  squareMatrix(args[0]);
  const auto matrix = structured(args[0].shared<const Matrix>());
  const bool isMirrored = matrix->symmetries().mirror.has_value();
  const Survey facts = withEntries(*matrix, [&](const auto& a) { return survey(a, isMirrored); });
  return record(args.env(), {{"positive", facts.positive},
                             {"negative", facts.negative},
                             {"zero", facts.zero},
                             {"empty", facts.empty},
                             {"leadingPositive", facts.leadingPositive},
                             {"concentration", facts.concentration},
                             {"meanRatio", facts.meanRatio},
                             {"largestRatio", facts.largestRatio},
                             {"lone", facts.lone},
                             {"balanced", facts.balanced},
                             {"dominance", facts.dominance},
                             {"hermitianRatio", facts.hermitianRatio},
                             {"skewRatio", facts.skewRatio},
                             {"width", facts.width},
                             {"depth", facts.depth}});
}

const Exports exports{
    {"survey", surveyMatrix},     {"columnNorms", measureColumns},
    {"ordering", ordering},       {"renumber", renumber},
    {"matching", matching},       {"pivotPairs", pivotPairs},
    {"ruizScaling", equilibrate}, {"symmetricRuizScaling", equilibrateSymmetric},
};

}  // namespace
}  // namespace skewsolve::binding
