// Block diagonal matrices with blocks of order 1 and 2: the inverses of a factorization's pivots.
#pragma once

#include "base/linear_map.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::incomplete {

/// [a b; c d]
template <class T>
struct Block2 {
  T a, b, c, d;

  friend Block2 operator*(const Block2& x, const Block2& y) {
    return {x.a * y.a + x.b * y.c, x.a * y.b + x.b * y.d,  //
            x.c * y.a + x.d * y.c, x.c * y.b + x.d * y.d};
  }
  static Block2 diagonal(T first, T second) { return {first, T{}, T{}, second}; }
  Block2 adjoint() const { return {conj(a), conj(c), conj(b), conj(d)}; }
  T determinant() const { return a * d - b * c; }
  double largest() const {
    return std::fmax(std::fmax(magnitude(a), magnitude(b)), std::fmax(magnitude(c), magnitude(d)));
  }
  Block2 over(T divisor) const { return {a / divisor, b / divisor, c / divisor, d / divisor}; }
  Block2 inverse() const {
    const Block2 unit = over(largest());
    return Block2{unit.d, -unit.b, -unit.c, unit.a}.over(unit.determinant() * largest());
  }
};

/// The product of diag(single) and the pairs, which commute: single is 1 on the rows of a pair.
/// With nothing pushed it is the identity of any order.
template <class T>
struct BlockDiagonal {
  struct Pair {
    Index first;
    Block2<T> block;
  };
  RawArray<T> single;
  Array<Pair> pairs;

  bool isIdentity() const { return single.empty(); }
  Size bytes() const { return bytesOf(single, pairs); }

  void push(T entry) { single.push_back(entry); }
  void push(const Block2<T>& block) {
    pairs.push_back({static_cast<Index>(single.size()), block});
    single.insert(single.end(), 2, T{1});
  }

  /// Calls visit(k, block) on each block in turn, with a T or a Block2<T> that begins in row k.
  template <class Visit>
  void forEachBlock(const Visit& visit) const {
    auto pair = pairs.begin();
    for (Index k = 0; k < static_cast<Index>(single.size()); ++k) {
      if (pair != pairs.end() && pair->first == k) {
        visit(k++, (pair++)->block);
      } else {
        visit(k, single[k]);
      }
    }
  }

  /// diag(scale), cut into the same blocks as `shape`.
  static BlockDiagonal diagonal(const Array<double>& scale, const BlockDiagonal& shape) {
    BlockDiagonal result;
    result.single.assign(scale.begin(), scale.end());
    for (const Pair& pair : shape.pairs) {
      const Index k = pair.first;
      result.pairs.push_back({k, Block2<T>::diagonal(scale[k], scale[k + 1])});
      result.single[k] = result.single[k + 1] = 1;
    }
    return result;
  }

  /// For two matrices that are cut into the same blocks.
  friend BlockDiagonal operator*(BlockDiagonal x, const BlockDiagonal& y) {
    if (x.isIdentity()) return y;
    for (std::size_t k = 0; k < y.single.size(); ++k) x.single[k] *= y.single[k];
    for (std::size_t k = 0; k < y.pairs.size(); ++k) {
      x.pairs[k].block = x.pairs[k].block * y.pairs[k].block;
    }
    return x;
  }

  /// Applies the pairs in place to `vectors` vectors that lie side by side.
  void applyPairs(Operation op, T* x, Size vectors) const {
    for (const Pair& pair : pairs) {
      const Block2<T> m = op == Operation::plain ? pair.block : pair.block.adjoint();
      T* upper = x + pair.first * vectors;
      T* lower = upper + vectors;
      for (Size k = 0; k < vectors; ++k) {
        const T top = upper[k];
        upper[k] = m.a * top + m.b * lower[k];
        lower[k] = m.c * top + m.d * lower[k];
      }
    }
  }

  Csr<T> inverseAsCsr() const {
    const auto n = static_cast<Index>(single.size());
    Csr<T> inverse(n, n);
    auto pair = pairs.begin();
    for (Index k = 0; k < n; ++k) {
      if (pair != pairs.end() && pair->first == k) {
        const Block2<T> m = (pair++)->block.inverse();
        inverse.append(k, m.a);
        inverse.append(k + 1, m.b);
        inverse.endRow();
        inverse.append(k, m.c);
        inverse.append(++k, m.d);
      } else {
        inverse.append(k, T{1} / single[k]);
      }
      inverse.endRow();
    }
    return inverse;
  }
};

}  // namespace skewsolve::incomplete
