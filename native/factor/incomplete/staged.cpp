#include "factor/incomplete/staged.hpp"

#include "base/interrupt.hpp"
#include "base/subnormals.hpp"
#include "factor/incomplete/dense_columns.hpp"
#include "factor/incomplete/schur_columns.hpp"
#include "factor/incomplete/sparse_vector.hpp"
#include "parallel/tasks.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::incomplete {
namespace {

/// No multiplier, times the growth in its pivot's row of L⁻¹, may exceed this…
constexpr double growthBound = 1000;
/// …unless it is below the first of these. None may exceed the second.
constexpr double safeMultiplier = 10;
constexpr double largestMultiplier = 100;
/// The planned partner adds no fill, so it is tried first if it has this share of the best's size.
constexpr double plannedShare = 0.02;
/// Beyond this, growth no longer lowers the tolerance, and no multiplier may add to it.
constexpr double largestWeighedGrowth = 1e4;
/// How often a stage goes through its labels before it puts off those that are left.
constexpr int passes = 2;

struct Abandoned {};

/// What a task leaves to its parent, and to the end.
struct Outcome {
  /// The columns of L that have entries in later rows.
  Array<Index> sources;
  /// The labels that were put off, and the stage that each goes to.
  Array<Index> waiting;
  Array<Index> destination;
  Array<Index> pivots;
  Array<Index> vanished;
  double work = 0;
  double sharedWork = 0;
};

template <class T>
struct Elimination {
  Elimination(const Csr<T>& a, const Stages& plan, const StagedSettings& rules)
      : stages(plan),
        settings(rules),
        factor(a, rules.mirror),
        dense(a),
        firstWaiting(stages.parent.size(), none),
        nextWaiting(a.rows),
        outcomes(stages.tasks.rows),
        children(stages.tasks.rows) {}

  const Stages& stages;
  const StagedSettings& settings;
  SharedFactor<T> factor;
  DenseColumns dense;
  /// The labels that have been put off to a stage, as a linked list.
  Array<Index> firstWaiting;
  RawArray<Index> nextWaiting;
  Array<Outcome> outcomes;
  Array<Array<Index>> children;
  std::atomic<Size> entries{0};
};

/// A column of the Schur complement, as a pivot might be taken from it.
template <class T>
struct Proposal {
  explicit Proposal(Index n) : entries(n) {}

  Accumulator<T> entries;
  Index label = 0;
  T diagonal{};
  /// The largest entries off the diagonal: of all, and of those in the present stage.
  Candidate largest{};
  double runnerUp = 0;
  Candidate nearby{};

  double largestBeside(Index row) const { return row == largest.label ? runnerUp : largest.size; }
};

template <class T>
class Worker {
 public:
  explicit Worker(Elimination<T>& whole)
      : whole_(whole),
        factor_(whole.factor),
        settings_(whole.settings),
        columns_(factor_),
        first_(factor_.a.rows),
        second_(settings_.rule == PivotRule::definite ? 0 : factor_.a.rows) {}

  void run(Index task) {
    const Stages& stages = whole_.stages;
    const Index* begin = stages.tasks.column.data() + stages.tasks.start[task];
    const Index* end = begin + stages.tasks.rowLength(task);
    outcome_ = &whole_.outcomes[task];
    lastStage_ = end[-1];
    outcome_->work = -columns_.work();
    outcome_->sharedWork = -columns_.sharedWork();
    inherit(task);
    for (const Index* stage = begin; stage != end; ++stage) climb(*stage);
    countEntries();

    Array<Index>& sources = outcome_->sources;
    sources.insert(sources.end(), outcome_->pivots.begin(), outcome_->pivots.end());
    const auto isSpent = [&](Index source) { return !columns_.isLive(source); };
    sources.erase(std::remove_if(sources.begin(), sources.end(), isSpent), sources.end());
    outcome_->work += columns_.work();
    outcome_->sharedWork += columns_.sharedWork();
  }

