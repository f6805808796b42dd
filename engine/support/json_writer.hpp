#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace lacuna::engine {

std::string json_string(std::string_view text);
/// The shortest text that reads back exactly; null if the number is not finite.
std::string json_number(double value);

/// Streams a document, since a tree of a million-row result would cost more than its analysis.
class alignas(64) JsonWriter {
 public:
  enum class Layout { lines, one_line };

  explicit JsonWriter(std::ostream& out) : out_(&out) {}

  /// Writes the key of the next value in an object. `name` must need no escapes.
  JsonWriter& key(std::string_view name) {
    separate();
    char* to = extend(name.size() + 4);
    *to = '"';
    std::copy_n("\": ", 3, std::copy(name.begin(), name.end(), to + 1));
    after_key_ = true;
    return *this;
  }
  JsonWriter& quoted_key(std::string_view name);

  void number(double value);
  void count(std::uint64_t value);
  void text(std::string_view value);
  void flag(bool value) { raw(value ? "true" : "false"); }
  void null() { raw("null"); }
  void raw(std::string_view json) {
    separate();
    append(json);
  }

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

  /// As `rows`, for a list that may be long. `write(json, k)` writes the fields of row k, on any of the threads.
  void many_rows(std::size_t count, std::size_t threads, const std::function<void(JsonWriter&, std::size_t)>& write);

 private:
  struct Level {
    Layout layout;
    bool is_empty = true;
  };

  /// For a part of a document, which it only gathers.
  JsonWriter() = default;

  char* extend(std::size_t bytes) {
    buffer_.resize(buffer_.size() + bytes);
    return buffer_.end() - bytes;
  }
  void append(std::string_view text) { std::copy(text.begin(), text.end(), extend(text.size())); }
  void separate() {
    if (std::exchange(after_key_, false) || levels_.empty()) return;
    Level& level = levels_.back();
    const bool is_first = std::exchange(level.is_empty, false);
    if (level.layout == Layout::lines) {
      append(is_first ? "" : ",");
      new_line();
    } else if (!is_first) {
      append(", ");
    }
  }
  void flush(std::ostream& out);
  void new_line();
  void open(char bracket, Layout layout);
  void close(char bracket);

  std::ostream* out_ = nullptr;
  fmt::memory_buffer buffer_;
  std::vector<Level> levels_;
  bool after_key_ = false;
};

}  // namespace lacuna::engine
