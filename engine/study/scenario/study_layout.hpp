// The plots that a study simulates: a layout that its design generates, or the user's own.
#pragma once

#include "engine/model/experiment.hpp"
#include "engine/spec/error_keys.hpp"
#include "engine/spec/plugin_choice.hpp"
#include "engine/support/remarks.hpp"
#include "engine/tables/data_file.hpp"

namespace lacuna::engine {

/// A design with its plots, and the model that the estimators assume.
struct StudyLayout {
  PluginChoice design;
  ErrorKeys error_keys;
  Experiment experiment;
  bool is_generated = true;

  /// The plots by the levels of a term. A role may stand for its columns.
  Grouping group_by(const FormulaTerm& term) const;
};

/// Reads a formula that must name one term.
FormulaTerm one_term(const SpecNode& node);

/// Makes the layouts of a study's scenarios. Each file is read once.
class LayoutSource {
 public:
  /// Relative paths start at `folder`. A `table` with columns takes the place of any file.
  explicit LayoutSource(std::filesystem::path folder = {}, const std::vector<DataColumn>& table = {});

  /// `named` has the terms that the study's own keys name, whose columns are read too.
  StudyLayout make(const SpecNode& spec, const Formula& named, const loader::Registry& registry,
                   const Remarks& remarks);

  const std::vector<std::filesystem::path>& files() const { return files_; }
  /// Of the user's layouts that have been made; empty if there are none.
  std::string fingerprint() const;

 private:
  StudyLayout read(const SpecNode& spec, const Formula& named, const loader::Registry& registry,
                   const Remarks& remarks);
  const DataFile& open(const SpecNode& spec, const DataSpec& data, const std::vector<std::string>& wanted);
  void remember(const Experiment& experiment);

  std::filesystem::path folder_;
  std::optional<DataFile> table_;
  std::map<std::string, DataFile> opened_;
  std::vector<std::filesystem::path> files_;
  std::optional<std::uint64_t> hash_;
};

}  // namespace lacuna::engine
