#include "factor/multifrontal/saving.hpp"

#include "factor/multifrontal/labels.hpp"
#include "factor/multifrontal/single_precision.hpp"

namespace skewsolve::multifrontal {
namespace {

// Each list is in the order of its enumeration. The words are part of the format.
const Words forms = {"general", "definite", "hermitian", "symmetric", "skew"};
const Words orderings = {"auto", "amd", "nested-dissection", "natural", "dense"};
const Words precisions = {"double", "single"};
const Words searches = {"threshold", "rook", "partial"};

void saveAnalysis(const Analysis& analysis, SectionWriter& to) {
  to.word("form", analysis.form, forms);
  to.flag("bipartite", analysis.sides.has_value());
  to.word("orderingAsked", analysis.settings.ordering, orderings);
  to.word("ordering", analysis.chosenOrdering, orderings);
  to.flag("mayScale", analysis.settings.scale);
  to.flag("maySplit", analysis.settings.split);
  to.number("structuralRank", analysis.plan.structuralRank);
  savePrediction(analysis.prediction, to);
  saveTree(analysis.tree, to);
  to.lend("blockRoot", analysis.blockRoots);
}

bool suits(Form form, Method method, bool isBipartite) {
  if (isBipartite) return method == Method::skewLdl && form == Form::general;
  if (method == Method::ldl) return form == Form::hermitian || form == Form::symmetric;
  return form == (method == Method::lu         ? Form::general
                  : method == Method::cholesky ? Form::definite
                                               : Form::skew);
}

void loadBlocks(SectionReader& from, Analysis& analysis) {
  const AssemblyTree& tree = analysis.tree;
  analysis.blockRoots = from.indices("blockRoot", SectionReader::anyCount, 0, tree.fronts());
  if (analysis.blockRoots.empty()) return;
  const auto blocks = static_cast<Index>(analysis.blockRoots.size());
  from.require(analysis.form == Form::general &&
               std::count(tree.parent.begin(), tree.parent.end(), none) == blocks);
  analysis.blockOfLabel.assign(tree.labels(), none);
  for (Index block = 0; block < blocks; ++block) {
    const Index root = analysis.blockRoots[block];
    const Index first = tree.firstLabel[tree.firstDescendant[root]];
    from.require(tree.parent[root] == none && analysis.blockOfLabel[first] == none);
    std::fill_n(&analysis.blockOfLabel[first], tree.firstLabel[root + 1] - first, block);
  }
}

std::shared_ptr<Analysis> loadAnalysis(SectionReader& from, Method method, const Matrix& a) {
  auto analysis = std::make_shared<Analysis>();
  AnalysisSettings& settings = analysis->settings;
  settings.method = method;
  analysis->order = a.rows();
  analysis->field = a.field();
  analysis->form = from.word<Form>("form", forms);
  if (from.flag("bipartite")) analysis->sides.emplace();
  from.require(a.rows() == a.cols() && suits(analysis->form, method, analysis->sides.has_value()));
  settings.ordering = from.word<Ordering>("orderingAsked", orderings);
  analysis->chosenOrdering = from.word<Ordering>("ordering", orderings);
  settings.scale = from.flag("mayScale");
  settings.trim = settings.split = from.flag("maySplit");
  const Index halves = analysis->sides ? 2 : 1;
  analysis->plan.structuralRank =
      static_cast<Index>(from.integer("structuralRank", a.rows() / halves));
  analysis->prediction = loadPrediction(from);
  analysis->tree = loadTree(from);
  from.require(Size{analysis->tree.labels()} * halves == a.rows());
  loadBlocks(from, *analysis);
  return analysis;
}

template <class T>
void saveFactors(const Factors<T>& factors, SectionWriter& to) {
  using W = Wide<T>;
  const bool isGeneral = factors.analysis->form == Form::general;
  to.lend("rowIndex", factors.rows.index);
  to.lend("columnIndex", factors.columns.index);
  to.lend("rowScale", factors.rows.scale);
  to.lend("columnScale", factors.columns.scale);

  RawArray<Index> eliminated;
  for (const Front<T>& front : factors.fronts) eliminated.push_back(front.eliminated);
  to.add("eliminated", std::move(eliminated));
  for (int side = 0; side < (isGeneral ? 2 : 1); ++side) {
    to.begin<Index>(side == 0 ? "rowLabel" : "columnLabel");
    for (const Front<T>& front : factors.fronts) {
      to.borrow(side == 0 ? front.rowLabel : front.columnLabel, front.candidates);
    }
    to.begin<T>(side == 0 ? "L" : "R");
    for (const Front<T>& front : factors.fronts) {
      to.borrow((side == 0 ? front.lower : front.upper).data,
                Trapezoid<T>::entries(front.order(), front.eliminated));
    }
  }

  RawArray<W> diagonal;
  RawArray<W> coupling;
  RawArray<Index> mate;
  RawArray<Index> negligible;
  factors.forEachPivot([&](const Pivot<W>& pivot, Index /*row*/, Index /*column*/) {
    if (pivot.negligible) negligible.push_back(static_cast<Index>(diagonal.size()));
    if (pivot.mate > 0) mate.push_back(static_cast<Index>(diagonal.size()));
    if (pivot.mate != 0) coupling.push_back(pivot.coupling);
    diagonal.push_back(pivot.diagonal);
  });
  to.add("D.diagonal", std::move(diagonal));
  to.add("D.pair", std::move(mate));
  to.add("D.offDiagonal", std::move(coupling));
  to.add("D.negligible", std::move(negligible));
  if (!factors.analysis->blockRoots.empty()) to.matrix("C", factors.coupling);
  to.number("nonzeros", static_cast<double>(factors.tally().nonzeros));
  to.number("growth", factors.growth());
}

/// Rebuilds the fronts around the arrays of the file, which become their storage.
template <class T>
class FactorLoader {
 public:
  FactorLoader(SectionReader& from, const std::shared_ptr<Analysis>& analysis)
      : from_(from), analysis_(*analysis), tree_(analysis->tree) {
    factors_.analysis = analysis;
    factors_.fronts.resize(tree_.fronts());
    factors_.storage.resize(1);
  }

