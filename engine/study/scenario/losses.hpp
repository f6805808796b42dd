// What a study's samples lose: plots, visits, and the values of censored plots.
#pragma once

#include "engine/study/scenario/truth.hpp"

namespace lacuna::engine {

struct Losses {
  Losses(const SpecNode& spec, const Experiment& experiment, const Truth& truth);

  std::size_t missing = 0;
  double missing_slope = 0;
  /// For each time after the first, the chance that a subject who is still there leaves before it. Empty for none.
  std::vector<double> dropout;
  double dropout_slope = 0;
  std::optional<TypeTwoCensoring> type_two;
  std::vector<double> below, above;  ///< each plot gets one of the limits of each side, at random

  bool makes_holes() const { return missing > 0 || !dropout.empty(); }
  bool has_limits() const { return !below.empty() || !above.empty(); }
  bool censors() const { return type_two || has_limits(); }
  /// Refuses counts that leave none of a layout's error degrees of freedom.
  void check_df(const SpecNode& spec, std::size_t df) const;

 private:
  void read_counts(const SpecNode& node, const Experiment& experiment);
  void read_limits(const SpecNode& node);
  void read_dropout(const SpecNode& visits, const Grouping& time);
};

}  // namespace lacuna::engine