 private:
  bool isOpen(Index label) const { return factor_.eliminated[label] == 0; }

  void countEntries() {
    const Size entries = whole_.entries += std::exchange(uncounted_, 0);
    if (static_cast<double>(entries) > settings_.mostEntries) throw Abandoned{};
  }

  void inherit(Index task) {
    Array<Index>& sources = outcome_->sources;
    queue_.clear();
    for (const Index child : whole_.children[task]) {
      Outcome& left = whole_.outcomes[child];
      sources.insert(sources.end(), left.sources.begin(), left.sources.end());
      discard(left.sources);
      for (std::size_t k = 0; k < left.waiting.size(); ++k) {
        queue_.push_back(left.waiting[k]);
        putOff(left.waiting[k], left.destination[k]);
      }
    }
    columns_.begin(whole_.stages.firstLabel[lastStage_ + 1], queue_);
    for (const Index source : sources) columns_.announce(source);
  }

  void putOff(Index label, Index stage) {
    if (stage <= lastStage_) {
      whole_.nextWaiting[label] = std::exchange(whole_.firstWaiting[stage], label);
    } else {
      outcome_->waiting.push_back(label);
      outcome_->destination.push_back(stage);
    }
  }

  void climb(Index stage) {
    const Stages& stages = whole_.stages;
    stageEnd_ = stages.firstLabel[stage + 1];
    isRoot_ = stages.parent[stage] == none;
    queue_.clear();
    for (Index label = whole_.firstWaiting[stage]; label != none;) {
      queue_.push_back(std::exchange(label, whole_.nextWaiting[label]));
    }
    for (Index label = stages.firstLabel[stage]; label < stageEnd_; ++label)
      queue_.push_back(label);
    frontier_ = stages.firstLabel[stage];
    for (int pass = 0; !queue_.empty() && (isRoot_ || pass < passes); ++pass) {
      const std::size_t before = queue_.size();
      tryQueue();
      if (queue_.size() == before) break;
    }
    columns_.advanceTo(stageEnd_);
    for (const Index label : queue_) putOff(label, stages.parent[stage]);
  }

  /// Leaves in the queue what is still open.
  void tryQueue() {
    for (auto next = queue_.begin(); next != queue_.end();) {
      checkInterrupt();
      Index batch[SchurColumns<T>::batch];
      Index count = 0;
      for (; next != queue_.end() && count < SchurColumns<T>::batch; ++next) {
        if (isOpen(*next)) batch[count++] = *next;
      }
      if (count > 0) columns_.prepare(batch, count);
      for (Index k = 0; k < count; ++k) {
        frontier_ = std::max(frontier_, batch[k]);
        columns_.advanceTo(frontier_);
        if (isOpen(batch[k])) tryLabel(batch[k]);
      }
      if (uncounted_ > 10000) countEntries();
    }
    const auto isDone = [&](Index label) { return !isOpen(label); };
    queue_.erase(std::remove_if(queue_.begin(), queue_.end(), isDone), queue_.end());
  }

  void build(Proposal<T>& column, Index label) {
    columns_.build(column.entries, label);
    column.label = label;
    const T diagonal = column.entries[label];
    column.diagonal = settings_.rule == PivotRule::pairs ? T{}
                      : settings_.mirror.conjugate       ? T{realPart(diagonal)}
                                                         : diagonal;
    if (column.entries.has(label)) column.entries.at(label) = T{};
  }

  void search(Proposal<T>& column, Index label) {
    build(column, label);
    Candidate largest{none, 0};
    Candidate nearby{none, 0};
    double runnerUp = 0;
    for (const Index row : column.entries) {
      double size = magnitude(column.entries[row]);
      if (row < stageEnd_) {
        if (!isOpen(row)) continue;
        if (size > nearby.size) nearby = {row, size};
      } else if (whole_.dense.has(row)) {
        size = std::max(size * whole_.dense.weight(row), std::min(size, 2 * vanishedPivot));
      }
      if (!(size > runnerUp)) continue;
      runnerUp = std::min(size, largest.size);
      if (size > largest.size) largest = {row, size};
    }
    column.largest = largest;
    column.runnerUp = runnerUp;
    column.nearby = nearby;
  }

