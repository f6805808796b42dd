#include "engine/platform/program/program.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>

namespace lacuna::program {

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

std::function<bool()> catch_interrupts() {
  static std::atomic<bool> interrupted = false;
  struct sigaction action {};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  return [] { return interrupted.load(); };
}

}  // namespace lacuna::program
