#pragma once

#include <map>

#include "engine/fitting/censored/penalized_likelihood.hpp"
#include "engine/fitting/infinite_estimates.hpp"
#include "engine/fitting/simulation/sampler.hpp"

namespace lacuna::engine {

/// Compares a fit with smaller models, over every row that has a value or a bound.
class LikelihoodRatios final : public InfiniteEstimates {
 public:
  struct Supremum {
    double value, unit, sigma_power;
    double error_df;
    Variances variances;
  };

  LikelihoodRatios(std::shared_ptr<const ModelFamily> fitted, const TableSample& sample, const FitRecipe& recipe)
      : InfiniteEstimates(std::move(fitted), sample), law_(recipe.law), test_type_(recipe.test_type) {}
  void start(const TableSample& sample, Supremum supremum);

  std::size_t df(std::size_t term) const { return family().hypothesis(term, test_type_).df(); }
  /// F = (d/k)[exp(deviance/d) − 1], or for the plain likelihood χ²/k.
  TestResult test(std::size_t term) const;
  /// Gives a population the means and the σ of a term's null fit. Returns false if there is none.
  bool move_to_null(std::size_t term, Population& population) const;

 private:
  struct NullFit {
    NullFit(const MixedModel& full, const TermHypothesis& hypothesis, const LawPointer& law)
        : model(full, hypothesis), likelihood(model.model(), law, model.constraints()) {}
    NullModel model;
    PenalizedLikelihood likelihood;
  };

  const MixedModel& full() const { return full_ ? *full_ : full_.emplace(family(), family().full(), true); }
  bool prepare(PenalizedLikelihood& likelihood) const;
  /// Null if it does not converge.
  const PenalizedLikelihood* fit_null(std::size_t term) const;
  double deviance(const PenalizedLikelihood& null) const { return std::max(0.0, 2 * (supremum_.value - null.value())); }
  Profile profile(const core::Functional& c, double df) const override;

  LawPointer law_;
  int test_type_;
  TableSample sample_;
  Supremum supremum_{};
  // Built on first use. Each fit starts afresh.
  mutable std::optional<MixedModel> full_;
  mutable std::map<std::size_t, NullFit> nulls_;
};

}  // namespace lacuna::engine