  Factors<T> load() {
    loadLabellings();
    loadShapes();
    loadSide("rowLabel", "L", &Front<T>::rowLabel, &Front<T>::lower, storage().lower);
    if (analysis_.form == Form::general) {
      loadSide("columnLabel", "R", &Front<T>::columnLabel, &Front<T>::upper, storage().upper);
    } else {
      for (Front<T>& front : factors_.fronts) {
        front.columnLabel = front.rowLabel;
        front.upper = front.lower;
      }
    }
    loadPivots();
    if (!analysis_.blockRoots.empty()) loadCoupling();
    storage().tally.nonzeros = from_.integer("nonzeros", 2 * entries_);
    storage().tally.growth = from_.number("growth");
    return std::move(factors_);
  }

 private:
  using W = Wide<T>;

  FrontStorage<T>& storage() { return factors_.storage[0]; }

  /// The rows and the columns each list all of A's, or else the two sides of a bipartite A.
  void loadLabellings() {
    const Index labels = tree_.labels();
    Array<char> isSeen(analysis_.order);
    for (Labelling* side : {&factors_.rows, &factors_.columns}) {
      side->index = from_.indices(side == &factors_.rows ? "rowIndex" : "columnIndex", labels, 0,
                                  analysis_.order);
      if (!analysis_.sides) isSeen.assign(analysis_.order, 0);
      for (const Index i : side->index) from_.require(std::exchange(isSeen[i], 1) == 0);
    }
    from_.require(analysis_.form == Form::general || factors_.rows.index == factors_.columns.index);
    factors_.rows.scale = from_.scales("rowScale", labels);
    factors_.columns.scale = from_.scales("columnScale", labels);
  }

