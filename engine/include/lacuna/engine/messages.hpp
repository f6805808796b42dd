// For a front end, so that what it tells the user reads as the engine's own messages do.
#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace lacuna::messages {

/// A user's text in double quotes, shortened, and without control characters.
std::string quote(const std::string& text);

/// "Did you mean ...?" if a choice is near `word`, then "The <noun> are ...".
std::string offer(const std::string& word, const std::vector<std::string>& choices, const std::string& noun);

/// Turns the calls of a `ProgressHandler` into a line with a bar and the time left.
class ProgressMeter {
 public:
  void update(const std::string& task, double fraction_done);
  /// Empty until the task has advanced.
  std::string line() const;

 private:
  std::string task_;
  std::chrono::steady_clock::time_point task_start_;
  double first_fraction_ = 0, fraction_ = 0;
};

}  // namespace lacuna::messages
