// The named arrays in which a factorization is saved. docs/factor-format.md lists them.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "base/error.hpp"
#include "base/single.hpp"
#include "sparse/csr.hpp"

namespace skewsolve {

/// The position of an alternative is the file's code for that type.
using SectionData = std::variant<RawArray<char>, RawArray<Index>, RawArray<float>, RawArray<double>,
                                 RawArray<SingleComplex>, RawArray<Complex>>;

using Words = std::initializer_list<const char*>;

/// Lists what is to be written, without a copy of the large arrays.
class SectionWriter {
 public:
  struct Section {
    std::string name;
    /// Empty: it only shows the type.
    SectionData type;
    Size count = 0;
    Array<std::string_view> spans;
  };

  /// Starts a section, which borrow() then fills.
  template <class T>
  void begin(const std::string& name) {
    sections_.push_back({name, RawArray<T>(), 0, {}});
  }
  /// The elements must stay in place until they are written.
  template <class T>
  void borrow(const T* elements, Size count) {
    borrowBytes({reinterpret_cast<const char*>(elements), count * sizeof(T)});
    sections_.back().count += count;
  }
  template <class Container>
  void lend(const std::string& name, const Container& elements) {
    begin<typename Container::value_type>(name);
    borrow(elements.data(), static_cast<Size>(elements.size()));
  }
  template <class Container>
  void add(const std::string& name, Container elements) {
    const auto kept = std::make_shared<const Container>(std::move(elements));
    keep(kept);
    lend(name, *kept);
  }
  void keep(std::shared_ptr<const void> owner) { owners_.push_back(std::move(owner)); }

  void number(const std::string& name, double value) { add(name, Array<double>{value}); }
  void flag(const std::string& name, bool value) { number(name, value ? 1 : 0); }
  template <class Enum>
  void word(const std::string& name, Enum value, Words words) {
    add(name, std::string(words.begin()[static_cast<int>(value)]));
  }
  template <class T>
  void matrix(const std::string& name, Csr<T> a) {
    number(name + ".rows", a.rows);
    number(name + ".columns", a.cols);
    add(name + ".start", std::move(a.start));
    add(name + ".column", std::move(a.column));
    add(name + ".value", std::move(a.value));
  }

  const std::vector<Section>& sections() const { return sections_; }

 private:
  void borrowBytes(std::string_view bytes);

  std::vector<Section> sections_;
  std::vector<std::shared_ptr<const void>> owners_;
};

/// Hands out the sections of a file in their order, and trusts nothing in them.
class SectionReader {
 public:
  struct Section {
    std::string name;
    SectionData data;
  };
  static constexpr Size anyCount = -1;

  explicit SectionReader(Array<Section> sections) : sections_(std::move(sections)) {}

  bool isNext(const std::string& name) const {
    return next_ < sections_.size() && sections_[next_].name == name;
  }
  /// Throws code::fileFormat, naming the latest section, unless the condition holds.
  void require(bool holds) const {
    if (!holds) reject();
  }

  template <class T>
  RawArray<T> take(const std::string& name, Size count = anyCount) {
    auto* elements = std::get_if<RawArray<T>>(&advanceTo(name));
    if (elements == nullptr) reject();
    require(count == anyCount || static_cast<Size>(elements->size()) == count);
    return std::move(*elements);
  }
  /// Finite ones.
  template <class T>
  RawArray<T> scalars(const std::string& name, Size count = anyCount) {
    RawArray<T> values = take<T>(name, count);
    require(allFinite(partsOf(values.data()), values.size() * (isComplex<T> ? 2 : 1)));
    return values;
  }
  /// Each from `least` up to, but not including, `end`.
  Array<Index> indices(const std::string& name, Size count, Size least, Size end);
  /// They begin with 0 and never fall. `groups` is one less than their number.
  Array<Index> offsets(const std::string& name, Size groups = anyCount);
  Permutation permutation(const std::string& name, Index order);
  /// Positive and finite.
  Array<double> scales(const std::string& name, Size count);
  /// Not negative.
  double number(const std::string& name);
  Size integer(const std::string& name, Size most);
  bool flag(const std::string& name) { return integer(name, 1) == 1; }
  std::string text(const std::string& name);
  template <class Enum>
  Enum word(const std::string& name, Words words) {
    return static_cast<Enum>(positionAmong(name, words));
  }
  /// With `isSorted`, the columns must rise in each row.
  template <class T>
  Csr<T> matrix(const std::string& name, bool isSorted = true) {
    Csr<T> a;
    static_cast<Pattern&>(a) = pattern(name, isSorted);
    a.value = scalars<T>(name + ".value", a.entries());
    return a;
  }

 private:
  [[noreturn]] void reject() const;
  SectionData& advanceTo(const std::string& name);
  int positionAmong(const std::string& name, Words words);
  Pattern pattern(const std::string& name, bool isSorted);
  static bool allFinite(const float* parts, Size count);
  static bool allFinite(const double* parts, Size count);

  Array<Section> sections_;
  std::size_t next_ = 0;
  std::string latest_;
};

}  // namespace skewsolve
