#include "engine/support/json_writer.hpp"

#include <fmt/compile.h>

#include <array>
#include <cmath>
#include <ostream>
#include <utility>

#include "engine/support/parallel.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void append_string(fmt::memory_buffer& buffer, std::string_view text) {
  const bool is_valid = is_utf8(text);  // a file's name or a plugin's text need not be
  buffer.push_back('"');
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (c == '"' || c == '\\' || c == '\n') {
      buffer.push_back('\\');
      buffer.push_back(c == '\n' ? 'n' : c);
    } else if (byte < 0x20 || (byte >= 0x80 && !is_valid)) {
      fmt::format_to(std::back_inserter(buffer), "\\u{:04x}", byte);
    } else {
      buffer.push_back(c);
    }
  }
  buffer.push_back('"');
}

}  // namespace

std::string json_string(std::string_view text) {
  fmt::memory_buffer buffer;
  append_string(buffer, text);
  return fmt::to_string(buffer);
}

std::string json_number(double value) { return std::isfinite(value) ? fmt::format("{}", value + 0.0) : "null"; }

void JsonWriter::new_line() {
  buffer_.push_back('\n');
  std::fill_n(extend(2 * levels_.size()), 2 * levels_.size(), ' ');
}

JsonWriter& JsonWriter::quoted_key(std::string_view name) {
  text(name);
  append(": ");
  after_key_ = true;
  return *this;
}

void JsonWriter::number(double value) {
  if (!std::isfinite(value)) return null();
  if (std::abs(value) < 1e15 && value == static_cast<double>(static_cast<std::int64_t>(value))) {
    const fmt::format_int whole(static_cast<std::int64_t>(value));
    return raw({whole.data(), whole.size()});
  }
  std::array<char, 32> digits;
  raw({digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), value)});
}

void JsonWriter::count(std::uint64_t value) {
  const fmt::format_int digits(value);
  raw({digits.data(), digits.size()});
}

void JsonWriter::text(std::string_view value) {
  separate();
  const auto is_bare = [](char c) { return static_cast<signed char>(c) >= ' ' && c != '"' && c != '\\'; };
  if (!std::all_of(value.begin(), value.end(), is_bare)) return append_string(buffer_, value);
  char* to = extend(value.size() + 2);
  to[0] = to[value.size() + 1] = '"';
  std::copy(value.begin(), value.end(), to + 1);
}

void JsonWriter::open(char bracket, Layout layout) {
  separate();
  buffer_.push_back(bracket);
  levels_.push_back({layout});
}

void JsonWriter::close(char bracket) {
  const Level level = levels_.back();
  levels_.pop_back();
  if (level.layout == Layout::lines && !level.is_empty) new_line();
  buffer_.push_back(bracket);
  if (levels_.empty()) buffer_.push_back('\n');
  if (out_ != nullptr && (levels_.empty() || buffer_.size() > 60000)) flush(*out_);
}

void JsonWriter::flush(std::ostream& out) {
  out.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
  buffer_.clear();
}

void JsonWriter::many_rows(std::size_t count, std::size_t threads,
                           const std::function<void(JsonWriter&, std::size_t)>& write) {
  constexpr std::size_t kPartRows = 1000;
  const auto write_rows = [&](JsonWriter& json, std::size_t first, std::size_t last) {
    for (std::size_t k = first; k < last; ++k) json.object(Layout::one_line, [&] { write(json, k); });
  };
  open('[', Layout::lines);
  if (count <= 2 * kPartRows || out_ == nullptr) {
    write_rows(*this, 0, count);
    return close(']');
  }
  flush(*out_);
  const std::size_t workers = worker_count(threads);
  PerWorker<JsonWriter> parts(workers, [] { return std::unique_ptr<JsonWriter>(new JsonWriter()); });
  const auto gather = [&](std::size_t worker, std::size_t part) {
    parts[worker].levels_ = levels_;
    parts[worker].levels_.back().is_empty = part == 0;
    write_rows(parts[worker], part * kPartRows, std::min(count, (part + 1) * kPartRows));
  };
  parallel_in_order((count + kPartRows - 1) / kPartRows, workers, gather,
                    [&](std::size_t worker, std::size_t) { parts[worker].flush(*out_); });
  levels_.back().is_empty = false;
  close(']');
}

}  // namespace lacuna::engine
