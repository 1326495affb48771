// A front is built in two parts. Its candidate columns are assembled where the factor will keep
// them, and eliminated. Its contribution block is then written once, as −L·D·Rᵀ, and only after
// that gets the children's shares (Hogg, Ovtchinnikov and Scott 2016). A general matrix is two
// triangles that go through the same steps.
#include "factor/multifrontal/numeric.hpp"

#include "base/interrupt.hpp"
#include "base/subnormals.hpp"
#include "kernels/dense_scatter.hpp"
#include "kernels/dense_update.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multifrontal {
namespace {

/// What a front leaves to its parent. Each array holds the lower triangle, then any upper one.
template <class T>
struct Contribution {
  T* block = nullptr;
  /// The memory of a block that is not on a stack.
  RawArray<T> owned;
  /// The columns of the delayed candidates.
  RawArray<T> delayed;
};

/// The entries written between two checks for an interrupt.
constexpr Size stretch = Size{1} << 18;
/// So few are written sooner than it is decided whether to share them out.
constexpr Size fewEntries = 1024;

/// parallelRanges() for the first writes to a front, which are slow since they fault its pages in.
template <class Body>
void inStretches(Size size, const Body& body) {
  if (size <= fewEntries) return body(0, size);
  parallelRanges(size, size, [&](Size begin, Size end) {
    for (Size at = begin; at < end; at += stretch) {
      if (at > begin) checkInterrupt();
      body(at, std::min(at + stretch, end));
    }
  });
}

/// Writes once to each page of a large unwritten block. Otherwise the first rows of a product
/// would fault them all in, with no check between.
template <class T>
void faultIn(T* data, Size size) {
  if (size < 4 * stretch) return;
  constexpr Size page = 4096 / sizeof(T);
  inStretches(size, [&](Size begin, Size end) {
    for (Size i = begin; i < end; i += page) data[i] = T(0);
  });
}

template <class T>
class TaskRunner {
 public:
  TaskRunner(const AssemblyTree& tree, const Arrowheads<Wide<T>>& entries, const PivotRule& rule,
             Array<Front<T>>& fronts, Array<Contribution<T>>& contributions,
             FrontStorage<T>& storage)
      : tree_(tree),
        entries_(entries),
        rule_(rule),
        sides_(rule.form == Form::general ? 2 : 1),
        fronts_(fronts),
        contributions_(contributions),
        storage_(storage),
        placeOf_(tree.labels()),
        childPlaces_(tree.labels()) {}

  void run(const Task& task, const Array<Size>& stackOffset) {
    const auto withRoom = [&](Size count) {
      return rule_.form == Form::definite ? count : count + count / 16;
    };
    storage_.lower.expect(withRoom(task.factorSize));
    storage_.upper.expect(withRoom(task.factorSize));
    storage_.pivots.expect(withRoom(task.labels));
    storage_.labels.expect(withRoom(task.labels * sides_));
    RawArray<T> stack(task.stackSize * sides_);
    for (const Index f : task.fronts) {
      if (f % 16 == 0 || tree_.borderSize(f) > 100) checkInterrupt();
      Contribution<T>& contribution = contributions_[f];
      if (stackOffset[f] == none) contribution.owned.resize(blockSize(f) * sides_);
      contribution.block = stackOffset[f] == none ? contribution.owned.data()
                                                  : stack.data() + stackOffset[f] * sides_;
      allocate(f);
      assembleCandidates(f);
      storage_.tally.add(eliminate(fronts_[f], rule_));
      if (tree_.parent[f] != none || tree_.firstDescendant[f] < f) formContribution(f);
      passOnDelayed(f);
    }
  }

 private:
  static Trapezoid<T> triangle(const Front<T>& front, int side) {
    return side == 0 ? front.lower : front.upper;
  }
  Size blockSize(Index f) const {
    return Trapezoid<T>::entries(tree_.borderSize(f), tree_.borderSize(f));
  }
  Trapezoid<T> block(Index f, int side) const {
    return {contributions_[f].block + side * blockSize(f), tree_.borderSize(f)};
  }
  Index delayedBy(Index f) const { return fronts_[f].candidates - fronts_[f].eliminated; }

