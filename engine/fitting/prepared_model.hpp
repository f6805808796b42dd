#pragma once

#include <map>
#include <mutex>

#include "engine/fitting/fit.hpp"

namespace lacuna::engine {

/// What all fits of an experiment share, whatever their sample. Any thread may ask.
class PreparedModel {
 public:
  PreparedModel(const Experiment& experiment, DfMethod df);

  const Experiment& experiment() const { return experiment_; }
  DfMethod df() const { return df_; }
  /// The experiment with its random terms fixed.
  const Experiment& within() const;
  /// Whether the estimator's fits are those of least squares.
  bool is_least_squares(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& family) const;
  /// `is_censored` says whether the estimator is given censored values.
  FitMethod method(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& family, bool is_censored) const;
  /// Why a method cannot serve this model, and what to do; empty if it can.
  std::string objection_to(FitMethod method) const;
  /// c of the two-stage method: the mean square of the estimator's fitted values over its mean σ², in draws from the
  /// law on `rows`, a family of `within`. NaN if most draws fail.
  double error_factor(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& rows) const;

 private:
  const Experiment& experiment_;
  DfMethod df_;
  mutable std::recursive_mutex mutex_;
  mutable std::optional<Experiment> within_;
  mutable std::shared_ptr<const ModelFamily> complete_;
  mutable std::map<const loader::LoadedEstimator*, bool> least_squares_;
  mutable std::map<std::tuple<const loader::LoadedEstimator*, LawPointer, core::Rows>, double> factors_;
};

}  // namespace lacuna::engine
