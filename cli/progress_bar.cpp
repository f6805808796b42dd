#include "cli/progress_bar.hpp"

#include <unistd.h>

#include <iostream>

namespace lacuna::cli {

using namespace std::chrono_literals;

ProgressBar::ProgressBar()
    : is_terminal_(isatty(STDERR_FILENO) != 0), next_draw_(Clock::now() + (is_terminal_ ? 1s : 30s)) {}

ProgressBar::~ProgressBar() {
  if (is_showing_) std::cerr << "\r\033[K";
}

void ProgressBar::update(const std::string& task, double fraction_done) {
  meter_.update(task, fraction_done);
  const Clock::time_point now = Clock::now();
  const std::string line = now < next_draw_ ? "" : meter_.line();
  if (line.empty()) return;
  next_draw_ = now + (is_terminal_ ? 100ms : 30s);
  std::cerr << (is_terminal_ ? "\r" + line + "\033[K" : line + "\n");
  is_showing_ = is_terminal_;
}

}  // namespace lacuna::cli
