#pragma once

#include <vector>

#include "plugins/loader/plugin_file.hpp"

namespace lacuna::loader {

struct CovarianceParameter {
  std::string label;
  double start, lower, upper;
};

/// A covariance plugin's object. It checks what the plugin returns, and supplies what it lacks. Threads share it.
class GuardedCovariance {
 public:
  GuardedCovariance(Plugin plugin, std::shared_ptr<const Options> options);

  const Plugin& plugin() const { return plugin_; }
  bool has(std::uint64_t trait) const { return (traits_ & trait) != 0; }
  /// Of K⁻¹; `SIZE_MAX` if it is dense.
  std::size_t bandwidth() const { return bandwidth_; }

  std::vector<CovarianceParameter> parameters(const Positions& positions) const;
  void start(const Positions& positions, const ResidualMoments& seen, Out theta) const;
  void fill(const Positions& positions, In theta, Out matrix) const;
  /// ∂K/∂θᵢ: the plugin's own, or else `difference`.
  void derivative(const Positions& positions, In theta, std::size_t i, const CovarianceParameter& range,
                  Out matrix) const;
  /// The central difference, which is one-sided at a bound.
  void difference(const Positions& positions, In theta, std::size_t i, const CovarianceParameter& range,
                  Out matrix) const;

 private:
  Plugin plugin_;
  std::shared_ptr<const Options> options_;  ///< first, so that they outlive the structure
  std::unique_ptr<const CovarianceStructure> structure_;
  const ExactDerivatives* derivatives_ = nullptr;
  std::uint64_t traits_ = 0;
  std::size_t bandwidth_ = SIZE_MAX;
};

}  // namespace lacuna::loader
