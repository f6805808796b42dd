// Plots and visits that a table has no row for.
#pragma once

#include "engine/model/guarded_design.hpp"
#include "engine/spec/error_keys.hpp"
#include "engine/support/remarks.hpp"
#include "engine/support/value_state.hpp"

namespace lacuna::engine {

/// Adds them to an experiment's factors as lost rows, after the table's. Its terms must then be built again.
class AbsentRows {
 public:
  explicit AbsentRows(Experiment& experiment) : experiment_(experiment), table_rows_(experiment.rows) {}

  /// Those that the design expects. `at` is the design's place in the spec.
  void add_plots(const GuardedDesign& design, const SpecNode& at);
  /// Each subject's at every time.
  void add_visits(const RepeatedSpec& spec, const GuardedDesign::Locate& locate);
  void warn_of_unplaced(const Remarks& remarks) const;
  bool added_any() const { return experiment_.rows > table_rows_; }

  /// Those that get no row, since some level is `kUnknownLevel`.
  std::vector<std::vector<Level>> unplaced;

 private:
  void add(const std::vector<std::vector<Level>>& plots);

  Experiment& experiment_;
  std::size_t table_rows_;
};

/// As in "block 2, variety A", without the levels that are unknown.
std::string describe_plot(const Experiment& experiment, const std::vector<Level>& levels);

/// Gives lost visits a covariate that is constant within subjects or within times.
void carry_to_lost_visits(const VarianceTerm& subjects, Span<const State> states, std::vector<double>& covariate);

}  // namespace lacuna::engine
