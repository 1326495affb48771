// The inner loops of substitution, over the layout that Sweep describes.
#pragma once

#include <algorithm>

#include "kernels/simd.hpp"

namespace skewsolve::substitution {

/// One row of the vectors being solved for, `Doubles` wide, in registers of up to W lanes.
template <int Doubles, int W>
struct Row {
  using Part = Pack<std::min(Doubles, W)>;
  static constexpr int parts = Doubles / Part::lanes;
  Part part[parts];

  static SKEWSOLVE_INLINE Row load(const double* vectors, Size row) {
    Row loaded;
    for (Size k = 0; k < parts; ++k) {
      loaded.part[k] = Part::load(vectors + row * Doubles + k * Part::lanes);
    }
    return loaded;
  }
  SKEWSOLVE_INLINE void store(double* vectors, Size row) const {
    for (Size k = 0; k < parts; ++k) part[k].store(vectors + row * Doubles + k * Part::lanes);
  }
  template <class T>
  SKEWSOLVE_INLINE Row times(T factor) const {
    Row product;
    for (int k = 0; k < parts; ++k) product.part[k] = factor * part[k];
    return product;
  }
  template <class T>
  SKEWSOLVE_INLINE void subtract(T factor, const Row& other) {
    for (int k = 0; k < parts; ++k) part[k] -= factor * other.part[k];
  }
  SKEWSOLVE_INLINE void subtract(const Row& other) {
    for (int k = 0; k < parts; ++k) part[k] -= other.part[k];
  }
};

template <int W>
struct Row<1, W> {
  double value;

  static SKEWSOLVE_INLINE Row load(const double* vector, Size row) { return {vector[row]}; }
  SKEWSOLVE_INLINE void store(double* vector, Size row) const { vector[row] = value; }
  SKEWSOLVE_INLINE Row times(double factor) const { return {factor * value}; }
  SKEWSOLVE_INLINE void subtract(double factor, Row other) { value -= factor * other.value; }
  SKEWSOLVE_INLINE void subtract(Row other) { value -= other.value; }
};

/// Walks through the code and the values, solving one row after another.
template <class T, class R>
struct Cursor {
  const Index* code;
  const T* value;
  const double* x;
  double* y;
  const T* scale;
  Size row;
  /// 1 in a lower triangle and −1 in an upper one.
  Size direction;

  SKEWSOLVE_INLINE void solveUpTo(const Index* codeEnd) {
    while (code != codeEnd) {
      const Index head = *code++;
      if (head >= 0) {
        finishRow(partialSum(head, head), head);
        code += head;
      } else {
        const Index width = *code++;
        solveRun(-head, width);
        code += width;
      }
    }
  }

 private:
  SKEWSOLVE_INLINE R rightSide() const {
    return scale == nullptr ? R::load(x, row) : R::load(x, row).times(scale[row]);
  }

  /// The right side less the first `count` of the row's terms, which is all or all but the last.
  /// Four terms at a time are summed apart, which shortens the chain of additions.
  SKEWSOLVE_INLINE R partialSum(Size count, Size width) const {
    R sum = rightSide();
    Size k = 0;
    for (; k + 4 < width; k += 4) {
      R four = R::load(y, row + code[k]).times(value[k]);
      for (Size j = 1; j < 4; ++j) four.subtract(-value[k + j], R::load(y, row + code[k + j]));
      sum.subtract(four);
    }
    for (; k < count; ++k) sum.subtract(value[k], R::load(y, row + code[k]));
    return sum;
  }

  SKEWSOLVE_INLINE void finishRow(const R& solution, Size width) {
    solution.store(y, row);
    value += width;
    row += direction;
  }

  SKEWSOLVE_INLINE void solveRun(Index rows, Index width) {
    if (width == 0 || code[width - 1] != -direction) {
      for (; rows > 0; --rows) finishRow(partialSum(width, width), width);
    } else if (width == 2) {
      solveChain<1>(rows);
    } else if (width == 3) {
      solveChain<2>(rows);
    } else {
      R previous = R::load(y, row - direction);
      for (; rows > 0; --rows) continueChain(partialSum(width - 1, width), previous, width);
    }
  }

  /// Each row reads the one before it. Held in a register, that one delays the next by a single
  /// multiply-add instead of a trip through memory.
  SKEWSOLVE_INLINE void continueChain(R sum, R& previous, Size width) {
    sum.subtract(value[width - 1], previous);
    previous = sum;
    finishRow(sum, width);
  }

  /// The rows of the five- and seven-point stencils, with their far offsets in registers too.
  template <int Far>
  SKEWSOLVE_INLINE void solveChain(Index rows) {
    Size offset[Far];
    for (int k = 0; k < Far; ++k) offset[k] = code[k];
    R previous = R::load(y, row - direction);
    for (; rows > 0; --rows) {
      R sum = rightSide();
      for (int k = 0; k < Far; ++k) sum.subtract(value[k], R::load(y, row + offset[k]));
      continueChain(sum, previous, Far + 1);
    }
  }
};

}  // namespace skewsolve::substitution
