// Random numbers for probing a matrix, the same on every run.
#pragma once

#include <random>

namespace skewsolve {

/// Uniform in (−½, ½).
class Noise {
 public:
  double operator()() { return static_cast<double>(random_()) * 0x1p-31 - 0.5; }

 private:
  std::minstd_rand random_;  // NOLINT(bugprone-random-generator-seed): results must repeat
};

}  // namespace skewsolve
