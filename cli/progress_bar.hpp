#pragma once

#include <chrono>
#include <lacuna/engine/messages.hpp>
#include <string>

namespace lacuna::cli {

/// Appears on standard error once work has taken a second. Off a terminal, it logs a line every half minute.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void update(const std::string& task, double fraction_done);

 private:
  using Clock = std::chrono::steady_clock;

  bool is_terminal_, is_showing_ = false;
  Clock::time_point next_draw_;
  messages::ProgressMeter meter_;
};

}  // namespace lacuna::cli
