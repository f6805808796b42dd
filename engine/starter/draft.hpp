// A design while it is being guessed.
#pragma once

#include <fmt/format.h>

#include <functional>

#include "engine/starter/model_guess.hpp"
#include "engine/starter/time_course.hpp"

namespace lacuna::engine {

struct Draft {
  /// A change to the finished model, which becomes an `Alternative`.
  struct Option {
    std::string condition;
    std::function<void(ModelGuess&)> change;
    std::string doubt = {};
  };

  Roles roles;
  TimeCourse course;
  const Crossings& crossings;
  std::size_t values;  ///< of the response

  ModelGuess model = {};
  Columns block = {};  ///< the smallest blocks that are fixed, with the environment
  bool has_incomplete_blocks = false;
  std::vector<std::string> reasons = {};
  std::vector<Option> options = {};

  template <class... Args>
  void explain(fmt::format_string<Args...> format, Args&&... args) {
    reasons.push_back(fmt::format(format, std::forward<Args>(args)...));
  }

  void offer_random(const std::string& condition, const std::vector<Columns>& terms) {
    options.push_back(
        {condition, [terms](ModelGuess& m) { m.random.insert(m.random.end(), terms.begin(), terms.end()); }});
  }
};

}  // namespace lacuna::engine
