// What JavaScript can hold a handle to: any Object, and among them the linear maps.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

class Object {
 public:
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;
  /// The memory that it holds.
  virtual Size bytes() const = 0;
};

enum class Operation { plain, adjoint };

/// A matrix, or the inverse that a factorization or a preconditioner stands for. It never changes
/// once built, so any number of threads may apply it at once; work space comes from Scratch.
class LinearMap : public Object {
 public:
  LinearMap(Index rows, Index cols, Field field) : rows_(rows), cols_(cols), field_(field) {}

  Index rows() const { return rows_; }
  Index cols() const { return cols_; }
  Field field() const { return field_; }
  Index inputSize(Operation op) const { return op == Operation::plain ? cols_ : rows_; }
  Index outputSize(Operation op) const { return op == Operation::plain ? rows_ : cols_; }

  /// y = op(map)·x, for vectors of the map's own field that do not overlap.
  virtual void apply(Operation op, const double* x, double* y) const = 0;

  /// The same for `count` vectors. Override it where one pass over the data can serve them all.
  virtual void applyMany(Operation op, const double* const* x, double* const* y, Index count) const;

  /// Applies a real map to complex vectors, as two real vectors each.
  void applyToComplex(Operation op, const double* const* x, double* const* y, Index count) const;

 private:
  Index rows_;
  Index cols_;
  Field field_;
};

}  // namespace skewsolve
