// For a front end, so that what it tells the user reads as the engine's own messages do.
#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace lacuna {
struct Result;
}

namespace lacuna::messages {

inline constexpr const char* kOutOfMemory =
    "there is not enough memory.\nCheck that no role names a plot id, or use a larger machine.";

/// A user's text in double quotes, shortened, and without control characters.
std::string quote(const std::string& text);

/// "Did you mean ...?" if a choice is near `word`, then "The <noun> are ...".
std::string offer(const std::string& word, const std::vector<std::string>& choices, const std::string& noun);

struct Remark {
  enum class Kind { note, warning, error };
  Kind kind;
  std::string text;
};

/// A result's notes, warnings and failures, each once.
std::vector<Remark> remarks(const Result& result);

/// Turns the calls of a `ProgressHandler` into a bar with the time left.
class ProgressMeter {
 public:
  /// A live bar appears after a second and is redrawn in place. Any other logs a line every half minute.
  explicit ProgressMeter(bool is_live);

  void update(const std::string& task, double fraction_done);
  /// What to write to the screen, if anything is due.
  std::string draw();
  /// What to write to take a live bar away.
  std::string erase();

 private:
  using Clock = std::chrono::steady_clock;

  bool is_live_;
  Clock::time_point next_draw_, task_start_;
  std::string task_;
  double first_fraction_ = 0, fraction_ = 0;
  std::size_t width_shown_ = 0;
};

}  // namespace lacuna::messages
