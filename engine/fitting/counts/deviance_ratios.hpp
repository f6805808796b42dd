#pragma once

#include <map>

#include "engine/fitting/counts/working_model.hpp"
#include "engine/fitting/infinite_estimates.hpp"
#include "engine/fitting/mixed/restriction.hpp"

namespace lacuna::engine {

/// What a fit's working model holds fixed while smaller models are compared with it.
struct WorkingScale {
  std::vector<double> theta;
  double unit = 1, weight_scale = 1, inverse_shape = 0;
};

/// Σdᵢ/φᵢ + u'G⁻¹u, at the working model's η and these coefficients. The errors must be independent.
double penalized_deviance(const WorkingModel& working, const MixedEquations& equations, const Matrix& coefficients,
                          const WorkingScale& scale);

/// Compares a family's fit with smaller models, by the penalized deviance that they add at the fit's variances.
class DevianceRatios final : public InfiniteEstimates {
 public:
  DevianceRatios(std::shared_ptr<const ModelFamily> fitted, const TableSample& sample, int test_type)
      : InfiniteEstimates(std::move(fitted), sample), full_(family(), family().full(), true), test_type_(test_type) {}

  /// `least` is the fit's own penalized deviance. Returns false if the rows that it left out have a variance of their
  /// own.
  bool start(const TableSample& sample, WorkingScale scale, double least);

  std::size_t df(std::size_t term) const { return family().hypothesis(term, test_type_).df(); }
  /// What the term's hypothesis adds, over its df; NaN if that fit fails.
  double f(std::size_t term) const;
  /// The same, or nothing if the rows that are not among `kept` still add no deviance under the hypothesis.
  std::optional<double> f_if_felt(std::size_t term, const core::Rows& kept) const;
  /// For a term that others contain: what it takes off the deviance of the model without those, over its df. Nothing
  /// under type 3, or if the rows that are not among `kept` add no deviance to that model.
  std::optional<double> marginal_f_if_felt(std::size_t term, const core::Rows& kept) const;
  /// x'β for each row of the experiment under the term's hypothesis, or in the smaller model of its marginal F if
  /// it has one. It is empty if that fit fails.
  std::vector<double> null_predictors(std::size_t term, const core::Rows& kept) const;

 private:
  /// A model, with each of its constraints held at a target.
  class Smaller {
   public:
    Smaller(const MixedModel& model, const SparseRows* constraints)
        : working_(model.variance().family()), equations_(model), constraints_(constraints) {}

    /// The least penalized deviance, or NaN. A level of zeros drifts away until it adds nothing.
    double minimize(const TableSample& sample, const WorkingScale& scale, double target = 0);
    /// The coefficients of its first step, from the values themselves and without the constraints.
    Matrix first_step(const TableSample& sample, const WorkingScale& scale);
    const Matrix& coefficients() const { return coefficients_; }
    /// After `minimize`: whether the rows that are not among `kept` add any deviance.
    bool feels_others(const core::Rows& kept) const;

   private:
    /// Empty if the equations are singular.
    Matrix step(const WorkingScale& scale);
    double move_to(const Matrix& coefficients, const WorkingScale& scale);

    WorkingModel working_;
    MixedEquations equations_;
    const SparseRows* constraints_;
    Matrix coefficients_;
  };
  struct NullFit {
    NullFit(const MixedModel& full, const TermHypothesis& hypothesis)
        : model(full, hypothesis), fit(model.model(), model.constraints()) {}
    NullModel model;
    Smaller fit;
  };

  struct NestedFit {
    NestedFit(const ModelFamily& family, const Model& terms)
        : model(family, static_cast<const core::LinearModel&>(terms), true), fit(model, nullptr) {}
    MixedModel model;
    Smaller fit;
  };

  Profile profile(const core::Functional& c, double df) const override;
  NullFit& null_fit(std::size_t term) const;

  MixedModel full_;
  int test_type_;
  TableSample sample_;
  WorkingScale scale_;
  double least_ = 0;
  mutable std::map<std::size_t, NullFit> nulls_;  ///< built on first use. Each fit starts afresh.
  mutable std::map<const Model*, NestedFit> nested_;
};

}  // namespace lacuna::engine
