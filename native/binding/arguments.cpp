#include "binding/arguments.hpp"

#include <cstring>

#include "binding/environment.hpp"

namespace skewsolve::binding {
namespace {

constexpr napi_type_tag handleTag = {0x736b6577736f6c76, 0x9e3779b97f4a7c15};

struct Handle {
  std::shared_ptr<Object> object;
  /// What V8 was told that this handle keeps alive.
  Size reportedBytes;

  void release(napi_env env) {
    std::int64_t total = 0;
    napi_adjust_external_memory(env, -std::exchange(reportedBytes, 0), &total);
    object.reset();
  }
};

[[noreturn]] void expected(const char* what) {
  fail(code::invalidArgument, "A native call expected ", what, ".");
}

/// Null once it has been released.
Handle* handleOf(const Napi::Value& value) {
  if (!isHandle(value)) expected("a handle");
  void* handle = nullptr;
  napi_unwrap(value.Env(), value, &handle);
  return static_cast<Handle*>(handle);
}

/// A wrap can be removed, with its finalizer. That of an External would stay until the event loop
/// next turns, so a synchronous loop would pile them up.
void attach(const Napi::Value& holder, std::shared_ptr<Object> object, Size reportedBytes) {
  const Napi::Env env = holder.Env();
  auto handle = std::make_unique<Handle>(Handle{std::move(object), reportedBytes});
  const auto finalize = [](napi_env owner, void* collected, void* /*hint*/) {
    std::unique_ptr<Handle>(static_cast<Handle*>(collected))->release(owner);
  };
  if (napi_wrap(env, holder, handle.get(), finalize, nullptr, nullptr) != napi_ok) {
    throw Napi::Error::New(env);
  }
  Napi::MemoryManagement::AdjustExternalMemory(env, handle.release()->reportedBytes);
}

template <class T>
View<T> viewOf(const Napi::Value& value, napi_typedarray_type wanted, const char* what) {
  napi_typedarray_type type{};
  std::size_t length = 0;
  void* data = nullptr;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  if (status != napi_ok || type != wanted) expected(what);
  return {static_cast<T*>(data), static_cast<Size>(length)};
}

std::vector<Exports::Entry>& allEntries() {
  static std::vector<Exports::Entry> entries;
  return entries;
}

Napi::Value makeError(Napi::Env env, const char* code, const char* message) {
  const Napi::FunctionReference& errorClass = Environment::of(env).errorClass;
  if (errorClass.IsEmpty()) return Napi::Error::New(env, message).Value();
  return errorClass.New({Napi::String::New(env, code), Napi::String::New(env, message)});
}

}  // namespace

bool Input::flag() const {
  bool result = false;
  if (napi_get_value_bool(value_.Env(), value_, &result) != napi_ok) expected("a boolean");
  return result;
}

double Input::number() const {
  double result = 0;
  if (napi_get_value_double(value_.Env(), value_, &result) != napi_ok) expected("a number");
  return result;
}

Size Input::integer(Size least, Size most) const {
  const double result = number();
  if (!(result >= static_cast<double>(least) && result <= static_cast<double>(most)) ||
      result != std::floor(result)) {
    fail(code::invalidArgument, "Expected a whole number from ", least, " to ", most, ", but got ",
         result, ".");
  }
  return static_cast<Size>(result);
}

std::string Input::text() const {
  if (!value_.IsString()) expected("a string");
  return value_.As<Napi::String>();
}

int Input::positionAmong(std::initializer_list<const char*> names) const {
  const std::string name = text();
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) fail(code::invalidArgument, "Unknown choice '", name, "'.");
  return static_cast<int>(found - names.begin());
}

Input Input::operator[](const char* name) const {
  if (!value_.IsObject()) expected("an object");
  return {value_.Env(), value_.As<Napi::Object>().Get(name)};
}

