#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/fitting/fitter.hpp"
#include "engine/model/plots/response_data.hpp"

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

  /// A law with a sharp edge gets its information from the few values near it, so a likelihood's approximations fail
  /// even in large samples. That is `skew-normal` past |λ| = 6, and never `lts`, whose I·Var is at most 2.
  bool has_sharp_law() const { return law().fisher_information() * law().moments().variance > 2.001; }
};

}  // namespace lacuna::engine
