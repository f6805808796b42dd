#include "engine/support/json_writer.hpp"

#include <fmt/compile.h>

#include <array>
#include <cmath>
#include <ostream>
#include <utility>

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
  for (std::size_t i = 0; i < levels_.size(); ++i) append("  ");
}

void JsonWriter::separate() {
  if (std::exchange(after_key_, false) || levels_.empty()) return;
  Level& level = levels_.back();
  if (!level.is_empty) buffer_.push_back(',');
  if (level.layout == Layout::lines) {
    new_line();
  } else if (!level.is_empty) {
    buffer_.push_back(' ');
  }
  level.is_empty = false;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  separate();
  buffer_.push_back('"');
  append(name);
  append("\": ");
  after_key_ = true;
  return *this;
}

JsonWriter& JsonWriter::quoted_key(std::string_view name) {
  text(name);
  append(": ");
  after_key_ = true;
  return *this;
}

void JsonWriter::raw(std::string_view json) {
  separate();
  append(json);
}

void JsonWriter::number(double value) {
  if (!std::isfinite(value)) return null();
  std::array<char, 32> digits;
  raw({digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), value + 0.0)});  // adding 0 clears a −0
}

void JsonWriter::count(std::uint64_t value) {
  const fmt::format_int digits(value);
  raw({digits.data(), digits.size()});
}

void JsonWriter::text(std::string_view value) {
  separate();
  append_string(buffer_, value);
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
  if (levels_.empty() || buffer_.size() > 60000) {
    out_.write(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
    buffer_.clear();
  }
}

}  // namespace lacuna::engine
