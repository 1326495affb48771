#include "ordering/amd.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/interrupt.hpp"
#include "ordering/graph.hpp"

namespace skewsolve {
namespace {

constexpr Index none = -1;

/// A vertex is first a variable. Once eliminated it is an element: the clique of its neighbours.
struct Vertex {
  /// Where its list begins in the pool. A variable lists elements and then variables; an element
  /// lists its variables.
  Size list = 0;
  /// For an element, stamp + |Lₑ \ Lₚ| once the pivot p has met it, and 0 once it is absorbed.
  Size mark = 1;
  Index length = 0;
  Index elements = 0;
  /// How many vertices a variable stands for: negated while it lies in the pivot's element, and 0
  /// once it is merged or eliminated.
  Index weight = 1;
  /// The bound on a variable's external degree, or the weight of an element's variables.
  Index degree = 0;
  /// Neighbours in the list of variables of its degree, or, while in the pivot's element, the next
  /// variable in its hash bucket and the bucket's number.
  Index next = none;
  Index previous = none;
};

/// Bringing a hub's list up to date for each of its neighbours would take the square of its length.
/// So a hub only notes the new elements, until they amount to this share of its list.
constexpr Index backlogShare = 4;

class QuotientGraph {
 public:
  QuotientGraph(const Pattern& graph, Index interior)
      : size_(graph.rows),
        interior_(interior),
        remaining_(size_),
        hubLength_(32 + 4 * (Size{graph.entries()} / std::max(size_, 1))),
        vertex_(size_),
        pool_(static_cast<Size>(graph.entries()) * 5 / 4 + 2 * static_cast<Size>(size_)),
        poolEnd_(graph.entries()),
        firstOfDegree_(static_cast<Size>(size_) + 1, none),
        bucket_(2 * static_cast<Size>(size_), none),
        nextMember_(size_) {
    std::copy_n(graph.column.begin(), graph.entries(), pool_.begin());
    for (Index v = 0; v < size_; ++v) {
      vertex_[v].list = graph.start[v];
      vertex_[v].length = vertex_[v].degree = graph.rowLength(v);
      nextMember_[v] = v;
      enlist(v);
    }
  }

  /// Starts from cliques. In `incidence` each of the first vertices lists its cliques, and each of
  /// the others is a clique that lists its variables.
  static QuotientGraph ofCliques(const Pattern& incidence, Index variables) {
    QuotientGraph result(incidence, 0);
    result.interior_ = result.remaining_ = variables;
    for (Index i = variables - 1; i >= 0; --i) {
      Vertex& v = result.vertex_[i];
      Size degree = 0;
      for (const Index e : result.listOf(v)) degree += incidence.rowLength(e) - 1;
      v.elements = v.length;
      v.degree = static_cast<Index>(std::min<Size>(degree, variables - 1));
      result.enlist(i);
    }
    return result;
  }

  Permutation eliminateAll(double limit = std::numeric_limits<double>::infinity()) {
    Permutation order;
    order.reserve(interior_);
    double spent = 0;
    bool hopeless = false;
    for (Size work = 0; static_cast<Index>(order.size()) < interior_;) {
      while (firstOfDegree_[leastDegree_] == none) ++leastDegree_;
      const Index pivot = firstOfDegree_[leastDegree_];
      delist(pivot);
      if (hopeless) {
        appendMembers(pivot, order);
        continue;
      }
      const Index before = remaining_;
      formElement(pivot);
      setHubsAside(pivot);
      measureElements(pivot);
      updateVariables(pivot);
      mergeTwins(pivot);
      finishElement(pivot);
      appendMembers(pivot, order);
      // No variable has a much lower degree than the pivot's d, so at best the rest are cliques of
      // d vertices, which take d²/6 multiplications for each.
      const double square = static_cast<double>(vertex_[pivot].degree) * vertex_[pivot].degree;
      spent += (before - remaining_) * square / 2;
      hopeless = spent + remaining_ * square / 6 > limit;
      if ((work += 1 + vertex_[pivot].length) > 4096) {
        checkInterrupt();
        work = 0;
      }
    }
    return order;
  }

