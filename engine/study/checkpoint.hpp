#pragma once

#include <chrono>
#include <deque>
#include <lacuna/engine/study_result.hpp>
#include <lacuna/error.hpp>

namespace lacuna::engine {

/// How far a run of one scenario has got: its `Tally` covers the first `done` replications.
struct ScenarioRun {
  std::size_t done = 0;
  std::vector<double> sums;
};

/// All that a study needs to go on from where it stopped.
struct StudyProgress {
  std::deque<ScenarioRun> runs;               ///< in the order in which they started
  std::optional<std::uint64_t> logged_bytes;  ///< of the file of replications, if there is one
  bool is_finished = false;
  bool was_started_early = false;
};

/// A study's finished work on disk (docs/studies.md). With an empty path it does nothing.
class Checkpoint {
 public:
  Checkpoint(std::filesystem::path file, std::string fingerprint, const StudyResult& study);

  /// Whether release 1.0 or 1.1 started the study, which must then go on with their inference.
  static bool was_started_early(const std::filesystem::path& file);
  /// No runs if there is no file. It warns if other versions of the plugins did the work.
  StudyProgress load(std::vector<std::string>& warnings) const;
  /// Renames an unfinished checkpoint, so that forgetting --resume loses nothing. Returns whether there was one.
  bool set_aside() const;

  void save(const StudyProgress& progress);
  /// Twice a second, or less often if saving is slow.
  bool is_due() const { return !file_.empty() && std::chrono::steady_clock::now() >= due_; }
  [[noreturn]] void refuse(const std::string& why) const;

  static constexpr const char* kDamaged = "this checkpoint is damaged.\nLeave out --resume to start again.";

 private:
  std::filesystem::path file_;
  std::string fingerprint_, plugins_;
  std::vector<std::filesystem::path> inputs_;
  std::chrono::steady_clock::time_point due_;
};

}  // namespace lacuna::engine