  /// The estimate of the 1-norm of a row of L⁻¹.
  double growthOf(Index label) const { return 1 + magnitude(factor_.growth[label]); }

  /// A multiplier passes its pivot's growth on to another row, and magnifies it.
  bool allows(Index label, double multiplier) const {
    if (settings_.strict) return multiplier <= 1 + 1e-12;
    const double growth = growthOf(label);
    // Even modest multipliers compound along a chain. The root needs room for a rook's pivots.
    if (growth > largestWeighedGrowth) return multiplier <= (isRoot_ ? 2 : 1);
    return multiplier <= std::clamp(growthBound / growth, safeMultiplier, largestMultiplier);
  }

  bool standsAlone(const Proposal<T>& column) const {
    const double size = magnitude(column.diagonal);
    return size > vanishedPivot && allows(column.label, column.largest.size / size);
  }

  Block2<T> pivotOfPair() const {
    const T below = first_.entries[second_.label];
    return {first_.diagonal, settings_.mirror(below), below, second_.diagonal};
  }

  bool standTogether() const {
    const Block2<T> pivot = pivotOfPair();
    const double determinant = magnitude(pivot.determinant());
    if (!(determinant > vanishedPivot * pivot.largest())) return false;
    const double one = first_.largestBeside(second_.label) / determinant;
    const double two = second_.largestBeside(first_.label) / determinant;
    // A pair with an empty column changes nothing else.
    if (settings_.rule == PivotRule::pairs && (one == 0 || two == 0)) return true;
    const double off = magnitude(pivot.b);
    return allows(first_.label, one * magnitude(pivot.d) + two * off) &&
           allows(second_.label, one * off + two * magnitude(pivot.a));
  }

  /// A rook's search within the stage, which ends at the first pivot that will do. In the root its
  /// last pivot always does (Ashcraft, Grimes and Lewis 1998).
  void tryLabel(Index label) {
    if (settings_.rule == PivotRule::definite) {
      build(first_, label);
      first_.diagonal += settings_.shift;
      if (!(realPart(first_.diagonal) > lostPivot * (1 + settings_.shift))) throw Abandoned{};
      return takeSingle(first_);
    }
    search(first_, label);
    if (standsAlone(first_)) return takeSingle(first_);
    if (!(first_.largest.size > vanishedPivot)) return giveUp(label);
    const bool outweighed = !allows(label, first_.largest.size / first_.nearby.size);
    if (settings_.rule == PivotRule::pairs && outweighed) return;
    const Index planned = label + 1;
    if (!settings_.strict && planned < stageEnd_ && isOpen(planned)) {
      const double size = magnitude(first_.entries[planned]);
      if (size > plannedShare * first_.nearby.size) first_.nearby = {planned, size};
    }
    for (; first_.nearby.size > 0; std::swap(first_, second_)) {
      search(second_, first_.nearby.label);
      if (standTogether()) return takePair();
      if (standsAlone(second_)) return takeSingle(second_);
      if (!(second_.nearby.size > first_.nearby.size * (1 + 1e-12))) break;
    }
    if (!isRoot_) return;
    if (magnitude(pivotOfPair().determinant()) > 0) return takePair();
    giveUp(label);
  }

  void giveUp(Index label) {
    columns_.retire(label, 0);
    outcome_->vanished.push_back(label);
  }

  /// What an entry must exceed to be kept, before it is divided by its pivot. Dividing by the
  /// growth itself would bound the error in L⁻¹, but keeps far more than convergence needs.
  double leastKept(Index label) const {
    if (settings_.rule == PivotRule::definite) return settings_.dropping.tolerance;
    return settings_.dropping.tolerance /
           std::sqrt(std::min(growthOf(label), largestWeighedGrowth));
  }

