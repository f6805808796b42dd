#include "engine/fitting/censored/likelihood_ratios.hpp"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <lacuna/math/f_test.hpp>

#include "engine/fitting/fit.hpp"

namespace lacuna::engine {

LikelihoodRatios::LikelihoodRatios(const std::shared_ptr<const ModelFamily>& fitted, const TableSample& sample,
                                   const FitRecipe& recipe)
    : family_(fitted), law_(recipe.law), test_type_(recipe.test_type) {
  if (covers(sample)) return;
  core::Rows rows;
  for (std::uint32_t row = 0; row < sample.states.size(); ++row) {
    if (sample.states[row] != State::missing) rows.push_back(row);
  }
  family_ = std::make_shared<ModelFamily>(fitted->experiment(), std::move(rows));
}

bool LikelihoodRatios::covers(const TableSample& sample) const {
  const core::Rows& rows = family_->rows();
  return rows.size() == count_present(sample) && std::none_of(rows.begin(), rows.end(), [&](std::uint32_t row) {
           return sample.states[row] == State::missing;
         });
}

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
      nulls_.try_emplace(term, full(), family_->hypothesis(term, test_type_), law_).first->second.likelihood;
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

double LikelihoodRatios::p_at(PenalizedLikelihood& constrained, double target, double df) const {
  if (!prepare(constrained) || !constrained.maximize(target)) return kNull;
  return math::f_tail(supremum_.error_df / 2 * std::expm1(deviance(constrained) / supremum_.error_df), 2, df);
}

double LikelihoodRatios::one_sided_p(const core::Functional& c, double df) const {
  const SparseRows constraint = constraints_of(full(), {c});
  PenalizedLikelihood constrained(full(), law_, &constraint);
  return p_at(constrained, 0, df);
}

double LikelihoodRatios::limit(const core::Functional& c, double direction, double alpha, double df) const {
  const SparseRows constraint = constraints_of(full(), {c});
  PenalizedLikelihood constrained(full(), law_, &constraint);
  if (!prepare(constrained)) return kNull;
  bool has_failed = false;
  // Rises from below 0 to above it, as the target moves towards the infinite estimate.
  const auto excess = [&](double x) {
    const double p = p_at(constrained, direction * x, df);
    has_failed = has_failed || std::isnan(p);
    return has_failed ? 0 : std::log(std::max(p, 1e-300) / alpha);
  };
  double near = direction * supremum_.unit * full().in_columns(c)(constrained.solution());
  double at_near = excess(near);
  const double toward = at_near < 0 ? 1 : -1;
  for (int doublings = 0; doublings < 30 && !has_failed; ++doublings) {
    const double far = near + toward * std::ldexp(supremum_.unit, doublings);
    const double at_far = excess(far);
    if (at_far * at_near > 0) {
      near = far;
      at_near = at_far;
      continue;
    }
    std::uintmax_t iterations = 40;
    const auto [left, right] = boost::math::tools::toms748_solve(
        excess, std::min(near, far), std::max(near, far), std::min(at_near, at_far), std::max(at_near, at_far),
        [&](double a, double b) { return std::abs(a - b) < 1e-7 * supremum_.unit; }, iterations);
    return has_failed ? kNull : direction * (left + right) / 2;
  }
  return kNull;
}

}  // namespace lacuna::engine
