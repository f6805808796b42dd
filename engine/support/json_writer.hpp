#pragma once

#include <fmt/format.h>

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace lacuna::engine {

std::string json_string(std::string_view text);
/// The shortest text that reads back exactly; null if the number is not finite.
std::string json_number(double value);

/// Streams a document, since a tree of a million-row result would cost more than its analysis.
class JsonWriter {
 public:
  enum class Layout { lines, one_line };

  explicit JsonWriter(std::ostream& out) : out_(out) {}

  /// Writes the key of the next value in an object. `name` must need no escapes.
  JsonWriter& key(std::string_view name);
  JsonWriter& quoted_key(std::string_view name);

  void number(double value);
  void count(std::uint64_t value);
  void text(std::string_view value);
  void flag(bool value) { raw(value ? "true" : "false"); }
  void null() { raw("null"); }
  void raw(std::string_view json);

  template <class Body>
  void object(Layout layout, Body body) {
    open('{', layout);
    body();
    close('}');
  }

  template <class Items, class Write>
  void array(const Items& items, Write write) {
    open('[', Layout::lines);
    for (const auto& item : items) write(item);
    close(']');
  }

  /// An array of objects of one line each.
  template <class Items, class Write>
  void rows(const Items& items, Write write) {
    array(items, [&](const auto& item) { object(Layout::one_line, [&] { write(item); }); });
  }

 private:
  struct Level {
    Layout layout;
    bool is_empty = true;
  };

  void append(std::string_view text) { buffer_.append(text.data(), text.data() + text.size()); }
  void separate();
  void new_line();
  void open(char bracket, Layout layout);
  void close(char bracket);

  std::ostream& out_;
  fmt::memory_buffer buffer_;
  std::vector<Level> levels_;
  bool after_key_ = false;
};

}  // namespace lacuna::engine
