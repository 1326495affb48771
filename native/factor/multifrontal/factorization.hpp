// Complete factorizations: LU, Cholesky, LDL* and skew LDLᵀ from one multifrontal engine.
#pragma once

#include <variant>

#include "factor/multifrontal/driver.hpp"
#include "factor/precision.hpp"

namespace skewsolve::multifrontal {

using StoredFactors = std::variant<const Factors<double>*, const Factors<Complex>*,
                                   const Factors<float>*, const Factors<SingleComplex>*>;

/// As a map it is A⁻¹. For a singular A it leaves out the zero pivots.
class Factorization : public LinearMap, public HasEntryPositions {
 public:
  using LinearMap::LinearMap;

  void apply(Operation op, const double* x, double* y) const final { applyMany(op, &x, &y, 1); }

  virtual const std::shared_ptr<const Analysis>& analysis() const = 0;
  virtual Precision precision() const = 0;
  virtual StoredFactors stored() const = 0;
  /// Itself, or else a factorization in double precision that it makes once and keeps.
  virtual const Factorization& inDouble() const { return *this; }
  template <class T>
  const Factors<T>& factorsInDouble() const {
    return *std::get<const Factors<T>*>(inDouble().stored());
  }
  virtual const Summary& summary() const = 0;
  /// Another balance that is worth a try, if the scaling may have done harm. A must be the matrix
  /// that was factored.
  virtual std::optional<Balance> betterBalance(const Matrix& a) const = 0;
  /// Of one solve, in the scaled matrix. It is 0 if too little grew to make it worth measuring.
  virtual double backwardError() const = 0;
  bool isStable() const;
  /// An estimate of the relative error that rounding has left in the determinant of A, which must
  /// be the matrix that was factored. It takes from one solve to six.
  virtual double determinantError(const Matrix& a) const = 0;
  virtual SignedLog determinant() const = 0;
  virtual SignedLog pfaffian() const = 0;
  virtual ExplicitFactors explicitFactors() const = 0;
  /// Solves with the positive definite L·|D|·L*, which LU does not have.
  virtual void applyAbsolute(const double* x, double* y) const = 0;
  /// Solves with zeros for the negligible pivots too. That is a G with A·G·A = A, to rounding.
  virtual void applyTruncated(Operation op, const double* x, double* y) const = 0;
  /// Sets to 1 the entries for the rows and the columns of A whose pivots are negligible.
  virtual void markNullPivots(double* rows, double* columns) const = 0;

 protected:
  /// Whether solves are accurate in the units of A too, and not only under these scales.
  bool suitsGivenUnits(const Matrix& a, const Array<double>& columnScale) const;
};

/// Uses the analysis, which may be of another matrix, if it has a place for each entry of A, and
/// otherwise analyses A with the same settings. Throws code::factorization if Cholesky meets an
/// indefinite matrix or the entries overflow.
std::shared_ptr<const Factorization> factorizeOnce(const std::shared_ptr<const Matrix>& a,
                                                   std::shared_ptr<const Analysis> analysis,
                                                   const PivotSettings& pivoting);

/// From factors that were checked when they were made, and then had this backward error.
template <class T>
std::shared_ptr<const Factorization> restored(Factors<T> factors, double backwardError);

/// The inverse of L·|D|·L*, as a map of its own.
std::shared_ptr<const LinearMap> absoluteForm(std::shared_ptr<const Factorization> factorization);

/// Factorization::applyTruncated(), as a map of its own.
std::shared_ptr<const LinearMap> truncatedForm(std::shared_ptr<const Factorization> factorization);

}  // namespace skewsolve::multifrontal
