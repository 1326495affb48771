#include "binding/background.hpp"

#include <thread>

#include "base/interrupt.hpp"
#include "binding/arguments.hpp"

namespace skewsolve::binding {
namespace {

struct Job {
  explicit Job(Napi::Env env) : deferred(env) {}

  Napi::Promise::Deferred deferred;
  std::atomic<std::int32_t> abandoned{0};
  std::thread thread;
  Delivery deliver;
  std::exception_ptr failure;
};

/// Runs once the thread has let go of its thread-safe function, or when the environment ends.
void settle(napi_env env, void* data, void* /*hint*/) {
  const std::unique_ptr<Job> job(static_cast<Job*>(data));
  job->abandoned = 1;
  if (job->thread.joinable()) job->thread.join();
  try {
    try {
      if (job->failure) std::rethrow_exception(job->failure);
      job->deferred.Resolve(job->deliver(env));
    } catch (...) {
      job->deferred.Reject(currentError(env));
    }
  } catch (...) {
    return;  // The environment is ending, and nobody is left to tell.
  }
}

}  // namespace

Napi::Value inBackground(Napi::Env env, std::function<Delivery()> work) {
  auto owned = std::make_unique<Job>(env);
  const auto neverCalled = [](napi_env, napi_value, void*, void*) {};
  napi_threadsafe_function pending = nullptr;
  if (napi_create_threadsafe_function(env, nullptr, nullptr, Napi::String::New(env, "skewsolve"), 0,
                                      1, owned.get(), settle, nullptr, neverCalled,
                                      &pending) != napi_ok) {
    throw Napi::Error::New(env);
  }
  Job* const job = owned.release();
  try {
    job->thread = std::thread([job, pending, work = std::move(work)] {
      currentInterrupt().flag = &job->abandoned;
      try {
        job->deliver = work();
      } catch (...) {
        job->failure = std::current_exception();
      }
      napi_release_threadsafe_function(pending, napi_tsfn_release);
    });
  } catch (...) {
    job->failure = std::current_exception();
    napi_release_threadsafe_function(pending, napi_tsfn_release);
  }
  return job->deferred.Promise();
}

}  // namespace skewsolve::binding
