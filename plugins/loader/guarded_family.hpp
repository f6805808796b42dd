#pragma once

#include "plugins/loader/plugin_file.hpp"

namespace lacuna::loader {

/// A family as the engine sees it: its faults are blamed on it. A value's size is its total, or its exposure.
class GuardedFamily {
 public:
  GuardedFamily(Plugin plugin, std::shared_ptr<const Options> options);

  std::string name() const { return plugin_.name(); }
  /// As a transform is named.
  const char* link_name() const { return has_totals_ ? "logit" : "log"; }
  bool has_totals() const { return has_totals_; }
  bool is_discrete() const { return is_discrete_; }
  // These are NaN where they are to be estimated.
  double dispersion() const { return dispersion_; }
  double inverse_shape() const { return inverse_shape_; }

  double link(double mean, double size) const { return std::log(mean / (has_totals_ ? size - mean : size)); }
  /// The mean stays far enough inside its range to have a variance.
  Expectation expectation(double eta, double size, double inverse_shape) const;
  /// dm/dη.
  double slope(const Expectation& e) const { return has_totals_ ? e.mean * (e.total - e.mean) / e.total : e.mean; }

  double variance(const Expectation& expected) const;
  double deviance(double y, const Expectation& expected) const;
  bool can_give(double y, double size) const;
  double draw(RandomBits& random, const Expectation& expected, double dispersion) const;

 private:
  Plugin plugin_;
  std::shared_ptr<const Options> options_;
  std::unique_ptr<ResponseFamily> family_;
  bool has_totals_ = false, is_discrete_ = true;
  double dispersion_ = 0, inverse_shape_ = 0;
};

}  // namespace lacuna::loader