 private:
  struct List {
    Index* first;
    Index* last;
    Index* begin() const { return first; }
    Index* end() const { return last; }
  };
  List listOf(const Vertex& v, Index from, Index to) {
    return {pool_.data() + v.list + from, pool_.data() + v.list + to};
  }
  List listOf(const Vertex& v) { return listOf(v, 0, v.length); }

  void appendMembers(Index i, Permutation& order) const {
    Index member = i;
    do order.push_back(member);
    while ((member = nextMember_[member]) != i);
  }

  void enlist(Index i) {
    if (i >= interior_) return;
    Vertex& v = vertex_[i];
    v.previous = none;
    v.next = std::exchange(firstOfDegree_[v.degree], i);
    if (v.next != none) vertex_[v.next].previous = i;
    leastDegree_ = std::min(leastDegree_, v.degree);
  }

  void delist(Index i) {
    if (i >= interior_) return;
    const Vertex& v = vertex_[i];
    if (v.next != none) vertex_[v.next].previous = v.previous;
    (v.previous == none ? firstOfDegree_[v.degree] : vertex_[v.previous].next) = v.next;
  }

  /// Variable i will be numbered along with `owner`. Members form rings, and a swap joins two.
  void retire(Index i, Index owner) {
    vertex_[i].weight = vertex_[i].length = 0;
    std::swap(nextMember_[i], nextMember_[owner]);
  }

  void absorb(Vertex& element) { element.mark = element.length = 0; }

  /// Closes the gaps in the pool. The head of each live list is swapped for its owner's name.
  void compact() {
    for (Index i = 0; i < size_; ++i) {
      Vertex& v = vertex_[i];
      if (v.length > 0) v.list = std::exchange(pool_[v.list], ~i);
    }
    Size to = 0;
    for (Size from = 0; from < poolEnd_;) {
      if (pool_[from] >= 0) {
        ++from;
        continue;
      }
      Vertex& v = vertex_[~pool_[from]];
      pool_[from] = static_cast<Index>(std::exchange(v.list, to));
      for (Index k = 0; k < v.length; ++k) pool_[to++] = pool_[from++];
    }
    poolEnd_ = to;
  }

  /// Lₚ = (Aₚ ∪ ⋃ Lₑ) \ p, over the elements e of the pivot, which it absorbs.
  void formElement(Index pivot) {
    Vertex& p = vertex_[pivot];
    catchUp(pivot);
    remaining_ -= std::exchange(p.weight, 0);
    const bool inPlace = p.elements == 0;
    if (!inPlace && poolEnd_ + remaining_ > static_cast<Size>(pool_.size())) compact();
    const Size begin = inPlace ? p.list : poolEnd_;
    Size end = begin;
    Index weight = 0;
    Index longest = 0;
    const auto gather = [&](List variables) {
      for (const Index i : variables) {
        Vertex& v = vertex_[i];
        if (v.weight <= 0) continue;
        weight += v.weight;
        longest = std::max(longest, v.length);
        v.weight = -v.weight;
        pool_[end++] = i;
        delist(i);
      }
    };
    for (const Index e : listOf(p, 0, p.elements)) {
      gather(listOf(vertex_[e]));
      absorb(vertex_[e]);
    }
    gather(listOf(p, p.elements, p.length));
    if (!inPlace) poolEnd_ = end;
    p.list = begin;
    p.length = static_cast<Index>(end - begin);
    p.degree = weight;
    updated_ = p.length;
    meetsHub_ = longest > hubLength_;
  }

  /// Moves to the end of Lₚ the hubs whose lists are to stay as they are.
  void setHubsAside(Index pivot) {
    if (!meetsHub_) return;
    backlog_.resize(size_);
    const List members = listOf(vertex_[pivot]);
    for (Index k = updated_ - 1; k >= 0; --k) {
      const Index i = members.first[k];
      const Index length = vertex_[i].length;
      if (length > hubLength_ + vertex_[pivot].length &&
          static_cast<Index>(backlog_[i].size()) < length / backlogShare) {
        backlog_[i].push_back(pivot);
        std::swap(members.first[k], members.first[--updated_]);
      } else {
        catchUp(i);
      }
    }
  }

