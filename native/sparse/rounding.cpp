#include "sparse/rounding.hpp"

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "sparse/lookup.hpp"

namespace skewsolve {
namespace {

constexpr Index absent = -1;

template <class T>
T valueAt(const Csr<T>& a, Index position) {
  return position == absent ? T{} : a.value[position];
}

/// `kept`, in each part where other − kept is exact. Elsewhere both are mere noise, and it is 0.
double sharedPart(double kept, double other) { return kept + (other - kept) == other ? kept : 0; }
Complex sharedPart(Complex kept, Complex other) {
  return {sharedPart(kept.re, other.re), sharedPart(kept.im, other.im)};
}

/// Compares A with a structure, and lists the entries that must change for it to hold exactly.
template <class T>
class Comparison {
 public:
  Comparison(const Csr<T>& a, Structure structure, bool isDeclared)
      : a_(a),
        mirror_(mirrorOf(structure)),
        isShifted_(structure == Structure::shiftedSkew),
        isDeclared_(isDeclared),
        level_(isDeclared ? roundingLevel::declared : roundingLevel::assembled) {}

  /// Going down the rows meets the upper entries of each earlier row in their stored order, so one
  /// cursor a row finds every partner, and passes over those that have none.
  bool holds() {
    RawArray<Index> cursor(a_.rows);
    const auto passUpTo = [&](Index j, Index column) {
      for (Index& q = cursor[j]; q < a_.start[j + 1] && a_.column[q] < column; ++q) {
        if (!comparePair(a_.column[q], j, absent, q)) return false;
      }
      return true;
    };
    for (Index i = 0; i < a_.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      Index p = a_.start[i];
      for (; p < a_.start[i + 1] && a_.column[p] < i; ++p) {
        const Index j = a_.column[p];
        if (!passUpTo(j, i)) return false;
        const bool hasPartner = cursor[j] < a_.start[j + 1] && a_.column[cursor[j]] == i;
        if (!comparePair(i, j, p, hasPartner ? cursor[j]++ : absent)) return false;
      }
      const bool hasDiagonal = p < a_.start[i + 1] && a_.column[p] == i;
      if (!compareDiagonal(i, hasDiagonal ? p++ : absent)) return false;
      cursor[i] = p;
    }
    for (Index j = 0; j < a_.rows; ++j) {
      if (!passUpTo(j, a_.rows)) return false;
    }
    return isDeclared_ || looksLikeNoise(positive_, negative_);
  }

  /// The row and column at which holds() gave up.
  std::pair<Index, Index> fault() const { return fault_; }

  /// Makes the changes in `a`, which is the matrix compared, and returns what they took from it.
  Csr<T> apply(Csr<T>& a) const {
    Csr<T> taken(a.rows, a.cols);
    taken.start.assign(Size{a.rows} + 1, 0);
    for (const Change& change : changes_) ++taken.start[change.row + 1];
    std::partial_sum(taken.start.begin(), taken.start.end(), taken.start.begin());
    taken.column.resize(changes_.size());
    taken.value.resize(changes_.size());
    Array<Index> next(taken.start);
    for (const auto& [row, position, entry] : changes_) {
      taken.column[next[row]] = a.column[position];
      taken.value[next[row]++] = a.value[position] - entry;
      a.value[position] = entry;
    }
    return taken;
  }

 private:
  struct Change {
    Index row;
    Index position;
    T entry;
  };

  /// `lower` is the position of aᵢⱼ, and `upper` that of aⱼᵢ.
  bool comparePair(Index i, Index j, Index lower, Index upper) {
    const T entry = valueAt(a_, lower);
    const T image = mirror_(valueAt(a_, upper));
    if (entry == image) return true;
    const double gap = magnitude(entry - image);
    if (gap > level_ * magnitude(entry) &&
        gap > level_ * pairScale(scaleOf(i), scaleOf(j), mirror_)) {
      return giveUp(i, j);
    }
    const T shared = upper == absent ? T{} : sharedPart(entry, image);
    change(i, lower, shared);
    change(j, upper, mirror_(shared));
    return true;
  }