  /// The rows of a front are its own labels, then those that its children delayed, then its border.
  void allocate(Index f) {
    Front<T>& front = fronts_[f];
    const Index own = tree_.ownSize(f);
    front.candidates = own;
    tree_.forEachChild(f, [&](Index child) { front.candidates += delayedBy(child); });
    const Index order = front.candidates + tree_.borderSize(f);
    const Size size = Trapezoid<T>::entries(order, front.candidates);
    const auto zeroed = [&](Arena<T>& arena) {
      T* data = arena.take(size);
      inStretches(size, [&](Size begin, Size end) { std::fill(data + begin, data + end, T(0)); });
      return Trapezoid<T>{data, order};
    };
    front.lower = zeroed(storage_.lower);
    front.upper = sides_ == 2 ? zeroed(storage_.upper) : front.lower;
    front.pivots = storage_.pivots.take(front.candidates);
    front.rowLabel = storage_.labels.take(front.candidates);
    front.columnLabel = sides_ == 2 ? storage_.labels.take(front.candidates) : front.rowLabel;

    for (Index k = 0; k < own; ++k) {
      placeOf_[front.rowLabel[k] = front.columnLabel[k] = tree_.firstLabel[f] + k] = k;
    }
    const Index* border = tree_.border(f);
    for (Index k = front.candidates; k < order; ++k) placeOf_[border[k - front.candidates]] = k;
  }

  /// Writes the places of a child's border in the current front, less `shift`, and returns how
  /// many of them are candidates there.
  Index mapBorder(Index f, Index child, Index shift, Index* places) {
    const Index* border = tree_.border(child);
    const Index size = tree_.borderSize(child);
    const Index end = tree_.firstLabel[f + 1];
    Index candidates = 0;
    for (Index k = 0; k < size; ++k) {
      places[k] = placeOf_[border[k]] - shift;
      candidates += border[k] < end ? 1 : 0;
    }
    return candidates;
  }

  void assembleCandidates(Index f) {
    const Front<T>& front = fronts_[f];
    for (int side = 0; side < sides_; ++side) {
      const Csr<Wide<T>>& entries = side == 0 ? entries_.lower : entries_.upper;
      for (Index label = tree_.firstLabel[f]; label < tree_.firstLabel[f + 1]; ++label) {
        T* column = triangle(front, side).column(label - tree_.firstLabel[f]);
        for (Index at = entries.start[label]; at < entries.start[label + 1]; ++at) {
          column[placeOf_[entries.column[at]]] = T(entries.value[at]);
        }
      }
    }
    Index nextDelayed = tree_.ownSize(f);
    tree_.forEachChild(f, [&](Index child) {
      const Index delayed = delayedBy(child);
      Index* places = childPlaces_.data() + delayed;
      const Index candidates = mapBorder(f, child, 0, places);
      for (int side = 0; side < sides_; ++side) {
        extendAdd(triangle(front, side), block(child, side), places, 0, candidates);
      }
      if (delayed > 0) adoptDelayed(front, child, nextDelayed);
      nextDelayed += delayed;
    });
  }

  /// Delayed candidates come after labels that they preceded, so some entries change triangles.
  void adoptDelayed(const Front<T>& front, Index child, Index first) {
    const Front<T>& source = fronts_[child];
    const Index count = delayedBy(child);
    Index* place = childPlaces_.data();
    for (Index k = 0; k < count; ++k) {
      place[k] = first + k;
      front.rowLabel[first + k] = source.rowLabel[source.eliminated + k];
      front.columnLabel[first + k] = source.columnLabel[source.eliminated + k];
    }
    const Mirror mirror = mirrorOf(rule_.form);
    RawArray<T>& delayed = contributions_[child].delayed;
    const Index rows = source.order() - source.eliminated;
    for (int side = 0; side < sides_; ++side) {
      const Trapezoid<T> from{delayed.data() + side * Trapezoid<T>::entries(rows, count), rows};
      for (Index j = 0; j < count; ++j) {
        for (Index i = j; i < rows; ++i) {
          if (place[i] >= place[j]) {
            triangle(front, side).column(place[j])[place[i]] = from.column(j)[i];
          } else {
            triangle(front, 1 - side).column(place[i])[place[j]] = mirror(from.column(j)[i]);
          }
        }
      }
    }
    discard(delayed);
  }

