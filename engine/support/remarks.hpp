#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

namespace lacuna::engine {

/// Adds to an analysis's warnings and notes, each text once.
class Remarks {
 public:
  Remarks(std::vector<std::string>& warnings, std::vector<std::string>& notes) : warnings_(warnings), notes_(notes) {}

  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) const {
    add(warnings_, fmt::format(format, std::forward<Args>(args)...));
  }
  template <class... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) const {
    add(notes_, fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  static void add(std::vector<std::string>& list, std::string text) {
    if (std::find(list.begin(), list.end(), text) == list.end()) list.push_back(std::move(text));
  }

  std::vector<std::string>&warnings_, &notes_;
};

}  // namespace lacuna::engine
