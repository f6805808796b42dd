#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <lacuna/engine/messages.hpp>
#include <utility>

#include "engine/support/text.hpp"

namespace lacuna::messages {
namespace {

using namespace std::chrono_literals;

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

ProgressMeter::ProgressMeter(bool is_live) : is_live_(is_live), next_draw_(Clock::now() + (is_live ? 1s : 30s)) {}

void ProgressMeter::update(const std::string& task, double fraction_done) {
  if (task != task_ || fraction_done < fraction_) {
    task_ = task;
    task_start_ = Clock::now();
    first_fraction_ = fraction_done;  // a resumed study does not start at 0
  }
  fraction_ = fraction_done;
}

std::string ProgressMeter::draw() {
  constexpr std::size_t kBarWidth = 20;
  const Clock::time_point now = Clock::now();
  if (now < next_draw_ || fraction_ == first_fraction_) return {};
  next_draw_ = now + (is_live_ ? 100ms : 30s);

  const double elapsed = std::chrono::duration<double>(now - task_start_).count();
  const auto filled = static_cast<std::size_t>(std::min(fraction_, 1.0) * kBarWidth);
  const std::string line = fmt::format("{} [{:.<{}}] {}%, {} left", engine::shorten(task_, 30),
                                       std::string(filled, '#'), kBarWidth, static_cast<int>(100 * fraction_),
                                       time_left_text(elapsed * (1 - fraction_) / (fraction_ - first_fraction_)));
  if (!is_live_) return line + "\n";
  // Spaces cover the last line, since notebooks and R's consoles know no escape codes.
  const std::size_t width = engine::display_width(line);
  width_shown_ = std::max(width_shown_, width);
  return "\r" + line + std::string(width_shown_ - width, ' ');
}

std::string ProgressMeter::erase() {
  return width_shown_ == 0 ? "" : "\r" + std::string(std::exchange(width_shown_, 0), ' ') + "\r";
}

}  // namespace lacuna::messages