  void formContribution(Index f) {
    const Front<T>& front = fronts_[f];
    faultIn(contributions_[f].block, blockSize(f) * sides_);
    for (int side = 0; side < sides_; ++side) {
      const PivotProduct<T> product{triangle(front, side), front.pivots, triangle(front, 1 - side),
                                    front.eliminated, mirrorOf(rule_.form).conjugate};
      subtractProduct(block(f, side), tree_.borderSize(f), Target::unwritten, product);
    }
    tree_.forEachChild(f, [&](Index child) {
      Index* places = childPlaces_.data();
      const Index candidates = mapBorder(f, child, front.candidates, places);
      for (int side = 0; side < sides_; ++side) {
        extendAdd(block(f, side), block(child, side), places, candidates, tree_.borderSize(child));
      }
      discard(contributions_[child].owned);
    });
  }

  void passOnDelayed(Index f) {
    Front<T>& front = fronts_[f];
    const Index count = delayedBy(f);
    if (count == 0) return;
    const Size size = Trapezoid<T>::entries(front.order() - front.eliminated, count);
    RawArray<T>& delayed = contributions_[f].delayed;
    delayed.resize(size * sides_);
    for (int side = 0; side < sides_; ++side) {
      std::copy_n(triangle(front, side).from(front.eliminated).data, size, &delayed[side * size]);
    }
    storage_.lower.giveBack(front.lower.data, size);
    if (sides_ == 2) {
      storage_.upper.giveBack(front.upper.data, size);
    } else {
      front.upper = front.lower;
    }
    storage_.pivots.giveBack(front.pivots, count);
    storage_.delays += count;
  }

  const AssemblyTree& tree_;
  const Arrowheads<Wide<T>>& entries_;
  const PivotRule& rule_;
  int sides_;
  Array<Front<T>>& fronts_;
  Array<Contribution<T>>& contributions_;
  FrontStorage<T>& storage_;
  /// The place of each of the current front's own and border labels.
  Scratch<Index> placeOf_;
  Scratch<Index> childPlaces_;
};

}  // namespace

template <class T>
FactoredFronts<T> factorFronts(const AssemblyTree& tree, const Arrowheads<Wide<T>>& entries,
                               const PivotRule& rule) {
  const Schedule schedule = makeSchedule(tree, threadCount());
  FactoredFronts<T> result;
  result.fronts.resize(tree.fronts());
  result.storage.resize(schedule.tasks.size());
  Array<Contribution<T>> contributions(tree.fronts());
  schedule.run(Toward::roots, [&](Index task) {
    // Fill decays away from the entries, and in single precision soon leaves the normal range.
    const SubnormalMode mode(isSingle<T>);
    TaskRunner<T>(tree, entries, rule, result.fronts, contributions, result.storage[task])
        .run(schedule.tasks[task], schedule.stackOffset);
  });
  return result;
}

template FactoredFronts<float> factorFronts(const AssemblyTree&, const Arrowheads<double>&,
                                            const PivotRule&);
template FactoredFronts<SingleComplex> factorFronts(const AssemblyTree&, const Arrowheads<Complex>&,
                                                    const PivotRule&);
template FactoredFronts<double> factorFronts(const AssemblyTree&, const Arrowheads<double>&,
                                             const PivotRule&);
template FactoredFronts<Complex> factorFronts(const AssemblyTree&, const Arrowheads<Complex>&,
                                              const PivotRule&);

}  // namespace skewsolve::multifrontal
