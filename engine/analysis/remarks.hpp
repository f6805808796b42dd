#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <lacuna/engine/result.hpp>

namespace lacuna::engine {

/// Adds to an analysis's warnings and notes, each text once.
class Remarks {
 public:
  explicit Remarks(Analysis& analysis) : analysis_(analysis) {}

  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) const {
    add(analysis_.warnings, fmt::format(format, std::forward<Args>(args)...));
  }
  template <class... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) const {
    add(analysis_.notes, fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  static void add(std::vector<std::string>& list, std::string text) {
    if (std::find(list.begin(), list.end(), text) == list.end()) list.push_back(std::move(text));
  }

  Analysis& analysis_;
};

}  // namespace lacuna::engine
