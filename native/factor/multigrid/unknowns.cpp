#include "factor/multigrid/unknowns.hpp"

#include <algorithm>
#include <array>
#include <bitset>

#include "base/error.hpp"
#include "base/interrupt.hpp"

namespace skewsolve::multigrid {
namespace {

constexpr Index undecided = -1;

/// The sum of row i over each component, among the columns whose component is known.
template <class T>
std::array<T, largestNode> sumsByComponent(const Csr<T>& a, Index i,
                                           const Array<Index>& component) {
  std::array<T, largestNode> sums{};
  for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
    if (component[a.column[p]] != undecided) sums[component[a.column[p]]] += a.value[p];
  }
  return sums;
}

/// Finds which components a node has kept. A translation is nearly a null vector, so the entries of
/// a row in its own component of the other nodes nearly cancel its diagonal.
template <class T>
void identifyComponents(const Csr<T>& a, Index first, Index last, Index size,
                        Array<Index>& component) {
  std::array<std::array<double, largestNode>, largestNode> pull{};
  for (Index i = first; i < last; ++i) {
    const Index* end = a.column.data() + a.start[i + 1];
    const Index* at = std::lower_bound(a.column.data() + a.start[i], end, i);
    if (at == end || *at != i) continue;
    const auto sums = sumsByComponent(a, i, component);
    for (Index c = 0; c < size; ++c) {
      pull[i - first][c] = -realPart(sums[c] / a.value[at - a.column.data()]);
    }
  }
  double best = 0;
  for (unsigned kept = 1; kept < 1U << size; ++kept) {
    const std::bitset<largestNode> has(kept);
    if (static_cast<Index>(has.count()) != last - first) continue;
    double sum = 0;
    for (Index c = 0, k = 0; c < size; ++c) sum += has[c] ? pull[k++][c] : 0;
    if (component[first] != undecided && !(sum > best)) continue;
    best = sum;
    for (Index c = 0, i = first; c < size; ++c) {
      if (has[c]) component[i++] = c;
    }
  }
}

template <class T>
Array<Index> componentsOf(const Csr<T>& a, const Nodes& nodes) {
  if (!nodes.found()) return {};
  Array<Index> component(a.rows, undecided);
  for (Index k = 0; k < nodes.count(); ++k) {
    if (nodes.start[k + 1] - nodes.start[k] < nodes.size) continue;
    for (Index c = 0; c < nodes.size; ++c) component[nodes.start[k] + c] = c;
  }
  for (Index k = 0; k < nodes.count(); ++k) {
    if (k % 1024 == 0) checkInterrupt();
    if (component[nodes.start[k]] != undecided) continue;
    identifyComponents(a, nodes.start[k], nodes.start[k + 1], nodes.size, component);
  }
  return component;
}

/// Circuits, and elements that are discontinuous or of high order, can have the pattern of nodes
/// too. They show by rows whose entries all oppose the diagonal, or that add up to nothing as a
/// whole but not component by component.
template <class T>
bool isOneField(const Csr<T>& a, const Array<Index>& component) {
  constexpr Size samples = 128;
  constexpr Size stride = 2654435761;  // A prime, so that no grid line is favoured.
  Size votes = 0;
  for (Size k = 1; k <= samples; ++k) {
    const auto i = static_cast<Index>(k * stride % a.rows);
    double size = 0;
    T diagonal{};
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      size += magnitude(a.value[p]);
      if (a.column[p] == i) diagonal = a.value[p];
    }
    T whole{};
    double apart = 0;
    for (const T sum : sumsByComponent(a, i, component)) whole += sum, apart += magnitude(sum);
    const double opposing = realPart((diagonal - whole) / diagonal) * magnitude(diagonal);
    const bool allOppose = opposing > 0.99 * (size - magnitude(diagonal));
    votes += allOppose || (apart > 4 * magnitude(whole) && apart > 0.05 * size);
  }
  return 2 * votes > samples;
}

struct Points {
  const double* at = nullptr;
  Size dimensions = 0;
  bool forEachUnknown = false;

  const double* operator[](Size k) const { return at + k * dimensions; }
};

/// Consecutive unknowns at one point form a node, of at most the commonest size.
Nodes nodesAt(const Points& points, Index unknowns) {
  const auto cutAt = [&](Index most) {
    Array<Index> start{0};
    for (Index i = 1; i < unknowns; ++i) {
      const bool moved = !std::equal(points[i - 1], points[i], points[i]);
      if (moved || i - start.back() == most) start.push_back(i);
    }
    start.push_back(unknowns);
    return start;
  };
  const Array<Index> runs = cutAt(largestNode);
  std::array<Index, largestNode + 1> covered{};
  for (std::size_t k = 1; k < runs.size(); ++k)
    covered[runs[k] - runs[k - 1]] += runs[k] - runs[k - 1];
  const auto size =
      static_cast<Index>(std::max_element(covered.begin(), covered.end()) - covered.begin());
  return size > 1 ? Nodes{cutAt(size), size} : Nodes{};
}

