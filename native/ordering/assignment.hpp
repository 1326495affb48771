// The sparse linear assignment problem, by shortest augmenting paths (Jonker and Volgenant 1987).
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

struct Assignment {
  /// −1 for a row left out.
  Array<Index> columnOfRow;
  /// The dual variables v. If every row is assigned, each has the column with its least cᵢⱼ − vⱼ.
  Array<double> price;
};

/// Assigns as many rows of a square pattern as can be, and if that is all, at the least total cost.
/// An infinite cost forbids its entry. Ties favour the diagonal.
Assignment cheapestAssignment(const Pattern& a, const RawArray<double>& cost);

/// For a wide pattern whose rows can all be assigned: the column of each, at the least total cost.
Array<Index> cheapestColumns(const Pattern& a, const RawArray<double>& cost);

}  // namespace skewsolve