  /// Enters a hub's backlog in its list. Each new element has replaced an entry, so there is room.
  void catchUp(Index i) {
    if (backlog_.empty() || backlog_[i].empty()) return;
    Vertex& v = vertex_[i];
    Array<Index> list = std::move(backlog_[i]);
    const List old = listOf(v, 0, v.elements);
    list.insert(list.end(), old.first, old.last);
    const auto absorbed = [&](Index e) { return vertex_[e].mark == 0; };
    list.erase(std::remove_if(list.begin(), list.end(), absorbed), list.end());
    const auto elements = static_cast<Index>(list.size());
    for (const Index j : listOf(v, v.elements, v.length)) {
      if (vertex_[j].weight != 0) list.push_back(j);
    }
    v.elements = elements;
    v.length = static_cast<Index>(list.size());
    std::copy(list.begin(), list.end(), old.first);
  }

  /// The variables of Lₚ, but for the hubs that were set aside.
  List updatedBy(Index pivot) { return listOf(vertex_[pivot], 0, updated_); }

  /// Finds |Lₑ \ Lₚ| for every element that shares a variable with the pivot.
  void measureElements(Index pivot) {
    const Size stamp = stamp_ += static_cast<Size>(size_) + 1;
    if (updated_ < vertex_[pivot].length) return measureBesideHubs(pivot);
    for (const Index i : updatedBy(pivot)) {
      const Vertex& v = vertex_[i];
      const Index negatedWeight = v.weight;
      for (const Index e : listOf(v, 0, v.elements)) {
        Vertex& element = vertex_[e];
        const Size before = element.mark >= stamp ? element.mark : stamp + element.degree;
        element.mark = element.mark == 0 ? 0 : before + negatedWeight;
      }
    }
  }

  /// The hubs do not report to their elements, so the short ones are counted directly. In a long
  /// one it matters little that the hubs count as outside.
  void measureBesideHubs(Index pivot) {
    constexpr Index longest = 16;
    for (const Index i : updatedBy(pivot)) {
      for (const Index e : listOf(vertex_[i], 0, vertex_[i].elements)) {
        Vertex& element = vertex_[e];
        if (element.mark == 0) continue;
        if (element.length > longest) {
          if (element.mark < stamp_) element.mark = stamp_ + element.degree;
          element.mark += vertex_[i].weight;
        } else if (element.mark < stamp_) {
          element.mark = stamp_;
          for (const Index j : listOf(element)) element.mark += std::max(vertex_[j].weight, 0);
        }
      }
    }
  }

  /// Prunes the list of each variable in Lₚ, bounds its degree outside Lₚ and hashes it.
  void updateVariables(Index pivot) {
    Vertex& p = vertex_[pivot];
    const Size stamp = stamp_;
    std::uint32_t buckets = 1;
    while (buckets <= static_cast<std::uint32_t>(p.length)) buckets *= 2;
    for (const Index i : updatedBy(pivot)) {
      Vertex& v = vertex_[i];
      Index* const list = pool_.data() + v.list;
      Index kept = 0;
      Size outside = 0;
      std::uint32_t hash = 0;
      for (const Index e : listOf(v, 0, v.elements)) {
        Vertex& element = vertex_[e];
        if (element.mark > stamp) {
          outside += element.mark - stamp;
          hash += e;
          list[kept++] = e;
        } else {
          absorb(element);  // Lₑ lies within Lₚ.
        }
      }
      const Index elements = kept;
      for (const Index j : listOf(v, v.elements, v.length)) {
        const Index weight = vertex_[j].weight;
        if (weight <= 0) continue;
        outside += weight;
        hash += j;
        list[kept++] = j;
      }
      if (kept == 0 && i < interior_) {  // Only the pivot is left, so eliminating it adds no fill.
        p.degree += v.weight;
        remaining_ += v.weight;
        retire(i, pivot);
        continue;
      }
      // The list has lost the pivot or one of its elements, so the new element fits in front.
      list[kept] = list[elements];
      list[elements] = list[0];
      list[0] = pivot;
      v.elements = elements + 1;
      v.length = kept + 1;
      v.degree = static_cast<Index>(std::min<Size>(v.degree, outside));
      v.previous = static_cast<Index>((hash * Size{0x4f1bbcdd} >> 20) & (buckets - 1));
      v.next = std::exchange(bucket_[v.previous], i);
      hashOf_[i] = hash;
    }
    stamp_ += size_;
  }

