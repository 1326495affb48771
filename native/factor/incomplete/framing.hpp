// The checks, scalings and orderings that come before an elimination.
#pragma once

#include <functional>

#include "factor/incomplete/factorizations.hpp"
#include "factor/incomplete/ldu.hpp"
#include "ordering/pairing.hpp"

namespace skewsolve::incomplete {

void requireSquare(const Matrix& a, const char* name);

Permutation orderGraph(const Pattern& graph, Ordering ordering);

/// A matrix as it is to be eliminated, with its largest entries near 1.
template <class T>
struct Framed {
  Csr<T> matrix;
  Frame frame;

  void reorder(const Permutation& rowOrder, const Permutation& columnOrder);
};

/// For |A| symmetric: the same scaling and order on both sides.
template <class T>
Framed<T> frameSymmetric(Csr<T> a, ScalingKind scaling, Ordering ordering, Leftovers leftovers);

/// For a positive diagonal, which is scaled to 1.
template <class T>
Framed<T> frameDefinite(Csr<T> a);

/// An order by order(graph), but for the rows and columns that can go first without any fill: those
/// with no entry off the diagonal, and then those that this leaves with none.
template <class T>
Permutation withSingletonsFirst(const Csr<T>& a, const Pattern& graph,
                                const std::function<Permutation(const Pattern&)>& order);

/// Scaled by a matching, which is moved to the diagonal, or else by Ruiz's method.
template <class T>
Framed<T> frameGeneral(Csr<T> a, bool matching, Ordering ordering);

}  // namespace skewsolve::incomplete
