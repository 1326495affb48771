#include "factor/multifrontal/solves.hpp"

#include "factor/multifrontal/substitution.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::multifrontal {
namespace {

/// How many right-hand sides share one pass over the factors.
constexpr Index vectorsPerPass = 8;

template <class Stored>
class Solver {
 public:
  explicit Solver(const Factors<Stored>& factors) : factors_(factors) {}

  void solveMany(Operation op, bool truncated, const double* const* b, double* const* x,
                 Index count) const {
    const bool hermitian = mirrorOf(analysis()->form).conjugate;
    const bool adjoint = op == Operation::adjoint && !hermitian;
    const Sweep plain{Factor::left, Middle::plain, Factor::right, hermitian, truncated};
    const Sweep transposed{Factor::right, Middle::transposed, Factor::left, false, truncated};
    // A*·x = b is Aᵀ·conj(x) = conj(b). The two halves of a bipartite matrix are B and −Bᵀ.
    const int halves = analysis()->sides ? 2 : 1;
    const int threads = partsFor(factors_.tally().nonzeros * count);
    // Real vectors that go abreast cost little more than one, so threads do not part them.
    const Index least = !isComplex<T> && canGoAbreast(plain) ? abreast : 1;
    const Index size = std::clamp((count * halves + threads - 1) / threads, least, vectorsPerPass);
    const int tasks = (count + size - 1) / size * halves;
    const auto run = [&](int task) {
      const Index first = task / halves * size;
      const bool transposing = adjoint != (task % halves == 1);
      solve(transposing ? transposed : plain, {task % halves == 1, adjoint}, b + first, x + first,
            std::min(size, count - first));
    };
    if (threads > 1 && tasks > 1) return parallelFor(tasks, run);
    for (int task = 0; task < tasks; ++task) run(task);
  }

  void solveAbsolute(const double* b, double* x) const {
    solve({Factor::left, Middle::absolute, Factor::left, true}, {}, &b, &x, 1);
    if (analysis()->sides) {
      solve({Factor::right, Middle::absolute, Factor::right, true}, {}, &b, &x, 1);
    }
  }

 private:
  using T = Wide<Stored>;

  const Analysis* analysis() const { return factors_.analysis.get(); }
  const Labelling& labelling(Factor factor) const {
    return factor == Factor::left ? factors_.rows : factors_.columns;
  }

  /// Solves with the mirror image of the matrix that the sweep stands for.
  void solve(const Sweep& sweep, Mirror mirror, const double* const* b, double* const* x,
             Index count) const {
    if constexpr (!isComplex<T>) {
      if (count > 1 && canGoAbreast(sweep)) {
        for (Index v = 0; v < count; v += abreast) {
          solveAbreast(sweep, mirror, b + v, x + v, std::min(abreast, count - v));
        }
        return;
      }
    }
    const Size n = analysis()->tree.labels();
    Scratch<T> memory(3 * n * count);
    const LabelledVectors<T> vectors{memory.data(), memory.data() + n * count, count,
                                     memory.data() + 2 * n * count};
    const Labelling& in = labelling(sweep.forward);
    const Labelling& out = labelling(sweep.backward);
    for (Index v = 0; v < count; ++v) {
      const T* from = scalars<T>(b[v]);
      for (Size i = 0; i < n; ++i) vectors.y[v * n + i] = mirror(from[in.index[i]]) * in.scale[i];
    }
    if (analysis()->blockRoots.empty()) {
      substitute(analysis()->tree, factors_.fronts, 0, analysis()->tree.fronts(), sweep, vectors);
    } else {
      solveByBlocks(sweep, vectors);
    }
    const Mirror back{false, mirror.conjugate != sweep.conjugate};
    for (Index v = 0; v < count; ++v) {
      T* to = scalars<T>(x[v]);
      for (Size i = 0; i < n; ++i) to[out.index[i]] = back(vectors.x[v * n + i]) * out.scale[i];
    }
  }

  bool canGoAbreast(const Sweep& sweep) const {
    const bool whole = sweep.middle == Middle::plain || sweep.middle == Middle::transposed;
    return whole && !sweep.truncated && analysis()->blockRoots.empty();
  }

