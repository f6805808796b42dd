#pragma once

#include "plugins/loader/plugin_file.hpp"

namespace lacuna::loader {

/// An estimator plugin's object.
struct LoadedEstimator {
  Plugin plugin;
  std::shared_ptr<const Options> options;  ///< first, so that they outlive the estimator
  std::shared_ptr<const Estimator> estimator;
  std::uint64_t traits = 0;

  LoadedEstimator(Plugin source, std::shared_ptr<const Options> values)
      : plugin(std::move(source)),
        options(std::move(values)),
        estimator(plugin.create<Estimator>(*options)),
        traits(plugin.guard("traits", [this] { return estimator->traits(); })) {}

  bool uses_censored() const { return (traits & kUsesCensoredValues) != 0; }
  bool uses_intervals() const { return (traits & kUsesIntervals) != 0; }
  bool maximizes_likelihood() const { return (traits & kMaximizesLikelihood) != 0; }
};

}  // namespace lacuna::loader
