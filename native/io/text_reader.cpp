// Cuts text into lines, tells its format from the first ones, and feeds them to that parser.
#include "io/format.hpp"
#include "io/reader.hpp"

namespace skewsolve::io {
namespace {

class TextReader final : public Reader {
 public:
  explicit TextReader(ReadOptions options) : state_(std::move(options)) {}

  void push(Text piece) override;
  Triplets finish() override;

 private:
  void endLine(Text line);
  void chooseParser();

  ParseState state_;
  /// The start of a line that the next piece goes on with.
  RawArray<char> unfinished_;
  bool endedWithReturn_ = false;
  Sample sample_;
  Size sampleBytes_ = 0;
  Size filledSampleLines_ = 0;
  std::unique_ptr<Parser> parser_;
};

void TextReader::push(Text piece) {
  if (piece.empty()) return;
  std::size_t begin = endedWithReturn_ && piece.front() == '\n' ? 1 : 0;
  endedWithReturn_ = piece.back() == '\r';
  // Each kind of line end is searched for only once the last one found has been passed.
  std::size_t feed = piece.find('\n', begin);
  std::size_t carriageReturn = piece.find('\r', begin);
  for (std::size_t end = 0; (end = std::min(feed, carriageReturn)) != Text::npos;) {
    const Text line = piece.substr(begin, end - begin);
    if (unfinished_.empty()) {
      endLine(line);
    } else {
      unfinished_.insert(unfinished_.end(), line.begin(), line.end());
      endLine({unfinished_.data(), unfinished_.size()});
      unfinished_.clear();
    }
    begin = end + (end == carriageReturn && feed == end + 1 ? 2 : 1);
    if (feed < begin) feed = piece.find('\n', begin);
    if (carriageReturn < begin) carriageReturn = piece.find('\r', begin);
  }
  unfinished_.insert(unfinished_.end(), piece.begin() + begin, piece.end());
}

void TextReader::endLine(Text line) {
  ++state_.place.line;
  if (parser_) {
    parser_->read(line);
    return;
  }
  if (contains(line, '\0')) state_.place.reject("this is binary data, not text.");
  sampleBytes_ += static_cast<Size>(line.size() + sizeof(std::string));
  requireMemory(static_cast<double>(sampleBytes_), "The start of the file");
  sample_.emplace_back(line);
  if (!isCommentOrBlank(trimmed(line))) ++filledSampleLines_;
  constexpr Size enoughLines = 200;
  constexpr Size enoughBytes = Size{4} << 20;
  if (filledSampleLines_ == enoughLines || sampleBytes_ > enoughBytes) chooseParser();
}

void TextReader::chooseParser() {
  state_.place.line = 0;
  parser_ = matrixMarketParser(sample_, state_);
  if (!parser_) parser_ = boeingParser(sample_, state_);
  if (!parser_) parser_ = octaveParser(sample_, state_);
  if (!parser_) parser_ = tableParser(sample_, state_);
  for (const std::string& line : std::exchange(sample_, {})) {
    ++state_.place.line;
    parser_->read(line);
  }
}

Triplets TextReader::finish() {
  if (!unfinished_.empty()) endLine({unfinished_.data(), unfinished_.size()});
  discard(unfinished_);
  if (!parser_) chooseParser();
  state_.numbers.finish();
  parser_->finish();
  parser_.reset();
  return state_.sink.finish();
}

}  // namespace

std::unique_ptr<Reader> textReader(ReadOptions options) {
  return std::make_unique<TextReader>(std::move(options));
}

}  // namespace skewsolve::io
