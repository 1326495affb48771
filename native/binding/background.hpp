// Native work on a thread of its own, which leaves both the event loop and libuv's pool free.
#pragma once

#include <napi.h>

#include <functional>

namespace skewsolve::binding {

/// Turns the work's result into a JavaScript value, back on the thread that asked.
using Delivery = std::function<Napi::Value(Napi::Env)>;

/// A promise of the work's result. The work must own its inputs. If the environment ends first,
/// the work is interrupted and waited for.
Napi::Value inBackground(Napi::Env env, std::function<Delivery()> work);

}  // namespace skewsolve::binding
