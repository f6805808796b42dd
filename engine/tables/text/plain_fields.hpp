#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

#include "engine/support/text.hpp"

namespace lacuna::engine {

/// Splits the lines of a text eight bytes at a time, if their fields are bare or simply quoted. Each field is what the
/// reader of delimited text would give.
class PlainFields {
 public:
  /// The bytes past a line's end that it may look at.
  static constexpr std::size_t kMargin = 16;

  PlainFields(const char* start, char separator) : at_(start), separator_(separator) {}

  const char* position() const { return at_; }

  /// Returns false unless the next line is plain and has just these fields. It must end in a line feed.
  bool read_line(std::span<std::string_view> fields) {
    const char* at = at_;
    for (std::string_view& field : fields) {
      const bool is_quoted = *at == '"';
      const char* start = is_quoted ? at + 1 : at;
      const char* end = find(start, is_quoted ? '"' : separator_);
      if (end - start > kLongestField || (is_quoted ? *end != '"' : *start == '=')) return false;
      field = {start, static_cast<std::size_t>(end - start)};
      if (!field.empty() && !(is_printable(*start) && is_printable(end[-1]))) {
        field = trim(field);
        if (field.starts_with('"') || field.starts_with('=')) return false;
      }
      at = is_quoted ? end + 1 : end;
      if (&field != &fields.back() && *at++ != separator_) return false;
    }
    if (*at == '\r') ++at;
    at_ = at + 1;
    return *at == '\n';
  }

 private:
  static constexpr std::ptrdiff_t kLongestField = 1000;

  static bool is_printable(char c) { return static_cast<signed char>(c) > ' '; }

  /// The first `sought` or control character up to CR. A borrow may mark a later byte wrongly, but never the first.
  static const char* find(const char* at, char sought) {
    constexpr std::uint64_t kOnes = 0x0101010101010101ULL;
    const auto bytes_below = [](std::uint64_t word, std::uint64_t limit) {
      return (word - limit * kOnes) & ~word & 0x80 * kOnes;
    };
    for (;; at += 8) {
      const auto byte = [at](unsigned k) { return std::uint64_t{static_cast<unsigned char>(at[k])} << 8 * k; };
      const std::uint64_t word = byte(0) | byte(1) | byte(2) | byte(3) | byte(4) | byte(5) | byte(6) | byte(7);
      const std::uint64_t marks =
          bytes_below(word, '\r' + 1) | bytes_below(word ^ static_cast<unsigned char>(sought) * kOnes, 1);
      if (marks != 0) return at + std::countr_zero(marks) / 8;
    }
  }

  const char* at_;
  char separator_;
};

}  // namespace lacuna::engine
