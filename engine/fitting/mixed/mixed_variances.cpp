// What a fit with several variances reports of them.
#include <cmath>
#include <lacuna/math/normal.hpp>

#include "engine/fitting/mixed/mixed_fit.hpp"

namespace lacuna::engine {
namespace {

/// Takes a unit's effects from the centred and scaled columns to the numbers as they were typed.
Matrix to_own_units(const VarianceTerm& term) {
  const auto size = static_cast<Index>(std::max<std::size_t>(term.columns.size(), 1));
  Matrix change = Matrix::Identity(size, size);
  for (std::size_t k = 0; k < term.columns.size(); ++k) {
    change(k, k) = 1 / term.columns[k].scale;
    change(0, k) -= term.columns[k].centre / term.columns[k].scale;
  }
  return change;
}

Matrix transformed(const Matrix& change, const Matrix& covariance) {
  return linalg::product(linalg::product(change, covariance), change.transpose());
}

double correlation(const Matrix& covariance, Index a, Index b) {
  return covariance(a, b) / std::sqrt(covariance(a, a) * covariance(b, b));
}

std::string group_label(const VariancePart& part) { return part.term->by ? part.term->by->labels[part.group] : ""; }

class VarianceReporter {
 public:
  /// θ times `unit`² is in the response's units, and an error's θ times `error_scale` is.
  VarianceReporter(const RestrictedLikelihood& likelihood, const SmallSample& inference, double unit,
                   double error_scale)
      : likelihood_(likelihood),
        inference_(inference),
        unit_(unit),
        error_scale_(error_scale),
        bounds_(model_.bounds(theta_)) {}

  /// `deviance_search` is null to leave out the deviances.
  void add_components(const RemlSearch* deviance_search) {
    for (const VariancePart& part : model_.random_parts()) {
      if (part.axes.size() == 1) {
        add_slopes(part, deviance_search);
        continue;
      }
      const std::size_t i = part.first_parameter;
      const double scale = std::pow(unit_ * to_own_units(*part.term)(0, 0), 2);
      const bool is_residual = part.term->is_field() && model_.parts().back().term->is_absent;
      VarianceEstimates::Component& component =
          add_component(is_residual ? "residual" : part.term->component_names()[0], i, scale);
      component.level = group_label(part);
      if (component.on_bound) component.variance = 0;
      if (part.term->is_field()) continue;  // its correlations vanish with it, so the likelihood ratio is not χ²
      // In a balanced layout tr(PVᵢ)/2Iᵢᵢ is the stratum's expected mean square over its replication.
      component.offset =
          scale * std::max(0.0, likelihood_.gradient().traces[i] / (2 * inference_.information()(i, i)) - theta_[i]);
      if (deviance_search != nullptr) component.deviance = deviance_without(i, *deviance_search);
    }
    const std::size_t last = theta_.size() - 1;
    if (last == 0 || last != model_.random_parameters() || bounds_.is_fixed(last)) return;
    VarianceEstimates::Component& residual = add_component("residual", last, error_scale_);
    if (variance_.is_field_residual()) residual.variance = 0;
  }

  void add_effects() {
    for (const VariancePart& part : model_.random_parts()) {
      if (part.term->is_field()) continue;
      const bool varies = !part.axes.empty() || theta_[part.first_parameter] > kNoVariance;
      const Matrix change = to_own_units(*part.term) * unit_;
      const std::vector<std::string> names = part.term->component_names();
      const Span<const int> columns = likelihood_.equations().model().effect_columns(part);
      core::Functional c;
      for (std::size_t e = 0; e < columns.size(); ++e) {
        const std::size_t unit = e % part.units;
        c.clear();
        for (Index k = 0; k < change.cols() && varies; ++k)
          c.entries.push_back({static_cast<std::size_t>(columns[k * part.units + unit]), change(e / part.units, k)});
        found.effects.push_back({names[e / part.units], part.term->labels[unit], c(likelihood_.solution().coefficients),
                                 std::sqrt(inverse_form(factor_, c, c))});
      }
      if (part.term->is_treatment && part.term->is_plain() && std::isnan(found.heritability))
        found.heritability = varies ? heritability(part) : 0;
    }
  }

