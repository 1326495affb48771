// The pseudo-inverse of a sparse matrix of any shape and rank, by a QR factorization of B, which is
// A or A*, whichever is the taller.
#pragma once

#include "factor/householder/plan.hpp"
#include "factor/householder/stretching.hpp"

namespace skewsolve::householder {

/// All that depends only on the pattern of A.
struct Analysis : Object {
  bool isNatural = false;
  /// That of B.
  Pattern pattern;
  Stretching stretching;
  /// For the stretched B. A loaded analysis has none, and no more of the pattern than its size.
  std::shared_ptr<const Plan> plan;
  /// For the field of A.
  multifrontal::Prediction prediction;

  Size bytes() const override {
    return pattern.bytes() + stretching.bytes() + (plan ? plan->bytes() : 0);
  }
};

/// With `isNatural` the columns keep their order, and dense rows stay whole.
std::shared_ptr<const Analysis> analyze(const Matrix& a, bool isNatural);

/// As a map it is A⁺, which gives the shortest x that minimizes ‖b − Ax‖.
class PseudoInverse : public LinearMap {
 public:
  using LinearMap::LinearMap;

  struct Summary {
    Index rank;
    Size fill;
    /// Of the sizes of B's rows.
    double rowSpread;
    /// The α of solveAugmented, a power of two near the largest entry of A.
    double identityScale;
  };

  virtual const std::shared_ptr<const Analysis>& analysis() const = 0;
  virtual Summary summary() const = 0;
  /// Solves [αI B; B* 0]·(s, y) = (f, g) for the shortest y, without the part of g that lies in the
  /// null space of B. Each pair is one vector.
  virtual void solveAugmented(const double* given, double* solved) const = 0;
  /// Writes an orthonormal basis of the null space of A, or of A*, one vector to each pointer.
  virtual void nullBasis(Operation op, double* const* vectors) const = 0;
  /// The writer borrows from the factors.
  virtual void save(SectionWriter& to) const = 0;
};

/// Whether A has the pattern that the analysis was made for.
bool serves(const Analysis& analysis, const Matrix& a);

/// Uses the analysis if A has the pattern that it was made for, and otherwise makes another.
std::shared_ptr<const PseudoInverse> factorize(const Matrix& a,
                                               std::shared_ptr<const Analysis> analysis);

std::shared_ptr<const PseudoInverse> load(SectionReader& from, const Matrix& a);

/// solveAugmented as a map of its own.
std::shared_ptr<const LinearMap> augmentedInverse(std::shared_ptr<const PseudoInverse> inverse);

}  // namespace skewsolve::householder