  void keep(const Proposal<T>& column, double least, Index other, Array<Candidate>& kept) const {
    kept.clear();
    for (const Index row : column.entries) {
      const double size = magnitude(column.entries[row]);
      if (size > least && row != other && isOpen(row)) kept.push_back({row, size});
    }
    keepLargest(kept, settings_.dropping.cap);
  }

  static void sortByLabel(Array<Candidate>& kept) {
    std::sort(kept.begin(), kept.end(),
              [](const Candidate& a, const Candidate& b) { return a.label < b.label; });
  }

  template <class Entry>
  FactorColumn<T>& store(Index label, const Array<Candidate>& kept, const Entry& entry) {
    FactorColumn<T>& column = columns_.retire(label, static_cast<Index>(kept.size()));
    for (Index p = 0; p < column.length; ++p) {
      column.row[p] = kept[p].label;
      column.value[p] = entry(kept[p].label);
    }
    // The unit on the right side is given the phase that adds most.
    T& growth = factor_.growth[label];
    const double size = magnitude(growth);
    growth = size > 0 ? growth * (-std::min(1 + size, 1e100) / size) : T{1};
    outcome_->pivots.push_back(label);
    uncounted_ += column.length;
    return column;
  }

  void takeSingle(const Proposal<T>& column) {
    keep(column, leastKept(column.label), none, kept_);
    sortByLabel(kept_);
    const T inverse = T{1} / column.diagonal;
    const auto entry = [&](Index row) { return column.entries[row] * inverse; };
    store(column.label, kept_, entry).diagonal = column.diagonal;
    columns_.announce(column.label);
  }

  void takePair() {
    const Block2<T> pivot = pivotOfPair();
    const Block2<T> inverse = pivot.inverse();
    // Without a diagonal, each column of L comes from the other column alone.
    keep(second_, leastKept(first_.label), first_.label, kept_);
    keep(first_, leastKept(second_.label), second_.label, otherKept_);
    const bool full = pivot.a != T{} || pivot.d != T{};
    if (full) {
      kept_.insert(kept_.end(), otherKept_.begin(), otherKept_.end());
      sortByLabel(kept_);
      const auto same = [](const Candidate& a, const Candidate& b) { return a.label == b.label; };
      kept_.erase(std::unique(kept_.begin(), kept_.end(), same), kept_.end());
    } else {
      sortByLabel(kept_);
      sortByLabel(otherKept_);
    }
    FactorColumn<T>& one = store(first_.label, kept_, [&](Index row) {
      return first_.entries[row] * inverse.a + second_.entries[row] * inverse.c;
    });
    FactorColumn<T>& two = store(second_.label, full ? kept_ : otherKept_, [&](Index row) {
      return first_.entries[row] * inverse.b + second_.entries[row] * inverse.d;
    });
    one.partner = second_.label;
    one.diagonal = pivot.a;
    one.coupling = pivot.c;
    two.partner = first_.label;
    two.diagonal = pivot.d;
    two.coupling = pivot.b;
    columns_.announce(first_.label);
    columns_.announce(second_.label);
  }

