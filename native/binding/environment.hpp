// What the addon keeps for each Node environment: the main thread and every worker.
#pragma once

#include <napi.h>

#include <utility>
#include <vector>

namespace skewsolve::binding {

struct Environment {
  Environment();
  /// The last environment to go joins the kernel threads, since the library may then be unloaded.
  ~Environment();
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

  static Environment& of(Napi::Env env) { return *env.GetInstanceData<Environment>(); }

  /// new errorClass(code, message)
  Napi::FunctionReference errorClass;
  /// recordMakerOf(...names)(...values) is an object. The makers so far are kept with their names.
  Napi::FunctionReference recordMakerOf;
  std::vector<std::pair<std::vector<const char*>, Napi::FunctionReference>> recordMakers;
  /// Keeps the memory behind currentInterrupt().flag alive.
  Napi::ObjectReference interruptFlag;
};

}  // namespace skewsolve::binding