  /// Variables with equal lists are indistinguishable, and become one.
  void mergeTwins(Index pivot) {
    for (const Index member : updatedBy(pivot)) {
      if (vertex_[member].weight == 0) continue;
      Index i = std::exchange(bucket_[vertex_[member].previous], none);
      for (; i != none; i = vertex_[i].next) {
        if (vertex_[i].weight != 0) mergeTwinsOf(i);
      }
    }
  }

  void mergeTwinsOf(Index i) {
    Vertex& v = vertex_[i];
    bool marked = false;
    for (Index* link = &v.next; *link != none;) {
      const Index j = *link;
      Vertex& other = vertex_[j];
      bool twin = hashOf_[j] == hashOf_[i] && other.length == v.length &&
                  other.elements == v.elements && (i < interior_) == (j < interior_);
      if (twin) {
        if (!std::exchange(marked, true)) {
          ++stamp_;
          for (const Index k : listOf(v, 1, v.length)) vertex_[k].mark = stamp_;
        }
        const List list = listOf(other, 1, other.length);
        twin =
            std::all_of(list.first, list.last, [&](Index k) { return vertex_[k].mark == stamp_; });
      }
      if (twin) {
        v.weight += other.weight;
        retire(j, i);
        *link = other.next;
      } else {
        link = &other.next;
      }
    }
  }

  /// Completes the degrees with |Lₚ \ i|, and keeps only live variables in the element.
  void finishElement(Index pivot) {
    Vertex& p = vertex_[pivot];
    Index kept = 0;
    for (const Index i : listOf(p)) {
      Vertex& v = vertex_[i];
      if (v.weight == 0) continue;
      v.weight = -v.weight;
      const Size bound = std::min<Size>(static_cast<Size>(v.degree) + p.degree, remaining_);
      v.degree = static_cast<Index>(bound - v.weight);
      enlist(i);
      pool_[p.list + kept++] = i;
    }
    if (p.elements > 0) poolEnd_ = p.list + kept;
    p.length = kept;
  }

  Index size_;
  Index interior_;
  /// The weight of the variables not yet eliminated.
  Index remaining_;
  /// A variable whose list is longer than this, by the length of Lₚ, is a hub.
  Size hubLength_;
  bool meetsHub_ = false;
  Index updated_ = 0;
  Index leastDegree_ = 0;
  Size stamp_ = 1;
  Array<Vertex> vertex_;
  RawArray<Index> pool_;
  Size poolEnd_;
  Array<Index> firstOfDegree_;
  Array<Index> bucket_;
  Array<Index> nextMember_;
  /// The elements that each hub has joined but does not list yet. Empty until a hub is met.
  Array<Array<Index>> backlog_;
  RawArray<std::uint32_t> hashOf_ = RawArray<std::uint32_t>(size_);
};

}  // namespace

Permutation minimumDegree(const Pattern& graph, Index interior) {
  return QuotientGraph(graph, interior).eliminateAll();
}

Permutation columnMinimumDegree(const Pattern& a) {
  Pattern incidence;
  incidence.rows = incidence.cols = checkedIndex(Size{a.cols} + a.rows, "rows and columns");
  incidence.column.resize(checkedIndex(2 * Size{a.entries()}, "stored entries"));
  incidence.start.assign(a.cols + Size{1}, 0);
  for (Index at = 0; at < a.entries(); ++at) ++incidence.start[a.column[at] + 1];
  std::partial_sum(incidence.start.begin(), incidence.start.end(), incidence.start.begin());
  Array<Index> next = incidence.start;
  for (Index i = 0; i < a.rows; ++i) {
    for (Index at = a.start[i]; at < a.start[i + 1]; ++at) {
      incidence.column[next[a.column[at]]++] = a.cols + i;
      incidence.column[a.entries() + at] = a.column[at];
    }
    incidence.start.push_back(a.entries() + a.start[i + 1]);
  }
  return QuotientGraph::ofCliques(incidence, a.cols).eliminateAll();
}

Permutation minimumDegreeWithin(const Pattern& graph, double multiplications) {
  return withDenseLast(graph, [&](const Pattern& rest) {
    return QuotientGraph(rest, rest.rows).eliminateAll(multiplications);
  });
}

Permutation minimumDegree(const Pattern& graph) {
  return minimumDegreeWithin(graph, std::numeric_limits<double>::infinity());
}

}  // namespace skewsolve
