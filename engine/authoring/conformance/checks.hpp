#pragma once

#include <fmt/format.h>

#include <functional>

#include "engine/spec/plugin_choice.hpp"

namespace lacuna::conformance {

/// It fails by throwing. Each runs in its own process.
struct Check {
  const char* name;
  void (*run)(const engine::PluginChoice&);
};

std::vector<Check> design_checks(bool has_layout);
std::vector<Check> distribution_checks();
std::vector<Check> family_checks();
std::vector<Check> estimator_checks();
std::vector<Check> covariance_checks();

template <class... Args>
void require(bool holds, fmt::format_string<Args...> format, Args&&... args) {
  if (!holds) throw std::runtime_error(fmt::format(format, std::forward<Args>(args)...));
}

/// Runs `compute(thread)` on several threads many times over, and requires each time what it gave when run alone.
void require_thread_safety(const std::function<std::vector<double>(std::size_t thread)>& compute);
inline constexpr std::size_t kThreads = 4;

}  // namespace lacuna::conformance
