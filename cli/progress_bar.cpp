#include "cli/progress_bar.hpp"

#include <unistd.h>

#include <cmath>
#include <iostream>

#include "engine/support/text.hpp"

namespace lacuna::cli {
namespace {

using namespace std::chrono_literals;
constexpr std::size_t kBarWidth = 20;

std::string duration_text(double seconds) {
  if (seconds < 100) return std::to_string(std::lround(std::ceil(seconds))) + " s";
  return seconds < 6000 ? std::to_string(std::lround(seconds / 60)) + " min"
                        : std::to_string(std::lround(seconds / 3600)) + " h";
}

}  // namespace

ProgressBar::ProgressBar()
    : is_terminal_(isatty(STDERR_FILENO) != 0), next_draw_(Clock::now() + (is_terminal_ ? 1s : 30s)) {}

ProgressBar::~ProgressBar() {
  if (is_showing_) std::cerr << "\r\033[K";
}

void ProgressBar::update(const std::string& task, double fraction_done) {
  const Clock::time_point now = Clock::now();
  if (task != task_ || fraction_done < last_fraction_) {
    task_ = task;
    task_start_ = now;
    first_fraction_ = fraction_done;  // a resumed study does not start at 0
  }
  last_fraction_ = fraction_done;
  if (now < next_draw_ || fraction_done == first_fraction_) return;
  next_draw_ = now + (is_terminal_ ? 100ms : 30s);

  const double elapsed = std::chrono::duration<double>(now - task_start_).count();
  const auto filled = static_cast<std::size_t>(std::min(fraction_done, 1.0) * kBarWidth);
  const std::string line = engine::shorten(task, 30) + " [" + std::string(filled, '#') +
                           std::string(kBarWidth - filled, '.') + "] " +
                           std::to_string(static_cast<int>(100 * fraction_done)) + "%, " +
                           duration_text(elapsed * (1 - fraction_done) / (fraction_done - first_fraction_)) + " left";
  std::cerr << (is_terminal_ ? "\r" + line + "\033[K" : line + "\n");
  is_showing_ = is_terminal_;
}

}  // namespace lacuna::cli
