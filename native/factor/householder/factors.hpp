// A·P = Q·R by Householder reflectors, front by front (Puglisi 1993; Davis 2011).
#pragma once

#include "factor/householder/front.hpp"
#include "factor/householder/plan.hpp"
#include "factor/multifrontal/schedule.hpp"
#include "factor/sections.hpp"

namespace skewsolve::householder {

/// How to tell rounding errors from data, in a matrix whose columns have norms near 1.
struct NoiseModel {
  /// For the columns whose front is yet to come.
  double tolerance = 0;
  /// For each column of A.
  Array<ColumnNoise> columns;
  /// The squared size of each row. Empty if the rows are alike.
  Array<double> variance;
};

/// Q acts in place on a vector with an entry for each row of A. Each row of R takes over one of
/// those entries, its slot. Vectors that R multiplies are indexed by label. A column without a row
/// of R depends on earlier ones, and R₁₁ is R without such columns.
template <class T>
class Factors {
 public:
  Factors(const Csr<T>& a, std::shared_ptr<const Plan> plan, const NoiseModel& noise);
  /// Loaded factors can solve, but their plan has only the tree and the order of the columns.
  Factors(SectionReader& from, Index rows, Index cols);
  void save(SectionWriter& to) const;

  const Plan& plan() const { return *plan_; }
  Index rows() const { return rows_; }
  Index cols() const { return plan_->tree.labels(); }
  Index rank() const { return rank_; }
  Size fill() const { return fill_; }
  Size bytes() const;
  /// The slot of the row of R that has this label on its diagonal, or `none`.
  Index slotOf(Index label) const { return slotOf_[label]; }
  /// The size σ of that row, or 1 if the rows are alike.
  double rowSize(Index label) const { return rowSize_.empty() ? 1 : rowSize_[label]; }

  /// c ← Q·c, or Q*·c.
  void applyQ(Operation op, T* c) const;

  /// x ← R₁₁⁻¹·x, or R₁₁⁻*·x, with zeros at the dependent columns. With `guarded`, x is scaled down
  /// whenever it nears overflow; returns whether it was.
  bool solve(Operation op, T* x, bool guarded = false) const;

  /// Indexed by label both ways, with empty rows at the dependent columns.
  Csr<T> explicitR() const;

  /// Row k is the null vector of R that has 1 at the k-th dependent column and 0 at the others. It
  /// is indexed by label, and not sorted.
  Csr<T> nullVectors(const NoiseModel& noise) const;

 private:
  struct Front {
    Index rows = 0;
    Index reflectors = 0;
    /// The first reflectors, which make rows of R.
    Index pivots = 0;
    const Index* slot = nullptr;
    const Reflector<T>* reflector = nullptr;
    /// Those rows, each from its diagonal on, and where the last ends.
    const T* r = nullptr;
    const T* rEnd = nullptr;
  };
  /// What the fronts of one task keep.
  struct Store {
    Arena<T> tails;
    Arena<T> r;
    Arena<Index> slots;
    Arena<Reflector<T>> reflectors;
  };
  class Builder;

  void loadReflectors(SectionReader& from);
  void loadRowsOfR(SectionReader& from);
  void loadSlots(SectionReader& from);
  void reflect(const Array<Index>& fronts, Operation op, T* c) const;
  /// Copies the entries of x at the labels of a front, and returns their number.
  Index gather(Index f, const T* x, T* local) const;

  std::shared_ptr<const Plan> plan_;
  multifrontal::Schedule schedule_;
  Index rows_;
  Index rank_ = 0;
  Size fill_ = 0;
  Index tallest_ = 0;
  Index widest_ = 0;
  Array<Front> fronts_;
  std::vector<Store> stores_;
  Array<Index> slotOf_;
  Array<double> rowSize_;
};

}  // namespace skewsolve::householder
