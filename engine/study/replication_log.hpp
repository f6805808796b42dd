// The file with a row for each replication and estimator.
#pragma once

#include <cstdio>
#include <sstream>

#include "engine/study/outcome.hpp"
#include "engine/study/scenario/scenario.hpp"
#include "engine/support/csv_writer.hpp"

namespace lacuna::engine {

/// A scenario's outcomes as plain numbers, which is how they pass between processes.
class OutcomeRows {
 public:
  explicit OutcomeRows(const Scenario& scenario);

  /// The numbers of one replication.
  std::size_t size() const { return scenario_.estimators.size() * width_; }
  void pack(const std::vector<Outcome>& outcomes, Out numbers) const;
  /// Of an estimator's numbers, after its status.
  const std::vector<std::string>& names(std::size_t estimator) const { return names_[estimator]; }
  const Scenario& scenario() const { return scenario_; }

 private:
  const Scenario& scenario_;
  std::vector<std::vector<std::string>> names_;
  std::size_t width_ = 0;
};

/// Rows are added to a draft beside the file, which takes its name once the study is finished.
class ReplicationLog {
 public:
  explicit ReplicationLog(std::filesystem::path file) : file_(std::move(file)), draft_(file_.string() + ".partial") {}

  /// Every scenario's columns must be added before the log is started or resumed.
  void add_columns(const OutcomeRows& rows);
  /// Refuses to replace a user's file. With `keeps_draft`, the rows of a checkpoint that was set aside are set aside
  /// with it.
  void start(const std::vector<std::filesystem::path>& inputs, bool keeps_draft);
  /// Drops the rows past a checkpoint's `bytes`. Returns false if some before them are gone.
  bool resume(std::uint64_t bytes, bool is_finished);

  /// `numbers` holds whole replications, from `first` on.
  void write(std::size_t scenario, const OutcomeRows& rows, std::size_t first, In numbers);
  /// Puts the rows on the disk, and returns their size.
  std::uint64_t sync();
  void finish();

 private:
  void open(const char* mode);
  void flush();
  [[noreturn]] void fail() const;

  std::filesystem::path file_, draft_;
  std::vector<std::string> columns_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> out_{nullptr, std::fclose};
  std::ostringstream text_;
  CsvWriter csv_{text_};
  std::uint64_t bytes_ = 0;
};

}  // namespace lacuna::engine
