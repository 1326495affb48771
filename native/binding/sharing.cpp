// Lets a handle's object be opened on another thread. A token is a number that names the object
// for as long as something else keeps it alive.
#include <mutex>
#include <random>
#include <thread>
#include <unordered_map>

#include "binding/arguments.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::binding {
namespace {

constexpr Size largestToken = Size{1} << 53;

class Tokens {
 public:
  /// A parked object also stays alive until it is first opened, or the parking thread ends.
  Size issue(const std::shared_ptr<Object>& object, bool park) {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (entries_.size() >= sweepAt_) sweep();
    entries_.emplace(next_, Entry{object, park ? object : nullptr, std::this_thread::get_id()});
    return next_++;
  }

  /// Null if the object has been freed.
  std::shared_ptr<Object> open(Size token) {
    const std::lock_guard<std::mutex> lock(mutex_);
    const auto found = entries_.find(token);
    if (found == entries_.end()) return nullptr;
    std::shared_ptr<Object> object = found->second.object.lock();
    found->second.parked.reset();
    return object;
  }

  void dropParkedByThisThread() {
    const std::lock_guard<std::mutex> lock(mutex_);
    for (auto& [token, entry] : entries_) {
      if (entry.issuer == std::this_thread::get_id()) entry.parked.reset();
    }
  }

 private:
  struct Entry {
    std::weak_ptr<Object> object;
    std::shared_ptr<Object> parked;
    std::thread::id issuer;
  };

  void sweep() {
    for (auto entry = entries_.begin(); entry != entries_.end();) {
      entry = entry->second.object.expired() ? entries_.erase(entry) : std::next(entry);
    }
    sweepAt_ = 2 * entries_.size() + 64;
  }

  std::mutex mutex_;
  std::unordered_map<Size, Entry> entries_;
  std::size_t sweepAt_ = 64;
  /// Starts at random, so that a token from another process names nothing here.
  Size next_ = (static_cast<Size>(std::random_device()()) << 20) + 1;
};

/// Never destroyed: process.exit() runs static destructors while workers may still be using it.
Tokens& tokens() {
  alignas(Tokens) static unsigned char storage[sizeof(Tokens)];
  static Tokens* const instance = new (storage) Tokens;
  return *instance;
}

struct ParkingGuard {
  ~ParkingGuard() { tokens().dropParkedByThisThread(); }
};

struct Nothing : Object {
  Size bytes() const override { return 0; }
};

/// issueToken(handle, park)
Napi::Value issueToken(const Arguments& args) {
  const bool park = args[1].flag();
  if (park) {
    thread_local const ParkingGuard guard;
  }
  return args.number(static_cast<double>(tokens().issue(args[0].shared<Object>(), park)));
}

Napi::Value openToken(const Arguments& args) {
  const std::shared_ptr<Object> object = tokens().open(args[0].integer(0, largestToken));
  return object ? wrap(args.env(), object) : args.nothing();
}

Napi::Value emptyHandle(const Arguments& args) {
  const Napi::Value handle = wrap(args.env(), std::make_shared<Nothing>());
  release({args.env(), handle});
  return handle;
}

/// borrowToken(handle, token)
Napi::Value borrowToken(const Arguments& args) {
  lend(args[0], tokens().open(args[1].integer(0, largestToken)));
  return args.nothing();
}

const Exports exports{
    {"isHandle",
     [](const Arguments& args) -> Napi::Value {
       return Napi::Boolean::New(args.env(), isHandle(args[0].value()));
     }},
    {"issueToken", issueToken},
    {"openToken", openToken},
    {"emptyHandle", emptyHandle},
    {"borrowToken", borrowToken},
    {"setThreadBusy",
     [](const Arguments& args) { return setThreadBusy(args[0].flag()), args.nothing(); }},
};

}  // namespace
}  // namespace skewsolve::binding
