// Binary files are gathered whole, since their arrays lie one after another and are read together.
#include "io/reader.hpp"
#include "io/variables.hpp"

namespace skewsolve::io {
namespace {

class BinaryReader final : public Reader {
 public:
  BinaryReader(BinaryFormat format, ReadOptions options)
      : format_(format), state_(std::move(options)) {}

  void beginPart(const std::string& name, Size length) override {
    requireMemory(static_cast<double>(length), "The contents of the file");
    gathered_.push_back({name, {}});
    gathered_.back().bytes.expect(length);
  }

  void push(Text piece) override {
    if (gathered_.empty()) beginPart("", 0);
    gathered_.back().bytes.append(piece.data(), piece.size());
  }

  Triplets finish() override {
    readEntries();
    return state_.sink.finish();
  }

 private:
  struct GrowingPart {
    std::string name;
    GrowingArray<char> bytes;
  };

  void readEntries() {
    if (gathered_.empty()) state_.place.reject("the file is empty.");
    std::vector<RawArray<char>> storage;
    Parts parts;
    for (GrowingPart& part : gathered_) {
      const RawArray<char>& bytes = storage.emplace_back(part.bytes.take());
      parts.push_back({part.name, {bytes.data(), bytes.size()}});
    }
    constexpr decltype(&listNpy) listers[] = {listNpy, listNpz, listMatlab, listPetsc};
    Variables variables(state_.place);
    listers[static_cast<int>(format_)](parts, state_, variables);
    variables.readChosen(state_.options, state_.sink);
  }

  const BinaryFormat format_;
  ParseState state_;
  Array<GrowingPart> gathered_;
};

}  // namespace

std::unique_ptr<Reader> binaryReader(BinaryFormat format, ReadOptions options) {
  return std::make_unique<BinaryReader>(format, std::move(options));
}

}  // namespace skewsolve::io
