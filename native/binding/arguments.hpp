// Checked access to a call's arguments, and the way a binding file exports its functions.
#pragma once

#include <napi.h>

#include <algorithm>
#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/linear_map.hpp"

namespace skewsolve::binding {

/// A typed array's elements, valid until JavaScript runs again.
template <class T>
struct View {
  T* data = nullptr;
  Size size = 0;

  T* begin() const { return data; }
  T* end() const { return data + size; }
  T& operator[](Size i) const { return data[i]; }
};

/// One JavaScript value. Each reading of it throws an Error if it has another type or size.
class Input {
 public:
  Input(napi_env env, napi_value value) : value_(env, value) {}

  Napi::Value value() const { return value_; }
  bool missing() const { return value_.IsUndefined() || value_.IsNull(); }
  bool flag() const;
  double number() const;
  Size integer(Size least, Size most) const;
  /// A whole number from 0 to maxIndex.
  Index index() const { return static_cast<Index>(integer(0, maxIndex)); }
  std::string text() const;
  /// The position of a string among `names`, as a value of the enumeration that they spell.
  template <class Enum>
  Enum choice(std::initializer_list<const char*> names) const {
    return static_cast<Enum>(positionAmong(names));
  }
  Field field() const { return choice<Field>({"real", "complex"}); }
  /// A property of an object.
  Input operator[](const char* name) const;
  /// The elements of an array.
  std::vector<Input> items() const;

  View<double> doubles() const;
  /// A Float64Array of exactly this length.
  double* doubles(Size length) const;
  /// The same, or null for undefined.
  double* optionalDoubles(Size length) const { return missing() ? nullptr : doubles(length); }
  /// An array of Float64Arrays, each of exactly this length.
  std::vector<double*> vectors(Size length) const;
  View<Index> indices() const;
  View<std::uint8_t> bytes() const;

  /// The object behind a handle from wrap().
  template <class T>
  std::shared_ptr<T> shared() const {
    auto object = std::dynamic_pointer_cast<T>(heldObject());
    if (!object) wrongHandle();
    return object;
  }
  template <class T>
  T& object() const {
    auto* object = dynamic_cast<T*>(heldObject().get());
    if (object == nullptr) wrongHandle();
    return *object;
  }

 private:
  int positionAmong(std::initializer_list<const char*> names) const;
  const std::shared_ptr<Object>& heldObject() const;
  [[noreturn]] static void wrongHandle();

  Napi::Value value_;
};

class Arguments {
 public:
  Arguments(napi_env env, napi_callback_info info);
  Napi::Env env() const { return env_; }
  Input operator[](std::size_t i) const { return {env_, values_[i]}; }
  /// For a function that returns nothing.
  static Napi::Value nothing() { return {}; }
  Napi::Value number(double value) const { return Napi::Number::New(env_, value); }

 private:
  friend class Exports;
  napi_env env_;
  napi_value values_[10];
  void* function_ = nullptr;
};

/// Declare one of these at namespace scope in a binding file to add its functions to the addon.
/// An Error thrown by one of them reaches JavaScript as a SkewsolveError.
class Exports {
 public:
  struct Entry {
    const char* name;
    Napi::Value (*function)(const Arguments&);
  };
  Exports(std::initializer_list<Entry> entries);
  static void addAllTo(Napi::Object exports);

 private:
  static napi_value call(napi_env env, napi_callback_info info);
};

/// A handle that keeps the object alive until it is released or collected.
Napi::Value wrap(Napi::Env env, const std::shared_ptr<const Object>& object);
bool isHandle(const Napi::Value& value);
void release(const Input& handle);
/// Points a handle at an object whose memory another thread's handle already accounts for.
void lend(const Input& handle, std::shared_ptr<Object> object);

/// A typed array, allocated by V8, that holds a copy of the data.
template <class T>
Napi::Value copyOut(Napi::Env env, const T* data, Size count) {
  auto array = Napi::TypedArrayOf<T>::New(env, count);
  std::copy_n(data, count, array.Data());
  return array;
}

/// The JavaScript error for the exception now being handled. Call it inside a catch block.
Napi::Value currentError(Napi::Env env);

}  // namespace skewsolve::binding
