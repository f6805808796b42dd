#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <lacuna/engine/messages.hpp>

#include "engine/support/text.hpp"

namespace lacuna::messages {
namespace {

std::string time_left_text(double seconds) {
  if (seconds < 100) return fmt::format("{} s", std::lround(std::ceil(seconds)));
  return seconds < 6000 ? fmt::format("{} min", std::lround(seconds / 60))
                        : fmt::format("{} h", std::lround(seconds / 3600));
}

}  // namespace

std::string quote(const std::string& text) { return engine::in_quotes(text); }

std::string offer(const std::string& word, const std::vector<std::string>& choices, const std::string& noun) {
  return engine::suggest(word, choices, noun);
}

void ProgressMeter::update(const std::string& task, double fraction_done) {
  if (task != task_ || fraction_done < fraction_) {
    task_ = task;
    task_start_ = std::chrono::steady_clock::now();
    first_fraction_ = fraction_done;  // a resumed study does not start at 0
  }
  fraction_ = fraction_done;
}

std::string ProgressMeter::line() const {
  constexpr std::size_t kBarWidth = 20;
  if (fraction_ == first_fraction_) return {};
  const double elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - task_start_).count();
  const auto filled = static_cast<std::size_t>(std::min(fraction_, 1.0) * kBarWidth);
  return fmt::format("{} [{:.<{}}] {}%, {} left", engine::shorten(task_, 30), std::string(filled, '#'), kBarWidth,
                     static_cast<int>(100 * fraction_),
                     time_left_text(elapsed * (1 - fraction_) / (fraction_ - first_fraction_)));
}

}  // namespace lacuna::messages
