// Part of the addon that scripts/coverage.mjs builds, and of nothing else.
#include "binding/arguments.hpp"

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): GCC's own name
extern "C" void __gcov_dump();

namespace skewsolve::binding {
namespace {

/// The counts are otherwise written at exit, which a process that is killed never reaches.
Napi::Value takeCoverage(const Arguments& args) {
  __gcov_dump();
  return args.env().Undefined();
}

const Exports exports{{"takeCoverage", takeCoverage}};

}  // namespace
}  // namespace skewsolve::binding