/// Decides what the coordinates belong to, and corrects the nodes where they know better.
Points matchCoordinates(const Hints& hints, Index unknowns, Nodes& nodes) {
  for (const Size dimensions : {3, 2}) {
    const bool flat = hints.dimensions == 0;
    if (flat ? hints.coordinateCount % dimensions != 0 : hints.dimensions != dimensions) continue;
    const Size count = hints.coordinateCount / dimensions;
    if (count == 0) continue;
    const Points points{hints.coordinates, dimensions, count == unknowns};
    if (points.forEachUnknown && hints.blockSize == 0) nodes = nodesAt(points, unknowns);
    if (points.forEachUnknown || count == nodes.count()) return points;
    const Size size = unknowns / count;
    const bool plausible =
        flat ? size == dimensions && (!nodes.found() || nodes.size == size) : size <= largestNode;
    if (hints.blockSize > 0 || size * count != unknowns || !plausible) continue;
    nodes = uniformNodes(unknowns, static_cast<Index>(size));
    return points;
  }
  const bool flat = hints.dimensions == 0;
  fail(code::sizeMismatch, "coordinates has ",
       hints.coordinateCount / std::max(hints.dimensions, 1), flat ? " numbers" : " points",
       ", but the matrix has ", unknowns, " unknowns in ", nodes.found() ? nodes.count() : unknowns,
       " nodes. Give a point for each node that has an unknown left, or one for each unknown.");
}

/// A constant for each component, and the rotations of the first two or three about the centre.
template <class T>
void addRigidMotions(Unknowns& unknowns, const Points& points) {
  const Nodes& nodes = unknowns.nodes;
  const Size dimensions = points.dimensions;
  const auto pointOf = [&](Index k) { return points[points.forEachUnknown ? nodes.start[k] : k]; };
  std::array<double, 3> centre{};
  double radius = std::numeric_limits<double>::min();
  for (Size axis = 0; axis < dimensions; ++axis) {
    double low = pointOf(0)[axis];
    double high = low;
    for (Index k = 0; k < nodes.count(); ++k) {
      low = std::min(low, pointOf(k)[axis]);
      high = std::max(high, pointOf(k)[axis]);
    }
    centre[axis] = low / 2 + high / 2;
    radius = std::max(radius, high / 2 - low / 2);
  }
  const Index rotations = dimensions == 3 ? 3 : 1;
  const Size count = unknowns.vectorCount = nodes.size + rotations;
  unknowns.vectors.resize(nodes.start.back() * count * widthOf(fieldOf<T>));
  for (Index k = 0; k < nodes.count(); ++k) {
    const auto offset = [&](Size axis) { return (pointOf(k)[axis] - centre[axis]) / radius; };
    for (Index i = nodes.start[k]; i < nodes.start[k + 1]; ++i) {
      T* row = scalars<T>(unknowns.vectors.data()) + i * count;
      const Index c = unknowns.component[i];
      row[c] = 1;
      for (Index from = 0; from < rotations; ++from) {
        const Size to = (from + 1) % dimensions;
        if (c == from) row[nodes.size + from] = -offset(to);
        if (c == to) row[nodes.size + from] = offset(from);
      }
    }
  }
}

template <class T>
void addGivenVectors(Unknowns& unknowns, const std::vector<const double*>& given, Index n) {
  const Size count = unknowns.vectorCount = static_cast<Index>(given.size());
  unknowns.vectors.resize(n * count * widthOf(fieldOf<T>));
  for (Size c = 0; c < count; ++c) {
    const T* vector = scalars<T>(given[c]);
    double largest = 0;
    for (Index i = 0; i < n; ++i) largest = std::max(largest, magnitude(vector[i]));
    for (Size i = 0; i < n && largest > 0; ++i) {
      scalars<T>(unknowns.vectors.data())[i * count + c] = vector[i] / largest;
    }
  }
}

}  // namespace

template <class T>
Unknowns describeUnknowns(const Csr<T>& a, const Hints& hints) {
  Unknowns unknowns;
  if (a.rows == 0) return unknowns;
  Nodes& nodes = unknowns.nodes;
  if (hints.blockSize == 0) nodes = findNodes(a);
  if (hints.blockSize > 1) nodes = uniformNodes(a.rows, hints.blockSize);
  const bool placed = hints.coordinateCount > 0;
  const Points points = placed ? matchCoordinates(hints, a.rows, nodes) : Points{};
  unknowns.component = componentsOf(a, nodes);

  const auto given = static_cast<Index>(hints.nearNullspace.size());
  const bool guessed = nodes.found() && hints.blockSize == 0 && !placed;
  if (guessed && (given > 0 ? given < nodes.size : isOneField(a, unknowns.component)))
    unknowns = {};
  if (given > 0) {
    addGivenVectors<T>(unknowns, hints.nearNullspace, a.rows);
  } else if (placed && nodes.size >= points.dimensions) {
    addRigidMotions<T>(unknowns, points);
  }
  return unknowns;
}

Array<double> coordinatesOfUnknowns(const Matrix& a, const Hints& hints) {
  const Size n = a.rows();
  Nodes nodes;
  const bool flat = hints.dimensions == 0;
  const bool ofUnknowns = flat ? hints.coordinateCount == 3 * n || hints.coordinateCount == 2 * n
                               : hints.coordinateCount == hints.dimensions * n;
  if (hints.blockSize > 1) nodes = uniformNodes(a.rows(), hints.blockSize);
  if (hints.blockSize == 0 && !ofUnknowns) {
    nodes = withScalar(a.field(), [&](auto zero) { return findNodes(a.toCsr<decltype(zero)>()); });
  }
  const Points points = matchCoordinates(hints, a.rows(), nodes);
  if (points.forEachUnknown) return {points[0], points[n]};
  Array<double> result;
  result.reserve(n * points.dimensions);
  for (const Index k : nodeOfUnknowns(nodes)) result.insert(result.end(), points[k], points[k + 1]);
  return result;
}

template Unknowns describeUnknowns(const Csr<double>&, const Hints&);
template Unknowns describeUnknowns(const Csr<Complex>&, const Hints&);

}  // namespace skewsolve::multigrid
