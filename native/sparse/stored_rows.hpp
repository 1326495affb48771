// A Matrix as CSR, without a copy where it is held that way.
#pragma once

#include "sparse/matrix.hpp"

namespace skewsolve {

/// Null unless A is held as rows of T that no product has packed yet.
template <class T>
std::shared_ptr<const Csr<T>> storedRows(const Matrix& a) {
  return a.field() == fieldOf<T> ? static_cast<const MatrixOf<T>&>(a).storedRows() : nullptr;
}

/// The rows of a matrix, borrowed or copied.
template <class T>
class RowsOf {
 public:
  explicit RowsOf(const Matrix& a) : stored_(storedRows<T>(a)) {
    if (stored_ == nullptr) copy_ = a.toCsr<T>();
  }

  const Csr<T>& operator*() const { return stored_ != nullptr ? *stored_ : copy_; }
  Size copiedBytes() const { return copy_.bytes(); }

 private:
  std::shared_ptr<const Csr<T>> stored_;
  Csr<T> copy_;
};

/// The same, for as long as a handle keeps it.
template <class T>
class KeptRows final : public Object {
 public:
  explicit KeptRows(std::shared_ptr<const Matrix> a) : matrix_(std::move(a)), rows_(*matrix_) {}

  const Csr<T>& operator*() const { return *rows_; }
  Size bytes() const override { return rows_.copiedBytes(); }

 private:
  std::shared_ptr<const Matrix> matrix_;
  RowsOf<T> rows_;
};

}  // namespace skewsolve
