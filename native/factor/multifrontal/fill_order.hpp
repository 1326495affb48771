// The choice of an elimination order, which weighs the time to find it against the work it saves.
#pragma once

#include "factor/multifrontal/elimination_tree.hpp"

namespace skewsolve::multifrontal {

/// `dense` is one front in the given order, which makes a dense factorization on half storage.
enum class Ordering { automatic, minimumDegree, dissection, natural, dense };

struct OrderRequest {
  Ordering ordering = Ordering::automatic;
  double flopsPerMultiplication = 2;
  /// Where every order is bound to take more flops, an automatic choice settles for a crude one.
  double flopLimit = std::numeric_limits<double>::infinity();
};

struct FillOrder {
  Ordering ordering;
  EliminationTree tree;
};

/// `columns` is given for each vertex.
FillOrder chooseOrder(const Pattern& graph, const Array<Index>& columns,
                      const OrderRequest& request);

}  // namespace skewsolve::multifrontal