std::vector<Input> Input::items() const {
  if (!value_.IsArray()) expected("an array");
  const auto array = value_.As<Napi::Array>();
  const std::uint32_t length = array.Length();
  std::vector<Input> result;
  result.reserve(length);
  for (std::uint32_t i = 0; i < length; ++i) result.emplace_back(value_.Env(), array.Get(i));
  return result;
}

View<double> Input::doubles() const {
  return viewOf<double>(value_, napi_float64_array, "a Float64Array");
}

double* Input::doubles(Size length) const {
  const View<double> view = doubles();
  if (view.size != length) {
    fail(code::sizeMismatch, "Expected a vector of ", length, " numbers, but it has ", view.size,
         ".");
  }
  return view.data;
}

std::vector<double*> Input::vectors(Size length) const {
  const std::vector<Input> list = items();
  std::vector<double*> result;
  result.reserve(list.size());
  for (const Input& item : list) result.push_back(item.doubles(length));
  return result;
}

View<Index> Input::indices() const {
  return viewOf<Index>(value_, napi_int32_array, "an Int32Array");
}

View<std::uint8_t> Input::bytes() const {
  return viewOf<std::uint8_t>(value_, napi_uint8_array, "a Uint8Array");
}

const std::shared_ptr<Object>& Input::heldObject() const {
  const Handle* handle = handleOf(value_);
  if (handle == nullptr) fail(code::disposed, "This object has been disposed of.");
  return handle->object;
}

void Input::wrongHandle() { expected("a handle of another kind"); }

Arguments::Arguments(napi_env env, napi_callback_info info) : env_(env) {
  std::size_t count = std::size(values_);
  napi_get_cb_info(env, info, &count, values_, nullptr, &function_);
}

Exports::Exports(std::initializer_list<Entry> entries) {
  allEntries().insert(allEntries().end(), entries);
}

void Exports::addAllTo(Napi::Object exports) {
  for (Entry& entry : allEntries()) {
    napi_value function = nullptr;
    napi_create_function(exports.Env(), entry.name, NAPI_AUTO_LENGTH, call, &entry, &function);
    exports.Set(entry.name, function);
  }
}

napi_value Exports::call(napi_env env, napi_callback_info info) {
  const Arguments arguments(env, info);
  try {
    return static_cast<const Entry*>(arguments.function_)->function(arguments);
  } catch (...) {
    try {
      napi_throw(env, currentError(env));
    } catch (...) {
      return nullptr;  // The worker is being terminated, and nobody is left to tell.
    }
    return nullptr;
  }
}

Napi::Value currentError(Napi::Env env) {
  try {
    throw;
  } catch (const Error& error) {
    return makeError(env, error.code(), error.what());
  } catch (const Napi::Error& error) {
    return error.Value();
  } catch (const std::bad_alloc&) {
    return makeError(env, code::memoryBudget, "The system has no more memory to give.");
  } catch (const std::length_error&) {
    return makeError(env, code::sizeLimit, "An array would be too large to address.");
  } catch (const std::exception& error) {
    return Napi::Error::New(env, error.what()).Value();
  }
}

bool isHandle(const Napi::Value& value) {
  bool tagged = false;
  return value.IsObject() &&
         napi_check_object_type_tag(value.Env(), value, &handleTag, &tagged) == napi_ok && tagged;
}

Napi::Value wrap(Napi::Env env, const std::shared_ptr<const Object>& object) {
  const Napi::Object holder = Napi::Object::New(env);
  holder.TypeTag(&handleTag);
  attach(holder, std::const_pointer_cast<Object>(object), object->bytes());
  return holder;
}

void release(const Input& handle) {
  const Napi::Value holder = handle.value();
  if (!isHandle(holder)) expected("a handle");
  void* removed = nullptr;
  if (napi_remove_wrap(holder.Env(), holder, &removed) != napi_ok) return;
  std::unique_ptr<Handle>(static_cast<Handle*>(removed))->release(holder.Env());
}

void lend(const Input& handle, std::shared_ptr<Object> object) {
  release(handle);
  if (object) attach(handle.value(), std::move(object), 0);
}

}  // namespace skewsolve::binding
