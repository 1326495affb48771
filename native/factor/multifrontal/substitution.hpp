// Forward and backward substitution through factored fronts.
#pragma once

#include "factor/multifrontal/numeric.hpp"

namespace skewsolve::multifrontal {

enum class Factor { left, right };
/// With `none` the sweep ends after the forward factor.
enum class Middle { plain, transposed, absolute, none };

/// Solves forward·middle·backwardᵀ·x = y, with the factors L or R and a form of D. The absolute one
/// is (D·D*)^½.
struct Sweep {
  Factor forward;
  Middle middle;
  Factor backward;
  /// Takes the adjoint of the backward factor in place of its transpose, and leaves conj(x).
  bool conjugate;
  /// Takes the negligible pivots for zeros.
  bool truncated = false;
};

/// Vectors indexed by label, one after another.
template <class T>
struct LabelledVectors {
  /// The right-hand sides, which are overwritten.
  T* y;
  T* x;
  Index count;
  /// Room for `count` vectors more.
  T* work;
};

/// The fronts in [begin, end) must be whole trees. Where D is zero, so is the solution's share.
/// The arithmetic is in double precision, whichever the factors are stored in.
template <class T>
void substitute(const AssemblyTree& tree, const Array<Front<T>>& fronts, Index begin, Index end,
                const Sweep& sweep, const LabelledVectors<Wide<T>>& vectors);

/// How many real vectors `substituteAbreast` takes.
constexpr Index abreast = 4;

/// The same through all the fronts, for vectors that are interleaved: entry v of label i is at
/// i·abreast + v. Each entry of the factors and each label then serves them all at once, which
/// keeps the lanes full however small the fronts are. The middle is plain or transposed.
template <class T>
void substituteAbreast(const AssemblyTree& tree, const Array<Front<T>>& fronts, const Sweep& sweep,
                       const LabelledVectors<double>& vectors);

}  // namespace skewsolve::multifrontal
