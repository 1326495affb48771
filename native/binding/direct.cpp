// Complete factorizations. The types are declared in src/native/direct.ts.
#include <array>

#include "binding/arguments.hpp"
#include "binding/matrix_handles.hpp"
#include "binding/record.hpp"
#include "factor/condition.hpp"
#include "factor/multifrontal/single_precision.hpp"

namespace skewsolve::binding {
namespace {

using multifrontal::Analysis;
using multifrontal::Factorization;

constexpr std::array<const char*, 5> orderings = {"auto", "amd", "nested-dissection", "natural",
                                                  "dense"};
constexpr std::array<const char*, 3> precisions = {"double", "single", "auto"};

/// A method that needs symmetry factors A without its rounding errors, which refinement puts back.
std::shared_ptr<const Matrix> matrixFor(multifrontal::Method method, const Input& handle) {
  const auto a = handle.shared<const Matrix>();
  return method == multifrontal::Method::lu ? a : structured(a);
}

/// analyzeFactorization(matrix, settings, order | undefined)
Napi::Value analyze(const Arguments& args) {
  const Input given = args[1];
  multifrontal::AnalysisSettings settings{
      given["method"].choice<multifrontal::Method>({"lu", "cholesky", "ldl", "skew-ldl"}),
      given["ordering"].choice<multifrontal::Ordering>(
          {orderings[0], orderings[1], orderings[2], orderings[3], orderings[4]}),
      given["scale"].flag(), given["split"].flag(), given["flopLimit"].number()};
  settings.trim = settings.split;
  settings.room = keptPatternOf(args[0].object<Matrix>(), args[2]);
  return wrap(args.env(), multifrontal::analyze(matrixFor(settings.method, args[0]), settings));
}

/// analysisFor(matrix, analysis)
Napi::Value analysisFor(const Arguments& args) {
  const auto analysis = args[1].shared<const Analysis>();
  const bool fits = serves(*analysis, *matrixFor(analysis->settings.method, args[0]));
  return fits ? wrap(args.env(), analysis) : Arguments::nothing();
}

Napi::Value describeAnalysis(const Arguments& args) {
  const auto& analysis = args[0].object<const Analysis>();
  return record(args.env(),
                {{"fill", analysis.prediction.fill},
                 {"flops", analysis.prediction.flops},
                 {"peakBytes", analysis.prediction.peakBytes},
                 {"structuralRank", analysis.structuralRank()},
                 {"ordering", orderings.at(static_cast<int>(analysis.chosenOrdering))}});
}

Napi::Value describe(const Factorization& factorization, Napi::Value handle, int attempts) {
  const multifrontal::Summary& summary = factorization.summary();
  return record(handle.Env(),
                {{"fill", summary.fill},
                 {"rank", summary.rank},
                 {"negative", summary.negative},
                 {"delays", summary.delays},
                 {"attempts", attempts},
                 {"instability", factorization.isStable() ? 0 : factorization.backwardError()},
                 {"precision", precisions.at(static_cast<int>(factorization.precision()))},
                 {"handle", handle}});
}

/// factorize(matrix, analysis, threshold, partial, precision)
Napi::Value factorize(const Arguments& args) {
  using multifrontal::Search;
  const multifrontal::PivotSettings pivoting{args[2].number(),
                                             args[3].flag() ? Search::bunch : Search::threshold};
  if (!(pivoting.threshold > 0 && pivoting.threshold <= 1)) {
    fail(code::invalidArgument, "The pivot threshold must be above 0 and at most 1.");
  }
  const auto analysis = args[1].shared<const Analysis>();
  const auto [factorization, attempts] = multifrontal::factorizeIn(
      args[4].choice<Precision>({precisions[0], precisions[1], precisions[2]}),
      matrixFor(analysis->settings.method, args[0]), analysis, pivoting);
  return describe(*factorization, wrap(args.env(), factorization), attempts);
}

Napi::Value signedLog(const Arguments& args, const multifrontal::SignedLog& value) {
  return record(args.env(),
                {{"re", value.sign.re}, {"im", value.sign.im}, {"logAbs", value.logAbs}});
}

Napi::Value pfaffian(const Arguments& args) {
  const auto& factorization = args[0].object<const Factorization>();
  if (factorization.analysis()->settings.method != multifrontal::Method::skewLdl) {
    fail(code::structure, "Only a skew factorization gives a Pfaffian.");
  }
  return signedLog(args, factorization.pfaffian());
}

/// determinantError(matrix, factorization)
Napi::Value determinantError(const Arguments& args) {
  const auto& a = args[0].object<const Matrix>();
  const auto& factorization = args[1].object<const Factorization>();
  requireInverseOf(a, factorization);
  return args.number(factorization.determinantError(a));
}

Napi::Value explicitFactors(const Arguments& args) {
  const auto factors = args[0].object<const Factorization>().explicitFactors();
  const auto order = static_cast<Size>(factors.rowOrder.size());
  Napi::Object result = Napi::Object::New(args.env());
  result.Set("rowOrder", copyOut(args.env(), factors.rowOrder.data(), order));
  result.Set("columnOrder", copyOut(args.env(), factors.columnOrder.data(), order));
  result.Set("lower", wrapAssembly(args.env(), {factors.lower, nullptr}));
  result.Set("pivots", wrapAssembly(args.env(), {factors.pivots, nullptr}));
  result.Set("upper", wrapAssembly(args.env(), {factors.upper, nullptr}));
  return result;
}

/// markNullPivots(factorization, rows, columns)
Napi::Value markNullPivots(const Arguments& args) {
  const auto& factorization = args[0].object<const Factorization>();
  const Size order = factorization.rows();
  factorization.markNullPivots(args[1].doubles(order), args[2].doubles(order));
  return args.nothing();
}

const Exports exports{
    {"analyzeFactorization", analyze},
    {"analysisFor", analysisFor},
    {"describeAnalysis", describeAnalysis},
    {"factorize", factorize},
    {"describeFactorization",
     [](const Arguments& args) {
       return describe(args[0].object<const Factorization>(), args[0].value(), 1);
     }},
    {"analysisOf",
     [](const Arguments& args) {
       const auto& used = args[0].object<const Factorization>().analysis();
       const bool isKnown = !args[1].missing() && used.get() == &args[1].object<const Analysis>();
       return isKnown ? Arguments::nothing() : wrap(args.env(), used);
     }},
    {"determinantOf",
     [](const Arguments& args) {
       return signedLog(args, args[0].object<const Factorization>().determinant());
     }},
    {"determinantError", determinantError},
    {"pfaffianOf", pfaffian},
    {"explicitFactors", explicitFactors},
    {"absoluteFactorization",
     [](const Arguments& args) {
       return wrap(args.env(), multifrontal::absoluteForm(args[0].shared<const Factorization>()));
     }},
    {"truncatedFactorization",
     [](const Arguments& args) {
       return wrap(args.env(), multifrontal::truncatedForm(args[0].shared<const Factorization>()));
     }},
    {"markNullPivots", markNullPivots},
    {"estimateCondition",
     [](const Arguments& args) {
       return args.number(
           estimateCondition(args[0].object<const Matrix>(), args[1].object<const LinearMap>()));
     }},
};

}  // namespace
}  // namespace skewsolve::binding
