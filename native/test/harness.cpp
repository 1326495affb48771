// Usage: native_tests [part of a test's name]
#include "test/harness.hpp"

#include <future>
#include <iostream>

#include "kernels/simd.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::test {
namespace {

std::vector<std::pair<std::string, void (*)()>>& allTests() {
  static std::vector<std::pair<std::string, void (*)()>> tests;
  return tests;
}

bool passes(const std::string& name, void (*body)()) {
  try {
    setThreadCount(3);
    setSimdLevel(bestSimdLevel());
    body();
    std::cout << "ok      " << name << '\n' << std::flush;
    return true;
  } catch (const std::exception& error) {
    std::cout << "FAILED  " << name << ", at SIMD level " << static_cast<int>(simdLevel())
              << " with " << threadCount() << " threads: " << error.what() << '\n';
    return false;
  }
}

int runTests(const char* filter) {
  int run = 0;
  int failed = 0;
  for (const auto& [name, body] : allTests()) {
    if (name.find(filter) == std::string::npos) continue;
    ++run;
    if (!passes(name, body)) ++failed;
  }
  stopThreads();
  std::cout << run - failed << " of " << run << " passed, on "
            << static_cast<int>(bestSimdLevel()) + 1 << " SIMD levels.\n";
  return failed > 0 || run == 0 ? 1 : 0;
}

}  // namespace

Test::Test(const char* name, void (*body)()) { allTests().emplace_back(name, body); }

std::string codeThrownBy(const std::function<void()>& work) {
  try {
    work();
    return "none";
  } catch (const Error& error) {
    return error.code();
  }
}

void onEveryPath(const std::function<void()>& check) {
  for (int level = 0; level <= static_cast<int>(bestSimdLevel()); ++level) {
    for (const int threads : {1, 3}) {
      setSimdLevel(static_cast<SimdLevel>(level));
      setThreadCount(threads);
      check();
    }
  }
}

void onThreads(int count, const std::function<void(int)>& body) {
  std::vector<std::future<void>> running;
  running.reserve(count);
  for (int k = 0; k < count; ++k) running.push_back(std::async(std::launch::async, body, k));
  for (std::future<void>& thread : running) thread.get();
}

}  // namespace skewsolve::test

int main(int count, char** arguments) {
  return skewsolve::test::runTests(count > 1 ? arguments[1] : "");
}
