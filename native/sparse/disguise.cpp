#include "sparse/disguise.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"
#include "sparse/lookup.hpp"
#include "sparse/rounding.hpp"

namespace skewsolve {
namespace {

/// Beside the largest entry of its row: a link below the first may have lost digits to
/// cancellation, and is followed last; one below the second is noise.
constexpr double weakLink = 1e-4;
constexpr double noiseLink = 1e-12;
/// Convection on a grid is symmetric under weights that grow exponentially, but a small residual
/// under those means nothing. So weights may widen the spread of the rows' sizes only this much.
constexpr double mostAddedSpread = 1e6;
/// The first rows are all checked against their mirror images, and then one in this many.
constexpr Index checkedRows = 32;

/// A row that holds only its diagonal entry prescribes an unknown.
bool isBoundary(const Pattern& a, Index i) {
  return a.rowLength(i) == 1 && a.column[a.start[i]] == i;
}

/// Finds real weights with wᵢ·aᵢⱼ = mirror(wⱼ·aⱼᵢ) off the boundary, along a spanning forest.
template <class T>
class WeightSearch {
 public:
  WeightSearch(const Csr<T>& a, Mirror mirror) : a_(a), mirror_(mirror), weight_(a.rows) {}

  /// Empty if there are none. A boundary row's is 0.
  Array<double> run() && {
    for (const bool needsDiagonal : {true, false}) {
      for (Index root = 0; root < a_.rows; ++root) {
        if (!isOpen(root)) continue;
        const double diagonal = realPart(entryAt(a_, root, root));
        if (needsDiagonal && diagonal == 0) continue;
        settle(root, diagonal < 0 ? -1 : 1);
        if (!spread()) return {};
      }
    }
    const bool isBalanced = weighted_.ratio() <= mostAddedSpread * given_.ratio();
    return isBalanced ? std::move(weight_) : Array<double>{};
  }

 private:
  struct Link {
    Index row;
    Index position;
  };

  struct Range {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;

    void include(double size) { least = std::min(least, size), most = std::max(most, size); }
    double ratio() const { return most / least; }
  };

  bool isOpen(Index i) const { return weight_[i] == 0 && !isBoundary(a_, i); }

  void settle(Index i, double weight) {
    weight_[i] = weight;
    queue_.push_back(i);
  }

  /// Settles all that can be reached from the queue.
  bool spread() {
    while (visited_ < queue_.size() || !weakLinks_.empty()) {
      if (visited_ < queue_.size()) {
        if (!visit(queue_[visited_++])) return false;
        continue;
      }
      const Link link = weakLinks_.back();
      weakLinks_.pop_back();
      if (isOpen(a_.column[link.position]) && !follow(link)) return false;
    }
    return true;
  }

  bool visit(Index i) {
    if (visited_ % 4096 == 0) checkInterrupt();
    double largest = 0;
    for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
      largest = std::max(largest, magnitude(a_.value[p]));
    }
    if (largest == 0) return true;
    given_.include(largest);
    weighted_.include(largest * std::fabs(weight_[i]));
    const bool isChecked = visited_ <= checkedRows || visited_ % checkedRows == 0;
    for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
      const Index j = a_.column[p];
      const double size = magnitude(a_.value[p]) / largest;
      if (j == i || size < noiseLink) continue;
      if (isOpen(j)) {
        if (size < weakLink) weakLinks_.push_back({i, p});
        if (size >= weakLink && !follow({i, p})) return false;
      } else if (isChecked && weight_[j] != 0) {
        const T gap = a_.value[p] - weight_[j] / weight_[i] * mirror_(entryAt(a_, j, i));
        if (!(magnitude(gap) <= roundingLevel::declared * largest)) return false;
      }
    }
    return true;
  }

  bool follow(Link link) {
    const Index j = a_.column[link.position];
    const T image = mirror_(entryAt(a_, j, link.row));
    if (image == T{}) return false;
    double ratio = realPart(a_.value[link.position] / image);
    // Rows that differ only in sign get weights that are exact.
    if (std::fabs(std::fabs(ratio) - 1) < roundingLevel::declared / 4)
      ratio = std::copysign(1, ratio);
    const double weight = weight_[link.row] * ratio;
    if (!(std::fabs(weight) > 1e-100 && std::fabs(weight) < 1e100)) return false;
    settle(j, weight);
    return true;
  }

  const Csr<T>& a_;
  Mirror mirror_;
  Array<double> weight_;
  RawArray<Index> queue_;
  std::size_t visited_ = 0;
  RawArray<Link> weakLinks_;
  Range given_;
  Range weighted_;
};

/// Row i of `left` weighs row i of A, and subtracts the boundary rows whose columns it touches.
/// Those rows themselves take the size of the first other one.
template <class T>
Disguise<T> unmasked(const Csr<T>& a, const Array<double>& weight) {
  double boundarySize = 0;
  for (Index i = 0; i < a.rows && boundarySize == 0; ++i) {
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      boundarySize = std::max(boundarySize, magnitude(weight[i] * a.value[p]));
    }
  }
  Disguise<T> found{Csr<T>(a.rows, a.rows, a.rows), Csr<T>(a.rows, a.rows, a.entries())};
  for (Index i = 0; i < a.rows; ++i) {
    const double w = weight[i];
    if (w == 0) {
      found.left.append(i, T{boundarySize} / a.value[a.start[i]]);
      found.system.append(i, T{boundarySize});
    } else {
      found.left.append(i, T{w});
      found.scalesRows |= std::fabs(w) != 1;
      found.negatesRows |= w < 0;
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        const Index j = a.column[p];
        const T entry = w * a.value[p];
        if (weight[j] != 0) found.system.append(j, entry);
        if (weight[j] == 0) found.left.append(j, -entry / a.value[a.start[j]]);
        found.clearsColumns |= weight[j] == 0;
      }
    }
    found.left.endRow();
    found.system.endRow();
  }
  sortRows(found.left);
  return found;
}

template <class T>
bool isFinite(const Csr<T>& a) {
  return std::all_of(a.value.begin(), a.value.end(),
                     [](T entry) { return skewsolve::isFinite(entry); });
}

}  // namespace

template <class T>
std::optional<Disguise<T>> findDisguise(const Csr<T>& a) {
  for (const Structure structure : {Structure::hermitian, Structure::symmetric}) {
    const Array<double> weight = WeightSearch<T>(a, mirrorOf(structure)).run();
    if (!weight.empty()) {
      Disguise<T> found = unmasked(a, weight);
      found.structure = structure;
      if (isFinite(found.left) && isFinite(found.system)) return found;
    }
    if (!isComplex<T>) break;
  }
  return std::nullopt;
}

template std::optional<Disguise<double>> findDisguise(const Csr<double>&);
template std::optional<Disguise<Complex>> findDisguise(const Csr<Complex>&);

}  // namespace skewsolve
