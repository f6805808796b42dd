#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace lacuna {

/// Called as long work advances, from one thread at a time, which need not be the caller's.
using ProgressHandler = std::function<void(const std::string& task, double fraction_done)>;

/// Joins the processes of a study that runs on several machines.
class Cluster {
 public:
  virtual ~Cluster() = default;
  virtual std::size_t rank() const = 0;
  virtual std::size_t size() const = 0;
  /// Every process calls this together, and each gets all the parts, in order of rank.
  virtual std::vector<std::vector<double>> exchange(const std::vector<double>& part) = 0;
};

struct RunOptions {
  /// Replaces the spec's seed.
  std::optional<std::uint64_t> seed;
  /// 0 uses every core. Results do not depend on it.
  std::size_t threads = 0;
  /// Searched before the usual folders.
  std::vector<std::filesystem::path> plugin_path;
  ProgressHandler progress;

  /// For an analysis: replaces the spec's data file; "-" is standard input.
  std::optional<std::filesystem::path> data;
  /// For an analysis: also keeps what `write_folder` needs for its plots and its filled table.
  bool diagnostics = false;

  /// For a study: where finished work is saved as it goes; empty for nowhere.
  std::filesystem::path checkpoint;
  /// For a study: continues from the checkpoint, if there is one.
  bool resume = false;
  /// Polled on the calling thread, between a study's batches and between an analysis's draws. When it returns true,
  /// the call throws; a study first saves its work.
  std::function<bool()> should_stop;
  Cluster* cluster = nullptr;
  /// For a study: a CSV file that gets a row for each replication and estimator; empty for none.
  std::filesystem::path replications_file = {};
  /// For a study: also measures each estimator's time for a fit.
  bool timing = false;

  /// A YAML or JSON map whose keys replace the spec's, which may then be empty. In them and in the keys directly under
  /// them, `_` may stand for `-`. Messages call each an argument.
  std::string keys = {};
  /// For an analysis: also keeps each row's fitted value, and the treatment cells' means with their covariance.
  bool model_values = false;
};

/// A column of a table in memory. NaN is a lost value; text is read as it is in a file, "<0.05" included.
struct DataColumn {
  std::string name;
  std::variant<std::vector<double>, std::vector<std::string>> values;
  /// For a factor: its levels, in the order that results keep. Numeric `values` are then positions in this list.
  std::vector<std::string> levels = {};
  /// For censored numbers: each row lies from its value to its `upper`. Equal ends are an exact value, and an open end
  /// is infinite.
  std::vector<double> upper = {};
};

}  // namespace lacuna
