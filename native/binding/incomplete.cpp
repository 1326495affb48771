// The incomplete factorizations. src/native/incomplete.ts declares these functions.
#include "binding/matrix_handles.hpp"
#include "factor/incomplete/factorizations.hpp"

namespace skewsolve::binding {
namespace {

using namespace incomplete;

const Matrix& matrixOf(const Arguments& in) { return *structured(in[0].shared<const Matrix>()); }

/// A number that is finite and not negative.
double amount(const Input& settings, const char* name) {
  const double value = settings[name].number();
  if (!(value >= 0) || !std::isfinite(value)) {
    fail(code::invalidArgument, "'", name, "' must be finite and not negative, but is ", value,
         ".");
  }
  return value;
}

Dropping droppingOf(const Input& settings) {
  return {amount(settings, "dropTolerance"), settings["fillCap"].index(),
          !settings["adaptive"].missing() && settings["adaptive"].flag()};
}

Ordering orderingOf(const Input& settings) {
  return settings["ordering"].choice<Ordering>({"natural", "rcm", "amd", "matched", "matched-rcm"});
}

Precision precisionOf(const Input& settings) {
  if (settings["precision"].missing()) return Precision::full;
  return settings["precision"].choice<Precision>({"double", "single", "auto"});
}

LdlSettings ldlSettingsOf(const Input& settings) {
  return {droppingOf(settings), orderingOf(settings),
          settings["scaling"].choice<ScalingKind>({"none", "ruiz", "matching"}),
          settings["absolute"].flag(), precisionOf(settings)};
}

// Reading a setting may run a getter, which may dispose of the matrix. So the settings come first.

Napi::Value buildJacobi(const Arguments& in) { return wrap(in.env(), jacobi(matrixOf(in))); }

Napi::Value buildSsor(const Arguments& in) {
  const double omega = amount(in[1], "omega");
  const Precision precision = precisionOf(in[1]);
  return wrap(in.env(), ssor(matrixOf(in), omega, precision));
}

Napi::Value buildIlu0(const Arguments& in) {
  const Precision precision = precisionOf(in[1]);
  return wrap(in.env(), ilu0(matrixOf(in), precision));
}

Napi::Value buildIc0(const Arguments& in) {
  const double shift = amount(in[1], "shift");
  const Precision precision = precisionOf(in[1]);
  return wrap(in.env(), ic0(matrixOf(in), shift, precision));
}

Napi::Value buildIlut(const Arguments& in) {
  const IlutSettings settings{droppingOf(in[1]), amount(in[1], "pivotThreshold"),
                              in[1]["matching"].flag(), orderingOf(in[1]), precisionOf(in[1])};
  return wrap(in.env(), ilut(matrixOf(in), settings));
}

Napi::Value buildIct(const Arguments& in) {
  const IctSettings settings{droppingOf(in[1]), amount(in[1], "shift"), orderingOf(in[1]),
                             precisionOf(in[1])};
  return wrap(in.env(), ict(matrixOf(in), settings));
}

Napi::Value buildApproximateCholesky(const Arguments& in) {
  const SamplingSettings settings{static_cast<Index>(in[1]["samples"].integer(1, 16)),
                                  static_cast<std::uint32_t>(in[1]["seed"].integer(0, 0xffffffff)),
                                  precisionOf(in[1])};
  return wrap(in.env(), approximateCholesky(matrixOf(in), settings));
}

Napi::Value buildIldl(const Arguments& in) {
  const IldlSettings settings{ldlSettingsOf(in[1]), amount(in[1], "eigenvalueFloor")};
  return wrap(in.env(), ildl(matrixOf(in), settings));
}

Napi::Value buildSkewIldl(const Arguments& in) {
  const SkewIldlSettings settings{
      ldlSettingsOf(in[1]), in[1]["pivoting"].choice<SkewPivoting>({"none", "partial", "rook"}),
      amount(in[1], "pivotThreshold"),
      in[1]["dropRule"].choice<DropRule>({"entry", "block", "pattern"})};
  return wrap(in.env(), skewIldl(matrixOf(in), settings));
}

Napi::Value indicesOut(Napi::Env env, const Array<Index>& indices) {
  return copyOut(env, indices.data(), static_cast<Size>(indices.size()));
}

Napi::Value reportOf(const Arguments& in) {
  const auto factor = in[0].shared<Factor>();
  const Report& report = factor->report();
  Napi::Object out = Napi::Object::New(in.env());
  out.Set("fill", static_cast<double>(report.fill));
  out.Set("substitutedPivots", report.substitutedPivots);
  out.Set("shift", report.shift);
  out.Set("instability", report.instability);
  out.Set("contraction", report.contraction);
  if (report.tolerance) out.Set("tolerance", *report.tolerance);
  out.Set("criticalPath", report.criticalPath);
  out.Set("single", report.single);
  out.Set("definite", report.definite);
  return out;
}

Napi::Value negativesOf(const Arguments& in) {
  return indicesOut(in.env(), in[0].object<Factor>().report().negatives);
}

Napi::Value halfOf(const Arguments& in) {
  return wrap(in.env(), in[0].object<Factor>().half(in[1].choice<Half>({"left", "right"})));
}

Napi::Value partsOf(const Arguments& in) {
  const Parts parts = in[0].object<Factor>().parts();
  Napi::Object out = Napi::Object::New(in.env());
  out.Set("lower", wrapAssembly(in.env(), {parts.lower, nullptr}));
  out.Set("diagonal", wrapAssembly(in.env(), {parts.diagonal, nullptr}));
  out.Set("upper", wrapAssembly(in.env(), {parts.upper, nullptr}));
  out.Set("rowOrder", indicesOut(in.env(), parts.rowOrder));
  out.Set("columnOrder", indicesOut(in.env(), parts.columnOrder));
  return out;
}

const Exports exports{
    {"jacobi", buildJacobi},
    {"ssor", buildSsor},
    {"ilu0", buildIlu0},
    {"ic0", buildIc0},
    {"ilut", buildIlut},
    {"ict", buildIct},
    {"approximateCholesky", buildApproximateCholesky},
    {"ildl", buildIldl},
    {"skewIldl", buildSkewIldl},
    {"incompleteReport", reportOf},
    {"incompleteNegatives", negativesOf},
    {"incompleteHalf", halfOf},
    {"incompleteParts", partsOf},
};

}  // namespace
}  // namespace skewsolve::binding
