#pragma once

#include "engine/analysis/response_data.hpp"
#include "engine/fitting/fitter.hpp"

namespace lacuna::engine {

/// A finished fit, and what the parts of its result are worked out from.
struct FitContext {
  const AnalysisSpec& spec;
  const RunOptions& options;
  const ResponseData& data;
  const Remarks& remarks;
  Fitter& fitter;
  std::string name;  ///< of the fit, for messages
  bool shape_is_estimated = false;

  const Experiment& experiment() const { return data.experiment; }
  const ModelFamily& family() const { return fitter.family(); }
  const core::LinearModel& model() const { return fitter.family().full(); }
  const FitRecipe& recipe() const { return fitter.prepared().recipe(); }
  const loader::GuardedLaw& law() const { return *recipe().law; }
  double sigma() const { return fitter.result().sigma; }
  std::size_t df() const { return fitter.sample().error_df; }
  double confidence() const { return spec.inference.confidence; }
  double values_per_parameter() const {
    return static_cast<double>(fitter.sample().uncensored) / static_cast<double>(model().rank());
  }

  /// How many times more values than usual a likelihood needs before its approximations hold. A law with a sharp edge
  /// gets its information from the few values near it. This is 1 for `lts`, and for `skew-normal` up to |λ| = 6.
  double sharpness() const {
    const double half_efficiency = law().fisher_information() * law().moments().variance / 2;
    return half_efficiency > 1.001 ? half_efficiency * half_efficiency : 1;
  }
};

}  // namespace lacuna::engine
