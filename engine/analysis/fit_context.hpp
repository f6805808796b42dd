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
};

}  // namespace lacuna::engine
