// A libFuzzer target for the loader of factorizations; run.sh builds and runs it.
//
// The checksums of an input are set right first, so that its contents meet the loader's own checks.
// Whatever passes those is then put to every use.
#include <random>

#include "factor/householder/pseudo_inverse.hpp"
#include "factor/inverse/half_inverse.hpp"
#include "factor/inverse/selected_inverse.hpp"
#include "io/bytes.hpp"
#include "io/factor_file.hpp"
#include "io/section_file.hpp"

namespace {

using namespace skewsolve;
using namespace skewsolve::io;

std::string sealed(std::string file) {
  constexpr std::size_t elementBytes[] = {1, 4, 4, 8, 8, 16};
  std::uint32_t crc = 0;
  for (std::size_t at = 16, checked = 0; at + 32 <= file.size();) {
    crc = crc32(crc, Text(file).substr(checked, at + 28 - checked));
    for (int k = 0; k < 4; ++k) file[at + 28 + k] = static_cast<char>(crc >> 8 * k);
    const auto count = fromBytes<std::uint32_t>(&file[at + 16], ByteOrder::little);
    const auto type = fromBytes<std::uint32_t>(&file[at + 24], ByteOrder::little);
    checked = at + 32;
    at = checked + count * elementBytes[type % 6];
  }
  return file;
}

template <class Work>
void attempt(const Work& work) {
  try {
    work();
  } catch (const Error&) {
    return;  // A refusal is a right answer.
  }
}

void solveWith(const LinearMap& map) {
  for (const Operation op : {Operation::plain, Operation::adjoint}) {
    const Array<double> b(map.inputSize(op) * widthOf(map.field()), 1);
    Array<double> first(map.outputSize(op) * widthOf(map.field()));
    Array<double> second = first;
    const double* given[] = {b.data(), b.data()};
    double* solved[] = {first.data(), second.data()};
    for (const Index count : {1, 2}) map.applyMany(op, given, solved, count);
  }
}

void use(const std::shared_ptr<const multifrontal::Factorization>& factors,
         const std::shared_ptr<const Matrix>& a) {
  attempt([&] { solveWith(*multifrontal::truncatedForm(factors)); });
  attempt([&] { solveWith(*multifrontal::absoluteForm(factors)); });
  attempt([&] { solveWith(*multifrontal::halfInverse(factors)); });
  attempt([&] { factors->determinant(), factors->determinantError(*a); });
  attempt([&] { factors->visitPositions([](Index /*row*/, Index /*column*/) {}); });
  attempt([&] { factors->explicitFactors(); });
  withScalar(a->field(), [&](auto zero) {
    using T = decltype(zero);
    multifrontal::selectedInverse<T>(*factors, a, a->toCsr<T>());
  });
}

void use(const std::shared_ptr<const householder::PseudoInverse>& factors) {
  solveWith(*householder::augmentedInverse(factors));
  for (const Operation op : {Operation::plain, Operation::adjoint}) {
    const Index length = factors->outputSize(op);
    Array<Array<double>> basis(length - factors->summary().rank,
                               Array<double>(length * widthOf(factors->field())));
    Array<double*> vectors;
    for (Array<double>& vector : basis) vectors.push_back(vector.data());
    factors->nullBasis(op, vectors.data());
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  setMemoryBudget(Size{16} << 20);
  attempt([&] {
    SectionFileReader reader(static_cast<Size>(size % 2 * size));
    reader.push(sealed({reinterpret_cast<const char*>(data), size}));
    const SavedFactorization saved = factorizationIn(reader.finish());
    solveWith(*saved.factors);
    SectionFileWriter writer(sectionsOf(saved, {}));
    for (Array<char> buffer(4096); writer.write(buffer.data(), 4096) > 0;) continue;
    if (auto qr = std::dynamic_pointer_cast<const householder::PseudoInverse>(saved.factors)) {
      use(qr);
    } else {
      use(std::static_pointer_cast<const multifrontal::Factorization>(saved.factors),
          saved.a.matrix);
    }
  });
  return 0;
}

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

/// A change of length would only spoil the next header, so most changes keep it: they nudge one
/// byte, or leave a short stretch to libFuzzer.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
  constexpr std::size_t stretch = 8;
  std::minstd_rand random(seed);
  if (size <= stretch || random() % 16 == 0) return LLVMFuzzerMutate(data, size, most);
  std::uint8_t* at = data + random() % (size - stretch);
  if (random() % 2 == 0) {
    *at += random() % 5 - 2;
  } else {
    LLVMFuzzerMutate(at, stretch, stretch);
  }
  return size;
}
