// The normal model that stands for a family near a linear predictor η (Wolfinger and O'Connell 1993). With the mean m,
//   y* = η + (y − m)/m′      w = m′²/v(m)      R = φ·diag(1/w),      where m′ = dm/dη.
#pragma once

#include "engine/model/censoring.hpp"
#include "engine/model/model_family.hpp"

namespace lacuna::engine {

/// A sample's values at a model's rows, and their working model.
class WorkingModel {
 public:
  explicit WorkingModel(const ModelFamily& models) : family_(*models.experiment().family), rows_(models.rows()) {}

  /// Puts η near the values. The sample must outlive the fit.
  void start(const TableSample& sample, double inverse_shape);
  /// Sets `response` to y*/unit and `weights` to w·weight_scale, at η.
  void linearize(double unit, double weight_scale);

  Expectation expectation(std::size_t i) const {
    return family_.expectation(eta[i], sample_.sizes[rows_[i]], inverse_shape);
  }
  double value(std::size_t i) const { return sample_.values[rows_[i]]; }
  double deviance(std::size_t i) const { return family_.deviance(value(i), expectation(i)); }
  /// The 1/k that makes Pearson's χ² so many times what it is now; 0 if even that leaves it smaller.
  double inverse_shape_for(double ratio) const;

  std::vector<double> eta, response, weights;
  double inverse_shape = 0;
  bool has_floored_weights = false;  ///< some mean has all but reached an end of its range

 private:
  const loader::GuardedFamily& family_;
  const core::Rows& rows_;
  TableSample sample_;
};

}  // namespace lacuna::engine
