// The sparse QR factorization. The types are declared in src/native/qr.ts.
#include "binding/arguments.hpp"
#include "factor/householder/pseudo_inverse.hpp"

namespace skewsolve::binding {
namespace {

using householder::Analysis;
using householder::PseudoInverse;

/// analyzeQr(matrix, natural)
Napi::Value analyze(const Arguments& args) {
  return wrap(args.env(), householder::analyze(args[0].object<const Matrix>(), args[1].flag()));
}

Napi::Value describeAnalysis(const Arguments& args) {
  const auto& analysis = args[0].object<const Analysis>();
  Napi::Object result = Napi::Object::New(args.env());
  result.Set("ordering", analysis.isNatural ? "natural" : "amd");
  result.Set("fill", analysis.prediction.fill);
  result.Set("flops", analysis.prediction.flops);
  result.Set("peakBytes", analysis.prediction.peakBytes);
  result.Set("structuralRank", analysis.pattern.cols);
  return result;
}

Napi::Value describeFactors(const Arguments& args) {
  const PseudoInverse::Summary summary = args[0].object<const PseudoInverse>().summary();
  Napi::Object result = Napi::Object::New(args.env());
  result.Set("rank", summary.rank);
  result.Set("fill", static_cast<double>(summary.fill));
  result.Set("rowSpread", summary.rowSpread);
  result.Set("identityScale", summary.identityScale);
  return result;
}

/// factorizeQr(matrix, analysis)
Napi::Value factorize(const Arguments& args) {
  return wrap(args.env(), householder::factorize(args[0].object<const Matrix>(),
                                                 args[1].shared<const Analysis>()));
}

/// qrNullBasis(factors, adjoint, vectors)
Napi::Value nullBasis(const Arguments& args) {
  const auto& inverse = args[0].object<const PseudoInverse>();
  const Operation op = args[1].flag() ? Operation::adjoint : Operation::plain;
  const Index length = inverse.outputSize(op);
  const std::vector<double*> vectors = args[2].vectors(length * widthOf(inverse.field()));
  if (static_cast<Size>(vectors.size()) != length - inverse.summary().rank) {
    fail(code::sizeMismatch, "There must be one vector for each dimension of the null space.");
  }
  inverse.nullBasis(op, vectors.data());
  return Arguments::nothing();
}

const Exports exports{
    {"analyzeQr", analyze},
    {"describeQrAnalysis", describeAnalysis},
    {"hasDenseRows",
     [](const Arguments& args) -> Napi::Value {
       return Napi::Boolean::New(args.env(),
                                 args[0].object<const Analysis>().stretching.isNeeded());
     }},
    {"factorizeQr", factorize},
    {"describeQr", describeFactors},
    {"qrNullBasis", nullBasis},
    {"qrAnalysisFor",
     [](const Arguments& args) {
       const auto analysis = args[1].shared<const Analysis>();
       const bool fits = householder::serves(*analysis, args[0].object<const Matrix>());
       return fits ? wrap(args.env(), analysis) : Arguments::nothing();
     }},
    {"qrAnalysisOf",
     [](const Arguments& args) {
       return wrap(args.env(), args[0].object<const PseudoInverse>().analysis());
     }},
    {"qrAugmentedInverse",
     [](const Arguments& args) {
       return wrap(args.env(),
                   householder::augmentedInverse(args[0].shared<const PseudoInverse>()));
     }},
};

}  // namespace
}  // namespace skewsolve::binding
