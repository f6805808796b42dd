#pragma once

#include <cmath>
#include <map>
#include <mutex>
#include <optional>
#include <vector>

#include "plugins/loader/plugin_file.hpp"

namespace lacuna::loader {

/// A distribution plugin as estimators see it: its faults are blamed on it, and its constants are computed once.
class GuardedLaw final : public ErrorDistribution, public EmStep, public KinkedDensity {
 public:
  GuardedLaw(Plugin plugin, std::shared_ptr<const Options> options);

  void log_density(In z, Out result) const override;
  void cdf(In z, Out result) const override;
  void quantile(In u, Out result) const override;
  void score(In z, Out psi, Out slope) const override;
  void log_cdf(In z, Out result) const override;
  void log_survival(In z, Out result) const override;
  double mode() const override;
  /// Refuses a law that has none, so that nothing rests on a false mean or variance.
  Moments moments() const override;
  double fisher_information() const override;
  void sample(RandomStream& random, Out z) const override;
  void expected_order_statistics(Out t) const override;
  void em_weights(In z, Out weights) const override;
  Kink kink() const override { return found_kink().value_or(Kink{}); }
  const void* capability(Text id) const override;

  bool is_normal() const { return is_normal_; }
  /// A law without a finite variance can make a study's errors, but cannot be assumed in a fit.
  bool has_moments() const { return std::isfinite(moments_.variance); }

 private:
  /// Infinite results pass if they are negative and `is_log` is set, or if an input was not finite.
  void check(const char* call_name, In input, In result, bool is_log = false) const;
  const std::optional<Kink>& found_kink() const;

  Plugin plugin_;
  std::shared_ptr<const Options> options_;
  std::unique_ptr<ErrorDistribution> law_;
  const EmStep* em_step_ = nullptr;
  bool is_normal_ = false;
  Moments moments_;
  mutable std::once_flag has_mode_, has_information_, sought_kink_;
  mutable std::optional<Kink> kink_;
  mutable double mode_ = 0, information_ = 0;
  mutable std::mutex order_statistics_mutex_;
  mutable std::map<std::size_t, std::vector<double>> order_statistics_;
};

}  // namespace lacuna::loader