  void add_error_variances() {
    const VarianceTerm& errors = *model_.parts().back().term;
    if (errors.axes.empty() && errors.by) {
      for (const std::string& label : errors.by->labels) found.error_variances.push_back({label, kNull, false, ""});
    }
    for (const VariancePart& part : model_.error_parts()) {
      const std::size_t i = part.first_parameter;
      if (!part.axes.empty()) {
        add_times(part);
      } else if (errors.by) {
        found.error_variances[part.group] = {group_label(part), error_scale_ * theta_[i],
                                             theta_[i] <= bounds_.lower[i] * (1 + 1e-6), ""};
      }
    }
  }

  /// A structure that has its own variances is told in full by the error variances and correlations.
  void add_structure_parameters() {
    for (const VariancePart& part : model_.parts()) {
      std::size_t next = part.first_parameter;
      for (const AxisCovariance& axis : part.axes) {
        for (const VarianceParameter& parameter : axis.parameters()) {
          const std::size_t i = next++;
          if (!part.term->columns.empty() || parameter.is_variance || axis.axis().structure->has(kHasVariances))
            continue;
          const bool is_known = !bounds_.is_fixed(i);
          found.structure_parameters.push_back({axis.axis().name, group_label(part), parameter.label,
                                                is_known ? theta_[i] : kNull, is_known ? se_of(i) : kNull,
                                                is_known && is_on_bound(i)});
        }
      }
    }
  }

  VarianceEstimates found;

 private:
  bool is_on_bound(std::size_t i) const { return theta_[i] <= bounds_.lower[i] || theta_[i] >= bounds_.upper[i]; }
  double se_of(std::size_t i) const { return std::sqrt(inference_.parameter_covariance()(i, i)); }

  VarianceEstimates::Component& add_component(const std::string& name, std::size_t i, double scale) {
    return found.components.emplace_back(
        VarianceEstimates::Component{name, scale * theta_[i], scale * se_of(i), 0, is_on_bound(i)});
  }

  void add_slopes(const VariancePart& part, const RemlSearch* deviance_search) {
    const Matrix change = to_own_units(*part.term) * unit_;
    const Matrix g = transformed(change, variance_.covariance(part));
    const std::vector<SparseRows> derivatives =
        part.axes[0].derivatives(In(theta_).slice(part.first_parameter, part.parameters));
    Matrix gradients = Matrix::Zero(g.rows(), theta_.size());
    bool is_singular = false;
    for (std::size_t i = 0; i < part.parameters; ++i) {
      gradients.col(part.first_parameter + i) =
          linalg::product(change, linalg::product(derivatives[i], change.transpose())).diagonal();
      is_singular = is_singular || is_on_bound(part.first_parameter + i);
    }
    if (is_singular) found.singular_terms.push_back(part.term->name);
    const std::vector<std::string> names = part.term->component_names();
    for (Index k = 0; k < g.rows(); ++k) {
      VarianceEstimates::Component& component = found.components.emplace_back();
      component = {names[k], g(k, k),
                   std::sqrt(linalg::quadratic_form(inference_.parameter_covariance(), gradients.row(k)))};
      for (Index other = k + 1; other < g.rows(); ++other)
        found.random_correlations.push_back({names[k], names[other], correlation(g, k, other)});
      if (part.term->columns[k].name.empty()) continue;
      component.on_bound = is_on_bound(part.first_parameter + k);
      if (component.on_bound) component.variance = 0;
      component.dropped = g.rows();
      if (deviance_search != nullptr) component.deviance = deviance_without(part.first_parameter + k, *deviance_search);
    }
  }