  /// A front's candidates are its own labels and those that its children left.
  void loadShapes() {
    const Array<Index> eliminated = from_.indices("eliminated", tree_.fronts(), 0, maxIndex);
    for (Index f = 0; f < tree_.fronts(); ++f) {
      Front<T>& front = factors_.fronts[f];
      front.candidates += tree_.ownSize(f);
      front.eliminated = eliminated[f];
      const Index delayed = front.candidates - front.eliminated;
      from_.require(delayed == 0 || (delayed > 0 && tree_.parent[f] != none));
      if (delayed > 0) factors_.fronts[tree_.parent[f]].candidates += delayed;
      storage().delays += delayed;
      front.lower.rows = front.upper.rows = front.candidates + tree_.borderSize(f);
      candidates_ += front.candidates;
      entries_ += Trapezoid<T>::entries(front.order(), front.eliminated);
    }
  }

  void loadSide(const char* labelName, const char* factorName, Index* Front<T>::*labels,
                Trapezoid<T> Front<T>::*triangle, Arena<T>& arena) {
    Index* label = storage().labels.adopt(from_.take<Index>(labelName, candidates_));
    // The front in which each label must turn up next.
    Array<Index> awaitedBy = frontsOfLabels(tree_);
    for (Index f = 0; f < tree_.fronts(); ++f) {
      Front<T>& front = factors_.fronts[f];
      front.*labels = label;
      for (Index k = 0; k < front.candidates; ++k, ++label) {
        from_.require(*label >= 0 && *label < tree_.labels() && awaitedBy[*label] == f);
        awaitedBy[*label] = k < front.eliminated ? none : tree_.parent[f];
      }
    }
    T* entry = arena.adopt(from_.scalars<T>(factorName, entries_));
    for (Front<T>& front : factors_.fronts) {
      (front.*triangle).data = entry;
      entry += Trapezoid<T>::entries(front.order(), front.eliminated);
    }
  }

  void loadPivots() {
    const Index count = tree_.labels();
    const RawArray<W> diagonal = from_.scalars<W>("D.diagonal", count);
    Pivot<W>* const pivots = storage().pivots.adopt(RawArray<Pivot<W>>(count));
    for (Index k = 0; k < count; ++k) pivots[k] = {diagonal[k], W(0), 0, false};
    const Array<Index> pairs = from_.indices("D.pair", SectionReader::anyCount, 0, count - 1);
    from_.require(pairs.empty() ||
                  (analysis_.form != Form::general && analysis_.form != Form::definite));
    const RawArray<W> coupling = from_.scalars<W>("D.offDiagonal", 2 * pairs.size());
    for (std::size_t p = 0; p < pairs.size(); ++p) {
      from_.require(p == 0 || pairs[p] >= pairs[p - 1] + 2);
      for (const int k : {0, 1}) {
        pivots[pairs[p] + k].coupling = coupling[2 * p + k];
        pivots[pairs[p] + k].mate = k == 0 ? 1 : -1;
      }
    }
    Index first = 0;
    for (Front<T>& front : factors_.fronts) {
      from_.require(first == count || pivots[first].mate >= 0);
      front.pivots = pivots + std::exchange(first, first + front.eliminated);
    }
    for (const Index k : from_.indices("D.negligible", SectionReader::anyCount, 0, count)) {
      pivots[k].negligible = true;
    }
  }

  /// An equation may hold only unknowns of its own block and of those solved before it.
  void loadCoupling() {
    const Csr<W>& c = factors_.coupling = from_.matrix<W>("C", false);
    from_.require(c.rows == tree_.labels() && c.cols == c.rows);
    const Array<Index>& block = analysis_.blockOfLabel;
    visitPositions(c, [&](Index i, Index j) { from_.require(block[j] < block[i]); });
  }

