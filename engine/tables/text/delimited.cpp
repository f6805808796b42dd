#include "engine/tables/text/delimited.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <lacuna/error.hpp>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Relies on the zero byte that ends a std::string, and on the text having no other.
class DelimitedReader final : public RowReader {
 public:
  DelimitedReader(const std::string& text, char separator, const std::string& file_name)
      : start_(text.data()),
        at_(start_),
        end_(start_ + text.size()),
        stop_(end_),
        separator_(separator),
        file_name_(file_name) {
    for (const char c : {separator, '\n', '\r', '\0'}) ends_field_[static_cast<unsigned char>(c)] = true;
  }

  bool next(Record& record) override {
    if (at_ >= stop_) return false;
    record.fields.clear();
    if (!record.unescaped.empty()) record.unescaped.clear();
    record.line = line_;
    record.quoted_fields = 0;
    record.starts_quoted = *at_ == '"';
    const char* at = at_;
    for (;; ++at) {
      const char* start = at;
      if (is_plain(*start) && *start != '"' && *start != '=') {
        while (!ends_field_[static_cast<unsigned char>(*at)]) ++at;
        if (at > start && !is_plain(at[-1])) {
          record.fields.push_back(trim({start, at}));
        } else {
          record.fields.emplace_back(start, static_cast<std::size_t>(at - start));
        }
      } else if (ends_field_[static_cast<unsigned char>(*start)]) {
        record.fields.emplace_back(start, 0);
      } else {
        at = read_unusual_field(start, record);
      }
      if (static_cast<std::size_t>(at - start) > limits::kFieldBytes || record.fields.size() > limits::kColumns)
        refuse_size(record);
      if (*at != separator_) break;
    }
    while (at[0] == '\r' && at[1] == '\r' && at[2] == '\n') ++at;  // a CRLF that was converted twice
    at_ = at + (at[0] == '\r' && at[1] == '\n' ? 2 : 1);
    record.spans_lines = line_ != record.line;
    ++line_;
    return true;
  }

  TextPlace place() const override { return {static_cast<std::size_t>(at_ - start_), line_}; }

  void seek(TextPlace from, std::size_t end) override {
    at_ = start_ + from.offset;
    stop_ = start_ + end;
    line_ = from.line;
  }

 private:
  /// Printable ASCII, which cannot be part of a space.
  static bool is_plain(char c) { return static_cast<signed char>(c) > ' '; }

  const char* field_end(const char* at) const {
    while (!ends_field_[static_cast<unsigned char>(*at)]) ++at;
    return at;
  }

  /// A field that may be padded or quoted. Returns its end.
  const char* read_unusual_field(const char* start, Record& record) {
    const char* plain_end = field_end(start);
    const std::string_view plain = trim({start, plain_end});
    const bool is_formula = plain.starts_with("=\"");  // how exports keep a spreadsheet from reading 007 as 7
    if (plain.starts_with('"') || is_formula) {
      if (const char* end = read_quoted(plain.data() + (is_formula ? 2 : 1), record)) return end;
    }
    record.fields.push_back(plain);
    return plain_end;
  }

  /// Returns null if text follows the closing quote, as in `"Big" Red`; the quotes are then part of the field.
  const char* read_quoted(const char* start, Record& record) {
    const char* at = start;
    std::size_t line_ends = 0;
    bool needs_copy = false;
    for (; at < end_ && static_cast<std::size_t>(at - start) <= limits::kFieldBytes; ++at) {
      if (*at == '"' && at[1] != '"') break;
      needs_copy = needs_copy || *at == '"' || *at == '\r';
      line_ends += static_cast<std::size_t>(*at == '\n' || (*at == '\r' && at[1] != '\n'));
      if (*at == '"') ++at;
    }
    const bool is_closed = at < end_ && *at == '"';
    const char* end = is_closed ? field_end(at + 1) : nullptr;
    if (!is_closed && line_ends == 0 && at < end_) refuse_size(record);
    if (!is_closed || !trim({at + 1, end}).empty()) {
      if (is_closed && line_ends == 0) return nullptr;
      throw Error(Fault::bad_input, fmt::format("{}:{}: a quote opens on this line and is not closed.\n"
                                                "Close it or remove it. Within a quoted field, write a quote twice.",
                                                file_name_, line_));
    }
    line_ += line_ends;
    ++record.quoted_fields;
    record.fields.push_back(
        trim(needs_copy ? record.unescaped.emplace_back(unescape({start, at})) : std::string_view(start, at)));
    return end;
  }

  static std::string unescape(std::string_view text) {
    std::string plain;
    for (std::size_t i = 0; i < text.size(); ++i) {
      if (text[i] == '"' || text.substr(i).starts_with("\r\n")) ++i;
      plain += text[i] == '\r' ? '\n' : text[i];
    }
    return plain;
  }

  [[noreturn]] void refuse_size(const Record& record) const {
    throw Error(
        Fault::bad_input,
        fmt::format("{}:{}: this line is past the limit of {}.\nCheck the file's separator, quotes and line ends.",
                    file_name_, record.line,
                    record.fields.size() > limits::kColumns ? fmt::format("{} columns", limits::kColumns)
                                                            : fmt::format("{} bytes in a field", limits::kFieldBytes)));
  }

  const char* start_;
  const char* at_;
  const char* end_;
  const char* stop_;
  char separator_;
  const std::string& file_name_;
  std::size_t line_ = 1;
  std::array<bool, 256> ends_field_{};
};

class DelimitedSource final : public RowSource {
 public:
  DelimitedSource(std::shared_ptr<const std::string> text, char separator, std::string file_name)
      : text_(std::move(text)), separator_(separator), file_name_(std::move(file_name)) {}

  std::unique_ptr<RowReader> read() const override {
    return std::make_unique<DelimitedReader>(*text_, separator_, file_name_);
  }

  DelimitedText text() const override { return {*text_, separator_}; }

  std::size_t row_estimate() const override {
    const std::string_view sample = std::string_view(*text_).substr(0, 65536);
    const auto lines = static_cast<std::size_t>(std::count(sample.begin(), sample.end(), '\n'));
    return (lines + 1) * (text_->size() / 65536 + 1);
  }

 private:
  std::shared_ptr<const std::string> text_;
  char separator_;
  std::string file_name_;
};

}  // namespace

std::unique_ptr<RowSource> delimited_source(std::shared_ptr<const std::string> text, char separator,
                                            std::string file_name) {
  return std::make_unique<DelimitedSource>(std::move(text), separator, std::move(file_name));
}

}  // namespace lacuna::engine
