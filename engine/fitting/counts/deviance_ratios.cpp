#include "engine/fitting/counts/deviance_ratios.hpp"

#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>

#include "engine/fitting/fit.hpp"

namespace lacuna::engine {

double penalized_deviance(const WorkingModel& working, const MixedEquations& equations, const Matrix& coefficients,
                          const WorkingScale& scale) {
  const core::Rows& rows = equations.model().variance().family().rows();
  double total = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    total += working.deviance(i) / equations.variance().error_variance(rows[i]);
  return total * scale.weight_scale / (scale.unit * scale.unit) +
         math::dot(coefficients, equations.penalty(coefficients));
}

Matrix DevianceRatios::Smaller::step(const WorkingScale& scale) {
  working_.linearize(scale.unit, scale.weight_scale);
  if (!equations_.set(scale.theta, working_.weights)) return {};
  return equations_.solve(linalg::column(working_.response)).coefficients;
}

Matrix DevianceRatios::Smaller::first_step(const TableSample& sample, const WorkingScale& scale) {
  working_.start(sample, scale.inverse_shape);
  return step(scale);
}

double DevianceRatios::Smaller::move_to(const Matrix& coefficients, const WorkingScale& scale) {
  const Matrix fitted = linalg::product(equations_.model().design(), coefficients);
  for (std::size_t i = 0; i < working_.eta.size(); ++i) working_.eta[i] = scale.unit * fitted(i);
  return penalized_deviance(working_, equations_, coefficients, scale);
}

double DevianceRatios::Smaller::minimize(const TableSample& sample, const WorkingScale& scale, double target) {
  constexpr int kMostSteps = 300;
  constexpr int kMostHalvings = 50;
  double least = HUGE_VAL;
  Matrix next = first_step(sample, scale);
  for (int steps = 0; steps < kMostSteps && next.size() > 0; ++steps, next = step(scale)) {
    if (constraints_ != nullptr) Restriction(equations_, *constraints_).project(next, target / scale.unit);
    const double slack = 1e-10 * (1 + least);
    double value = move_to(next, scale);
    for (int halvings = 0; halvings < kMostHalvings && steps > 0 && !(value <= least + slack); ++halvings)
      value = move_to(next = (next + coefficients_) / 2, scale);
    if (!std::isfinite(value)) break;
    coefficients_ = next;
    if (steps > 0 && value >= least - slack) return std::min(value, least);
    least = value;
  }
  return kNull;
}

bool DevianceRatios::start(const TableSample& sample, WorkingScale scale, double least) {
  sample_ = sample;
  scale_ = std::move(scale);
  least_ = least;
  return scale_.theta.size() == full_.variance().parameters();
}

DevianceRatios::NullFit& DevianceRatios::null_fit(std::size_t term) const {
  return nulls_.try_emplace(term, full_, family().hypothesis(term, test_type_)).first->second;
}

double DevianceRatios::f(std::size_t term) const {
  if (df(term) == 0) return kNull;
  const double added = null_fit(term).fit.minimize(sample_, scale_) - least_;
  return (added < 1e-9 ? 0 : added) / static_cast<double>(df(term));
}

bool DevianceRatios::Smaller::feels_others(const core::Rows& kept) const {
  constexpr double kNoDeviance = 1e-4;
  const core::Rows& rows = equations_.model().variance().family().rows();
  double total = 0;
  for (std::size_t i = 0; i < rows.size(); ++i)
    total += std::ranges::binary_search(kept, rows[i]) ? 0 : working_.deviance(i);
  return total > kNoDeviance;
}

std::optional<double> DevianceRatios::f_if_felt(std::size_t term, const core::Rows& kept) const {
  const double found = f(term);
  return null_fit(term).fit.feels_others(kept) ? std::optional(found) : std::nullopt;
}

std::optional<double> DevianceRatios::marginal_f_if_felt(std::size_t term, const core::Rows& kept) const {
  const TermHypothesis& hypothesis = family().hypothesis(term, test_type_);
  if (test_type_ == 3 || hypothesis.df() == 0 || hypothesis.drops_term()) return std::nullopt;
  const auto fit_of = [&](const Model& terms) -> Smaller& {
    return nested_.try_emplace(&terms, family(), terms).first->second.fit;
  };
  const double larger = fit_of(hypothesis.larger()).minimize(sample_, scale_);
  if (std::isnan(larger) || !fit_of(hypothesis.larger()).feels_others(kept)) return std::nullopt;
  const double added = fit_of(hypothesis.smaller()).minimize(sample_, scale_) - larger;
  return (added < 1e-9 ? 0 : added) / static_cast<double>(hypothesis.df());
}

std::vector<double> DevianceRatios::null_predictors(std::size_t term, const core::Rows& kept) const {
  const auto predictors = [&](const MixedModel& model, const Smaller& fit) {
    return row_means(model.fixed(), model.fixed_part(fit.coefficients(), scale_.unit), 1, sample_);
  };
  if (kept.size() < family().rows().size() && marginal_f_if_felt(term, kept) >= 0) {
    const NestedFit& smaller = nested_.at(&family().hypothesis(term, test_type_).smaller());
    return predictors(smaller.model, smaller.fit);
  }
  NullFit& null = null_fit(term);
  if (std::isnan(null.fit.minimize(sample_, scale_))) return {};
  return predictors(null.model.model(), null.fit);
}

InfiniteEstimates::Profile DevianceRatios::profile(const core::Functional& c, double df) const {
  const auto constraint = std::make_shared<SparseRows>(constraints_of(full_, {c}));
  const auto fit = std::make_shared<Smaller>(full_, constraint.get());
  const Matrix first = fit->first_step(sample_, scale_);
  const auto p_at = [this, constraint, fit, df](double target) {
    const double added = fit->minimize(sample_, scale_, target) - least_;
    return math::f_tail(added < 0 ? 0 : added / 2, 2, df);
  };
  return {p_at, first.size() > 0 ? scale_.unit * full_.in_columns(c)(first) : 0, 0.5};
}

}  // namespace lacuna::engine