  SectionReader& from_;
  const Analysis& analysis_;
  const AssemblyTree& tree_;
  Factors<T> factors_;
  Size candidates_ = 0;
  Size entries_ = 0;
};

}  // namespace

void saveTree(const AssemblyTree& tree, SectionWriter& to) {
  RawArray<Index> borderSize(tree.fronts());
  for (Index f = 0; f < tree.fronts(); ++f) borderSize[f] = tree.borderSize(f);
  to.lend("firstLabel", tree.firstLabel);
  to.lend("parent", tree.parent);
  to.add("borderSize", std::move(borderSize));
  to.lend("border", tree.borderLabels);
}

AssemblyTree loadTree(SectionReader& from) {
  AssemblyTree tree;
  tree.firstLabel = from.offsets("firstLabel");
  const auto fronts = static_cast<Index>(tree.firstLabel.size() - 1);
  for (Index f = 0; f < fronts; ++f) from.require(tree.ownSize(f) > 0);

  tree.parent = from.indices("parent", fronts, none, fronts);
  // The subtrees that await their parents. In postorder a front's children are on top.
  Array<Index> waiting;
  for (Index f = 0; f < fronts; ++f) {
    Index first = f;
    for (; !waiting.empty() && tree.parent[waiting.back()] == f; waiting.pop_back()) {
      from.require(waiting.back() == first - 1);
      first = tree.firstDescendant[waiting.back()];
    }
    tree.firstDescendant.push_back(first);
    if (tree.parent[f] != none) waiting.push_back(f);
  }
  from.require(waiting.empty());

  for (const Index size : from.indices("borderSize", fronts, 0, tree.labels())) {
    tree.borderStart.push_back(tree.borderStart.back() + size);
  }
  tree.borderLabels = from.take<Index>("border", tree.borderStart.back());
  for (Index f = fronts - 1; f >= 0; --f) {
    const Index* begin = tree.border(f);
    const Index* end = tree.border(f + 1);
    if (begin == end) continue;
    const Index parent = tree.parent[f];
    from.require(parent != none && *begin >= tree.firstLabel[parent] &&
                 std::adjacent_find(begin, end, std::greater_equal{}) == end);
    const Index* beyond = std::lower_bound(begin, end, tree.firstLabel[parent + 1]);
    from.require(std::includes(tree.border(parent), tree.border(parent + 1), beyond, end));
  }
  return tree;
}

void savePrediction(const Prediction& prediction, SectionWriter& to) {
  to.add("prediction", Array<double>{prediction.fill, prediction.flops, prediction.peakBytes});
}

Prediction loadPrediction(SectionReader& from) {
  const RawArray<double> numbers = from.scalars<double>("prediction", 3);
  return {numbers[0], numbers[1], numbers[2]};
}

void save(const Factorization& factorization, const PivotSettings& pivoting, SectionWriter& to) {
  saveAnalysis(*factorization.analysis(), to);
  to.word("precision", factorization.precision(), precisions);
  to.number("threshold", pivoting.threshold);
  to.word("search", pivoting.search, searches);
  to.number("backwardError", factorization.backwardError());
  std::visit([&](const auto* factors) { saveFactors(*factors, to); }, factorization.stored());
}

std::shared_ptr<const Factorization> load(SectionReader& from, Method method,
                                          const std::shared_ptr<const Matrix>& a) {
  const std::shared_ptr<Analysis> analysis = loadAnalysis(from, method, *a);
  const auto precision = from.word<Precision>("precision", precisions);
  const double threshold = from.number("threshold");
  from.require(threshold > 0 && threshold <= 1);
  const PivotSettings pivoting{threshold, from.word<Search>("search", searches)};
  const double backwardError = from.number("backwardError");
  return withScalar(a->field(), [&](auto zero) {
    using T = decltype(zero);
    if (precision == Precision::full) {
      return restored(FactorLoader<T>(from, analysis).load(), backwardError);
    }
    auto single = restoredInSingle(method == Method::lu ? a : structured(a),
                                   FactorLoader<Single<T>>(from, analysis).load(), pivoting);
    from.require(single->summary().rank == a->rows());
    return single;
  });
}

}  // namespace skewsolve::multifrontal
