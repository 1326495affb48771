#include "ordering/survey.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"
#include "sparse/lookup.hpp"

namespace skewsolve {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// A row is balanced if its sum is below this share of its diagonal entry.
constexpr double balancedSum = 0.05;
constexpr Index sampledRows = 256;

/// A breadth-first search along the rows as they are, which for a pattern that is not symmetric may
/// reach only a part. It ends at the middle level, or at one far wider than any in a mesh.
/// The start is a row of typical length, since lone rows are common at a boundary.
void measureGraph(const Pattern& a, Survey& facts) {
  constexpr Index unseen = 0;
  constexpr Index setAside = -1;
  const Index n = a.rows;
  const Index dense = denseDegree(n);
  Array<Index> levelOf(n, unseen);
  Size entries = 0;
  for (Index i = 0; i < n; ++i) {
    const bool isDense = a.rowLength(i) > dense;
    if (isDense) levelOf[i] = setAside;
    facts.width += isDense;
    entries += isDense ? 0 : a.rowLength(i);
  }
  const Index others = n - facts.width;
  if (others == 0) return;

  Index root = 0;
  while (levelOf[root] == setAside || a.rowLength(root) < entries / n / 2) ++root;
  RawArray<Index> queue{root};
  levelOf[root] = 1;
  const Index hopelessWidth = static_cast<Index>(8 * std::cbrt(n) * std::cbrt(n));
  Index begin = 0;
  Index end = 1;
  for (; begin < end && end <= others / 2 && end - begin < hopelessWidth;
       begin = std::exchange(end, static_cast<Index>(queue.size()))) {
    checkInterrupt();
    for (Index k = begin; k < end; ++k) {
      for (Index p = a.start[queue[k]]; p < a.start[queue[k] + 1]; ++p) {
        if (levelOf[a.column[p]] != unseen) continue;
        levelOf[a.column[p]] = levelOf[queue[k]] + 1;
        queue.push_back(a.column[p]);
      }
    }
  }

  // Of the middle level, only the vertices that lead further are needed to separate the rest.
  facts.depth = levelOf[queue[begin < end ? begin : end / 2]];
  const auto isBeyond = [&](Index j) { return levelOf[j] == unseen || levelOf[j] > facts.depth; };
  for (const Index i : queue) {
    const Index* row = a.column.data() + a.start[i];
    facts.width += levelOf[i] == facts.depth && std::any_of(row, row + a.rowLength(i), isBeyond);
  }
}

/// The diagonal must have no zeros.
template <class T>
double largestColumnRatio(const Csr<T>& a) {
  Array<double> sum(a.cols);
  for (Index p = 0; p < a.entries(); ++p) sum[a.column[p]] += magnitude(a.value[p]);
  double largest = 0;
  for (Index j = 0; j < a.cols && largest < 1; ++j) {
    largest = std::max(largest, sum[j] / magnitude(entryAt(a, j, j)) - 1);
  }
  return largest;
}

/// The diagonal must have no zeros.
template <class T>
void sampleParts(const Csr<T>& a, Survey& facts) {
  const Index count = std::min(a.rows, sampledRows);
  for (Index k = 0; k < count; ++k) {
    const auto i = static_cast<Index>((2 * Size{k} + 1) * a.rows / (2 * count));
    const double share = 0.5 / magnitude(entryAt(a, i, i)) / count;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      const T image = conj(entryAt(a, a.column[p], i));
      if (a.column[p] != i) facts.hermitianRatio += share * magnitude(a.value[p] + image);
      facts.skewRatio += share * magnitude(a.value[p] - image);
    }
  }
}

}  // namespace

template <class T>
Survey survey(const Csr<T>& a, bool isMirrored) {
  Survey facts;
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 8192 == 0) checkInterrupt();
    T diagonal{};
    T sum{};
    double others = 0;
    double largest = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      sum += a.value[p];
      if (a.column[p] == i) {
        diagonal = a.value[p];
      } else {
        others += magnitude(a.value[p]);
        largest = std::max(largest, magnitude(a.value[p]));
      }
    }
    facts.positive += realPart(diagonal) > 0;
    facts.negative += realPart(diagonal) < 0;
    facts.zero += diagonal == T{};
    facts.lone += diagonal != T{} && others == 0;
    facts.balanced += magnitude(sum) < balancedSum * magnitude(diagonal);
    if (facts.positive == i + 1) facts.leadingPositive = i + 1;
    if (diagonal == T{} && others == 0) {
      ++facts.empty;
      continue;
    }
    if (others > 0) facts.concentration += largest / others / a.rows;
    const double ratio = diagonal == T{} ? infinity : others / magnitude(diagonal);
    facts.meanRatio += ratio / a.rows;
    facts.largestRatio = std::max(facts.largestRatio, ratio);
  }
  facts.dominance = facts.zero == 0 ? facts.largestRatio : infinity;
  if (!isMirrored && facts.zero == 0 && facts.dominance >= 1) {
    facts.dominance = std::min(facts.dominance, largestColumnRatio(a));
    sampleParts(a, facts);
  }
  measureGraph(a, facts);
  return facts;
}

template Survey survey(const Csr<double>&, bool);
template Survey survey(const Csr<Complex>&, bool);

}  // namespace skewsolve