  bool compareDiagonal(Index i, Index position) {
    const T entry = valueAt(a_, position);
    if (i == 0 && isShifted_) shift_ = entry;
    const T wanted = isShifted_ ? shift_ : 0.5 * entry + 0.5 * mirror_(entry);
    if (entry == wanted || (!isShifted_ && entry == mirror_(entry))) return true;
    const bool canChange = position != absent && sharedPart(wanted, entry) == wanted;
    if (!canChange || magnitude(entry - wanted) > level_ * scaleOf(i).largest) return giveUp(i, i);
    positive_ += realPart(wanted) == 0 && realPart(entry) > 0;
    negative_ += realPart(wanted) == 0 && realPart(entry) < 0;
    change(i, position, wanted);
    return true;
  }

  void change(Index row, Index position, T entry) {
    if (valueAt(a_, position) != entry) changes_.push_back({row, position, entry});
  }

  bool giveUp(Index i, Index j) {
    fault_ = {i, j};
    return false;
  }

  /// Most pairs agree beside their own size, so few rows are ever measured.
  RowScale scaleOf(Index i) {
    if (scales_.empty()) scales_.assign(a_.rows, {-1, 0});
    RowScale& scale = scales_[i];
    if (scale.largest >= 0) return scale;
    scale.largest = 0;
    for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) {
      scale.largest = std::max(scale.largest, magnitude(a_.value[p]));
      if (a_.column[p] == i) scale.diagonal = realPart(a_.value[p]);
    }
    return scale;
  }

  const Csr<T>& a_;
  Mirror mirror_;
  bool isShifted_;
  bool isDeclared_;
  double level_;
  T shift_{};
  Array<RowScale> scales_;
  RawArray<Change> changes_;
  /// The diagonal entries that were taken for noise.
  Index positive_ = 0;
  Index negative_ = 0;
  std::pair<Index, Index> fault_;
};

std::ostream& operator<<(std::ostream& out, Complex a) {
  return a.im == 0 ? out << a.re : out << a.re << std::showpos << a.im << std::noshowpos << 'i';
}

template <class T>
std::string describeEntry(const Csr<T>& a, Index i, Index j) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(17);
  text << "A[" << i << "][" << j << "] = " << entryAt(a, i, j);
  return text.str();
}

}  // namespace

template <class T>
std::optional<Csr<T>> splitOffRounding(Csr<T>& a, Structure declared) {
  for (const Structure structure : roundingCandidates(fieldOf<T>, declared)) {
    Comparison<T> comparison(a, structure, declared != Structure::general);
    if (comparison.holds()) return comparison.apply(a);
  }
  return std::nullopt;
}

template <class T>
void refuseStructure(const Csr<T>& a, Structure declared) {
  const auto message = std::string("The matrix was declared ") + nameOf(declared) + ", but ";
  const bool isShifted = declared == Structure::shiftedSkew;
  if (isShifted && isComplex<T>) fail(code::structure, message, "only a real matrix can be.");
  Comparison<T> comparison(a, declared, true);
  comparison.holds();
  auto [i, j] = comparison.fault();
  if (i == j && !isShifted) {
    fail(code::structure, message, "its diagonal has ", describeEntry(a, i, i), ".");
  }
  if (positionOf(a, j, i) != absent) std::swap(i, j);
  fail(code::structure, message, i == j ? describeEntry(a, 0, 0) : describeEntry(a, i, j), " and ",
       describeEntry(a, j, i), ".");
}

template std::optional<Csr<double>> splitOffRounding(Csr<double>&, Structure);
template std::optional<Csr<Complex>> splitOffRounding(Csr<Complex>&, Structure);
template void refuseStructure(const Csr<double>&, Structure);
template void refuseStructure(const Csr<Complex>&, Structure);

}  // namespace skewsolve