  Elimination<T>& whole_;
  SharedFactor<T>& factor_;
  const StagedSettings& settings_;
  SchurColumns<T> columns_;
  Proposal<T> first_;
  Proposal<T> second_;
  Array<Candidate> kept_;
  Array<Candidate> otherKept_;
  Array<Index> queue_;
  Outcome* outcome_ = nullptr;
  Index lastStage_ = 0;
  Index stageEnd_ = 0;
  Index frontier_ = 0;
  Size uncounted_ = 0;
  bool isRoot_ = false;
};

template <class Cost>
TaskGraph graphOf(const Stages& stages, const Cost& cost) {
  TaskGraph graph;
  for (Index task = 0; task < stages.tasks.rows; ++task) graph.add(cost(task));
  for (Index task = 0; task < stages.tasks.rows; ++task) {
    if (stages.parentTask[task] != none) graph.order(task, stages.parentTask[task]);
  }
  return graph;
}

double criticalShare(const Stages& stages, const Array<Outcome>& outcomes) {
  double work = 0;
  for (const Outcome& outcome : outcomes) work += outcome.work;
  const auto span = [&](Index task) { return outcomes[task].work - outcomes[task].sharedWork; };
  return work > 0 ? graphOf(stages, span).criticalPath() / work : 1;
}

template <class T>
StagedFactors<T> collect(const Elimination<T>& whole) {
  const Array<FactorColumn<T>>& columns = whole.factor.columns;
  const Index n = whole.factor.a.rows;
  StagedFactors<T> result;
  Permutation& order = result.order;
  order.reserve(n);
  for (const Outcome& outcome : whole.outcomes) {
    order.insert(order.end(), outcome.pivots.begin(), outcome.pivots.end());
  }
  for (std::size_t k = 0; k < order.size(); ++k) {
    const FactorColumn<T>& one = columns[order[k]];
    if (one.partner == none) {
      result.pivots.push(one.diagonal);
    } else {
      const FactorColumn<T>& two = columns[order[++k]];
      result.pivots.push(Block2<T>{one.diagonal, two.coupling, one.coupling, two.diagonal});
    }
  }
  for (const Outcome& outcome : whole.outcomes) {
    order.insert(order.end(), outcome.vanished.begin(), outcome.vanished.end());
  }

  Csr<T>& packed = result.columns = Csr<T>(n, n);
  for (const Index label : order) {
    packed.start.push_back(
        checkedIndex(Size{packed.entries()} + columns[label].length, "entries of a factor"));
  }
  packed.column.resize(packed.entries());
  packed.value.resize(packed.entries());
  parallelRanges(n, packed.entries(), [&](Size begin, Size end) {
    for (Size k = begin; k < end; ++k) {
      const FactorColumn<T>& column = columns[order[k]];
      std::copy_n(column.row, column.length, packed.column.data() + packed.start[k]);
      std::copy_n(column.value, column.length, packed.value.data() + packed.start[k]);
    }
  });
  result.criticalPath = criticalShare(whole.stages, whole.outcomes);
  return result;
}

}  // namespace

template <class T>
std::optional<StagedFactors<T>> eliminateInStages(const Csr<T>& a, const Stages& stages,
                                                  const StagedSettings& settings) {
  const SubnormalMode flushed(true);
  Elimination<T> whole(a, stages, settings);
  for (Index task = 0; task < stages.tasks.rows; ++task) {
    if (stages.parentTask[task] != none) whole.children[stages.parentTask[task]].push_back(task);
  }
  const TaskGraph graph = graphOf(stages, [&](Index task) {
    double labels = 0;
    for (Index p = stages.tasks.start[task]; p < stages.tasks.start[task + 1]; ++p) {
      const Index stage = stages.tasks.column[p];
      labels += stages.firstLabel[stage + 1] - stages.firstLabel[stage];
    }
    return labels;
  });
  const int threads = partsFor(16 * Size{a.entries()});
  std::vector<std::unique_ptr<Worker<T>>> workers(threads);
  try {
    graph.run(threads, [&](Index task, int worker) {
      if (!workers[worker]) workers[worker] = std::make_unique<Worker<T>>(whole);
      workers[worker]->run(task);
    });
  } catch (const Abandoned&) {
    return std::nullopt;
  }
  return collect(whole);
}

template std::optional<StagedFactors<double>> eliminateInStages(const Csr<double>&, const Stages&,
                                                                const StagedSettings&);
template std::optional<StagedFactors<Complex>> eliminateInStages(const Csr<Complex>&, const Stages&,
                                                                 const StagedSettings&);

}  // namespace skewsolve::incomplete
