#include "engine/fitting/censored/likelihood_ratios.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>

#include "engine/fitting/fit.hpp"

namespace lacuna::engine {

void LikelihoodRatios::start(const TableSample& sample, Supremum supremum) {
  sample_ = sample;
  supremum_ = std::move(supremum);
}

bool LikelihoodRatios::prepare(PenalizedLikelihood& likelihood) const {
  likelihood.set_sample(sample_);
  likelihood.set_scale(supremum_.unit, supremum_.sigma_power);
  likelihood.set_variances(supremum_.variances);
  return likelihood.start();
}

const PenalizedLikelihood* LikelihoodRatios::fit_null(std::size_t term) const {
  PenalizedLikelihood& likelihood =
      nulls_.try_emplace(term, full(), family().hypothesis(term, test_type_), law_).first->second.likelihood;
  return prepare(likelihood) && likelihood.maximize() ? &likelihood : nullptr;
}

TestResult LikelihoodRatios::test(std::size_t term) const {
  const auto k = static_cast<double>(df(term));
  const PenalizedLikelihood* null = k > 0 ? fit_null(term) : nullptr;
  if (null == nullptr) return {};
  if (supremum_.sigma_power == 0) return {deviance(*null) / k, math::chi_squared_tail(deviance(*null), k)};
  const double f = supremum_.error_df / k * std::expm1(deviance(*null) / supremum_.error_df);
  return {f, math::f_tail(f, k, supremum_.error_df)};
}

bool LikelihoodRatios::move_to_null(std::size_t term, Population& population) const {
  const PenalizedLikelihood* null = fit_null(term);
  if (null == nullptr) return false;
  const core::LinearModel& coding = null->model().fixed();
  population.sigma *= null->sigma();
  std::vector<double> beta = null->model().fixed_part(null->solution(), supremum_.unit);
  coding.add_constant(-population.sigma * law_->moments().mean, beta);
  population.means = row_means(coding, beta, population.sigma, sample_);
  return true;
}

InfiniteEstimates::Profile LikelihoodRatios::profile(const core::Functional& c, double df) const {
  const auto constraint = std::make_shared<SparseRows>(constraints_of(full(), {c}));
  const auto fit = std::make_shared<PenalizedLikelihood>(full(), law_, constraint.get());
  const auto p_at = [this, constraint, fit, df](double target) {
    if (!prepare(*fit) || !fit->maximize(target)) return kNull;
    return math::f_tail(supremum_.error_df / 2 * std::expm1(deviance(*fit) / supremum_.error_df), 2, df);
  };
  return {p_at, prepare(*fit) ? supremum_.unit * full().in_columns(c)(fit->solution()) : 0, supremum_.unit};
}

}  // namespace lacuna::engine