  void add_times(const VariancePart& part) {
    const Matrix sigma = variance_.covariance(part);
    const std::vector<std::string>& labels = part.term->axes[0].labels;
    for (Level first = 0; first < static_cast<Level>(labels.size()); ++first) {
      const int a = part.axes[0].position_of(first);
      found.error_variances.push_back(
          {labels[first], a < 0 ? kNull : error_scale_ * sigma(a, a), false, group_label(part)});
      for (Level second = first + 1; second < static_cast<Level>(labels.size()); ++second) {
        const int b = part.axes[0].position_of(second);
        found.correlations.push_back(
            {labels[first], labels[second], a < 0 || b < 0 ? kNull : correlation(sigma, a, b), group_label(part)});
      }
    }
  }

  double deviance_without(std::size_t parameter, RemlSearch search) const {
    constexpr double kUnderflow = 750;  // past this loss p is 0, so the exact maximum no longer matters
    if (is_on_bound(parameter)) return 0;
    std::vector<double> start = theta_;
    if (start.size() == model_.random_parameters() + 1 && !bounds_.is_fixed(start.size() - 1))
      start.back() += start[parameter] / 2;
    start[parameter] = bounds_.lower[parameter];
    search.first_held = parameter;
    search.ceiling = likelihood_.value() - kUnderflow;
    RestrictedLikelihood smaller = likelihood_;
    return maximize(smaller, start, search).has_converged ? std::max(0.0, 2 * (likelihood_.value() - smaller.value()))
                                                          : kNull;
  }

  // Cullis, Smith and Coombes (2006), over the levels that have data. The mean variance of a difference among q
  // predictions is 2(trK − 1'K1/q)/(q − 1).
  double heritability(const VariancePart& part) const {
    const int* starts = &model_.effect_rows().starts[part.first_effect];
    core::Functional ones;
    double trace = 0;
    for (std::size_t level = 0; level < part.units; ++level) {
      if (starts[level] == starts[level + 1]) continue;
      const auto column = static_cast<std::size_t>(likelihood_.equations().model().effect_columns(part)[level]);
      ones.entries.push_back({column, 1});
      trace += factor_.inverse_entry(column, column);
    }
    const auto q = static_cast<double>(ones.entries.size());
    return 1 - (trace - ones(solve_for(factor_, ones)) / q) / (q - 1) / theta_[part.first_parameter];
  }

  const RestrictedLikelihood& likelihood_;
  const SmallSample& inference_;
  const Variance& variance_ = likelihood_.variance();
  const VarianceModel& model_ = variance_.model();
  const std::vector<double>& theta_ = likelihood_.theta();
  const linalg::SparseFactor& factor_ = likelihood_.equations().factor();
  double unit_, error_scale_;
  ParameterBounds bounds_;
};

}  // namespace

VarianceEstimates MixedFit::variances(bool in_full) const {
  VarianceReporter reporter(*reml_, inference(), unit_, unit_ * unit_ / error_factor_ * law().moments().variance);
  VarianceEstimates& found = reporter.found;
  const RemlSearch without_one{.held = 1, .tolerance = 1e-9, .is_cold = !plan_->is_large};
  reporter.add_components(in_full && has_converged() ? &without_one : nullptr);
  if (!in_full) return std::move(found);
  reporter.add_effects();
  reporter.add_error_variances();
  reporter.add_structure_parameters();
  found.df_rule = plan_->rule;
  found.parameters = variance_model().parameters() - (experiment().errors.is_absent ? 1 : 0);
  if (method() == FitMethod::reml) {
    const auto df = static_cast<double>(y_.size() - family().full().rank());
    found.restricted_log_likelihood =
        reml_->value() + family().full().log_scaling() / 2 - df * (math::kLogRootTwoPi + std::log(unit_));
  }
  for (std::size_t row = 0; row < experiment().rows && experiment().field() != nullptr; ++row)
    found.field_effects.push_back(unit_ * field_effect(row));
  return std::move(found);
}

}  // namespace lacuna::engine
