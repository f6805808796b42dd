#pragma once

#include <map>

#include "engine/fitting/censored/penalized_likelihood.hpp"
#include "engine/fitting/simulation/sampler.hpp"

namespace lacuna::engine {

/// Compares a fit with smaller models over every row that has a value or a bound. A level that is wholly censored adds
/// nothing to the fit's supremum, but a null model must account for it.
class LikelihoodRatios {
 public:
  struct Supremum {
    double value, unit, sigma_power;
    double error_df;
    Variances variances;
  };

  /// `fitted` has the rows that the fit kept.
  LikelihoodRatios(const std::shared_ptr<const ModelFamily>& fitted, const TableSample& sample,
                   const FitRecipe& recipe);
  /// Whether a sample has the holes of the one that this was made for.
  bool covers(const TableSample& sample) const;
  void start(const TableSample& sample, Supremum supremum);

  /// Over every row.
  const ModelFamily& family() const { return *family_; }
  std::size_t df(std::size_t term) const { return family_->hypothesis(term, test_type_).df(); }
  /// F = (d/k)[exp(deviance/d) − 1], or for the plain likelihood χ²/k.
  TestResult test(std::size_t term) const;
  /// Gives a population the means and the σ of a term's null fit. Returns false if there is none.
  bool move_to_null(std::size_t term, Population& population) const;

  // These are for a function of `family`'s coefficients whose estimate is infinite, with the sign of `direction`. The
  // likelihood ratio is then the chance of the censoring that was seen, so it is the p-value as it stands: χ² on 2 df.
  double one_sided_p(const core::Functional& c, double df) const;
  /// The finite end of its interval.
  double limit(const core::Functional& c, double direction, double alpha, double df) const;

 private:
  struct NullFit {
    NullFit(const MixedModel& full, const TermHypothesis& hypothesis, const LawPointer& law)
        : model(full, hypothesis), likelihood(model.model(), law, model.constraints()) {}
    NullModel model;
    PenalizedLikelihood likelihood;
  };

  const MixedModel& full() const { return full_ ? *full_ : full_.emplace(*family_, family_->full(), true); }
  bool prepare(PenalizedLikelihood& likelihood) const;
  /// Null if it does not converge.
  const PenalizedLikelihood* fit_null(std::size_t term) const;
  double deviance(const PenalizedLikelihood& null) const { return std::max(0.0, 2 * (supremum_.value - null.value())); }
  double p_at(PenalizedLikelihood& constrained, double target, double df) const;

  std::shared_ptr<const ModelFamily> family_;
  LawPointer law_;
  int test_type_;
  TableSample sample_;
  Supremum supremum_{};
  // Built on first use. Each fit starts afresh.
  mutable std::optional<MixedModel> full_;
  mutable std::map<std::size_t, NullFit> nulls_;
};

}  // namespace lacuna::engine