  /// For real factors. The lanes beyond `count` repeat the last vector.
  void solveAbreast(const Sweep& sweep, Mirror mirror, const double* const* b, double* const* x,
                    Index count) const {
    const Size n = analysis()->tree.labels();
    Scratch<double> memory(3 * n * abreast);
    const LabelledVectors<double> vectors{memory.data(), memory.data() + n * abreast, abreast,
                                          memory.data() + 2 * n * abreast};
    const Labelling& in = labelling(sweep.forward);
    const Labelling& out = labelling(sweep.backward);
    const double* from[abreast];
    for (Index v = 0; v < abreast; ++v) from[v] = b[std::min(v, count - 1)];
    for (Size i = 0; i < n; ++i) {
      const double scale = mirror(in.scale[i]);
      for (Index v = 0; v < abreast; ++v) vectors.y[i * abreast + v] = from[v][in.index[i]] * scale;
    }
    if constexpr (!isComplex<T>)
      substituteAbreast(analysis()->tree, factors_.fronts, sweep, vectors);
    for (Index v = 0; v < count; ++v) {
      for (Size i = 0; i < n; ++i) x[v][out.index[i]] = vectors.x[i * abreast + v] * out.scale[i];
    }
  }

  void solveByBlocks(const Sweep& sweep, const LabelledVectors<T>& vectors) const {
    const AssemblyTree& tree = analysis()->tree;
    const Array<Index>& roots = analysis()->blockRoots;
    const Csr<T>& coupling = factors_.coupling;
    const bool transposed = sweep.middle == Middle::transposed;
    for (std::size_t k = 0; k < roots.size(); ++k) {
      const Index root = roots[transposed ? roots.size() - 1 - k : k];
      const Index first = tree.firstDescendant[root];
      const auto solveBlock = [&] {
        const Index label = tree.firstLabel[first];
        if (label + 1 < tree.firstLabel[root + 1] || sweep.truncated) {
          return substitute(tree, factors_.fronts, first, root + 1, sweep, vectors);
        }
        // A nearly triangular matrix has thousands of blocks that are one entry.
        const T pivot = factors_.fronts[root].pivots[0].diagonal;
        for (Size v = 0, i = label; v < vectors.count; ++v, i += tree.labels()) {
          vectors.x[i] = pivot == T(0) ? T(0) : vectors.y[i] / pivot;
        }
      };
      if (transposed) solveBlock();
      for (Index v = 0; v < vectors.count; ++v) {
        T* y = vectors.y + Size{v} * tree.labels();
        const T* x = vectors.x + Size{v} * tree.labels();
        for (Index i = tree.firstLabel[first]; i < tree.firstLabel[root + 1]; ++i) {
          for (Index at = coupling.start[i]; at < coupling.start[i + 1]; ++at) {
            const Index j = coupling.column[at];
            y[transposed ? j : i] -= coupling.value[at] * x[transposed ? i : j];
          }
        }
      }
      if (!transposed) solveBlock();
    }
  }

  const Factors<Stored>& factors_;
};

}  // namespace

template <class T>
void solveMany(const Factors<T>& factors, Operation op, bool truncated, const double* const* b,
               double* const* x, Index count) {
  Solver<T>(factors).solveMany(op, truncated, b, x, count);
}

template <class T>
void solveAbsolute(const Factors<T>& factors, const double* b, double* x) {
  Solver<T>(factors).solveAbsolute(b, x);
}

template void solveMany(const Factors<float>&, Operation, bool, const double* const*,
                        double* const*, Index);
template void solveMany(const Factors<SingleComplex>&, Operation, bool, const double* const*,
                        double* const*, Index);
template void solveMany(const Factors<double>&, Operation, bool, const double* const*,
                        double* const*, Index);
template void solveMany(const Factors<Complex>&, Operation, bool, const double* const*,
                        double* const*, Index);
template void solveAbsolute(const Factors<double>&, const double*, double*);
template void solveAbsolute(const Factors<Complex>&, const double*, double*);

}  // namespace skewsolve::multifrontal
