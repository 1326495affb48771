// The addon's entry point, and its process-wide settings.
#include <atomic>

#include "base/interrupt.hpp"
#include "base/memory.hpp"
#include "binding/arguments.hpp"
#include "binding/environment.hpp"
#include "kernels/simd.hpp"
#include "parallel/span.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::binding {
namespace {

std::atomic<int> environments{0};
std::atomic<bool> hasDefaults{false};
constexpr Size largestExactInteger = Size{1} << 53;

/// setDefaults(threads, budget): only the first environment's call counts.
Napi::Value setDefaults(const Arguments& args) {
  if (!hasDefaults.exchange(true)) {
    setThreadCount(args[0].index());
    setMemoryBudget(args[1].integer(0, largestExactInteger));
  }
  return args.nothing();
}

Napi::Value setErrorClass(const Arguments& args) {
  if (!args[0].value().IsFunction()) fail(code::invalidArgument, "Expected a class.");
  Environment::of(args.env()).errorClass = Napi::Persistent(args[0].value().As<Napi::Function>());
  return args.nothing();
}

/// setInterrupt(flag | undefined, milliseconds left)
Napi::Value setInterrupt(const Arguments& args) {
  Interrupt interrupt;
  Napi::ObjectReference keepAlive;
  if (!args[0].missing()) {
    const View<Index> flag = args[0].indices();
    if (flag.size == 0) fail(code::invalidArgument, "The interrupt flag is empty.");
    interrupt.flag = reinterpret_cast<const std::atomic<std::int32_t>*>(flag.data);
    keepAlive = Napi::Persistent(args[0].value().As<Napi::Object>());
  }
  constexpr double tenYears = 3e11;
  if (const double left = args[1].number(); left < tenYears) {
    const auto microseconds = static_cast<Size>(std::ceil(std::max(left, 0.0) * 1000));
    interrupt.deadline = Interrupt::Clock::now() + std::chrono::microseconds(microseconds);
  }
  currentInterrupt() = interrupt;
  Environment::of(args.env()).interruptFlag = std::move(keepAlive);
  return args.nothing();
}

/// prepareVector(fresh): asks for huge pages, and returns how many entries precede a cache line.
Napi::Value prepareVector(const Arguments& args) {
  const View<double> vector = args[0].doubles();
  adviseHugePages(vector.data, vector.size * sizeof(double));
  const auto doubles = -reinterpret_cast<std::uintptr_t>(vector.data) % 64 / sizeof(double);
  return args.number(static_cast<double>(doubles));
}

/// criticalPathShare(work)
Napi::Value criticalPathShare(const Arguments& args) {
  const Napi::Value work = args[0].value();
  if (!work.IsFunction()) fail(code::invalidArgument, "The work must be a function.");
  const WorkAndSpan times = measureSpan([&] { work.As<Napi::Function>().Call({}); });
  return args.number(times.spanSeconds / times.workSeconds);
}

const Exports exports{
    {"criticalPathShare", criticalPathShare},
    {"setDefaults", setDefaults},
    {"setErrorClass", setErrorClass},
    {"setInterrupt", setInterrupt},
    {"release", [](const Arguments& args) { return release(args[0]), args.nothing(); }},
    {"bytesOf",
     [](const Arguments& args) { return args.number(args[0].object<Object>().bytes()); }},
    {"setThreads",
     [](const Arguments& args) { return setThreadCount(args[0].index()), args.nothing(); }},
    {"limitThreads",
     [](const Arguments& args) { return limitThreadCount(args[0].index()), args.nothing(); }},
    {"threads", [](const Arguments& args) { return args.number(threadCount()); }},
    {"setMemoryBudget",
     [](const Arguments& args) {
       return setMemoryBudget(args[0].integer(0, largestExactInteger)), args.nothing();
     }},
    {"memoryBudget", [](const Arguments& args) { return args.number(memoryBudget()); }},
    {"memoryInUse", [](const Arguments& args) { return args.number(memoryInUse()); }},
    {"requireMemory",
     [](const Arguments& args) {
       return requireMemory(args[0].number(), args[1].text().c_str()), args.nothing();
     }},
    {"prepareVector", prepareVector},
    {"releaseScratch", [](const Arguments& args) { return releaseScratch(), args.nothing(); }},
    {"setSimdLevel",
     [](const Arguments& args) {
       return setSimdLevel(static_cast<SimdLevel>(args[0].integer(0, 2))), args.nothing();
     }},
    {"simdLevel", [](const Arguments& args) { return args.number(static_cast<int>(simdLevel())); }},
    {"bestSimdLevel",
     [](const Arguments& args) { return args.number(static_cast<int>(bestSimdLevel())); }},
};

Napi::Object initialize(Napi::Env env, Napi::Object target) {
  env.SetInstanceData(std::make_unique<Environment>().release());
  Exports::addAllTo(target);
  return target;
}

}  // namespace

Environment::Environment() { ++environments; }

Environment::~Environment() {
  currentInterrupt() = {};
  releaseScratch();
  if (--environments == 0) stopThreads();
}

NODE_API_MODULE(skewsolve, initialize)

}  // namespace skewsolve::binding
