#pragma once

#include <chrono>
#include <filesystem>

#include "engine/study/tally.hpp"

namespace lacuna::engine {

/// How far a scenario has got: its tally covers the first `done` replications.
struct ScenarioProgress {
  std::size_t replications = 0, done = 0;
  Tally tally;
};

/// A study's finished work on disk (docs/studies.md). With an empty path it does nothing.
class Checkpoint {
 public:
  Checkpoint(std::filesystem::path file, std::string fingerprint, const StudyResult& study);

  /// Adds what was saved to empty progress, and returns a warning if other versions of the plugins made it.
  std::optional<std::string> load(std::vector<ScenarioProgress>& scenarios) const;
  /// Renames an unfinished checkpoint, so that forgetting --resume loses nothing.
  void set_aside() const;

  void save(const std::vector<ScenarioProgress>& scenarios);
  /// Twice a second, or less often if saving is slow.
  void save_if_due(const std::vector<ScenarioProgress>& scenarios);

 private:
  std::filesystem::path file_;
  std::string fingerprint_, plugins_;
  std::vector<std::filesystem::path> inputs_;
  std::chrono::steady_clock::time_point due_;
};

}  // namespace lacuna::engine
