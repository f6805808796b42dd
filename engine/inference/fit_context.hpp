#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/inference/resampling/draws.hpp"
#include "engine/model/questions.hpp"
#include "engine/model/response.hpp"
#include "engine/support/remarks.hpp"

namespace lacuna::engine {

/// What is wanted of a fit beyond its tests and means.
struct Extras {
  bool diagnostics = false, model_values = false;
  bool stochastic_imputation = false;
  std::optional<std::vector<double>> noise;  ///< for each missing value, in place of random noise
  Mention noise_source;
};

/// A finished fit, and what the parts of its result are worked out from.
struct FitContext {
  const Response& data;
  const Questions& questions;
  const Extras& extras;
  const Trial& trial;
  const Remarks& remarks;
  std::string name;  ///< of the fit, for messages

  const Fit& fit() const { return trial.fit; }
  const Experiment& experiment() const { return data.experiment; }
  const ModelFamily& family() const { return trial.fit.family(); }
  const core::LinearModel& model() const { return family().full(); }
  const loader::GuardedLaw& law() const { return trial.fit.law(); }
  double sigma() const { return trial.fit.sigma(); }
  double confidence() const { return trial.settings.confidence; }

  /// An estimate and its limits on the user's scale; nothing without a transform.
  std::optional<Interval> back_transformed(const Interval& analysed, double corrected = kNull) const {
    if (data.transform.is_identity()) return std::nullopt;
    const Transform& transform = data.transform;
    return Interval{transform.inverse(corrected == corrected ? corrected : analysed.estimate), kNull,
                    transform.inverse(analysed.lower), transform.inverse(analysed.upper)};
  }
};

}  // namespace lacuna::engine
