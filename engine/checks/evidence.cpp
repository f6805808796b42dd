#include "engine/checks/evidence.hpp"

namespace lacuna::engine {

std::vector<double> RowEvidence::arbitrary(std::size_t count) {
  std::vector<double> values(count);
  for (double& value : values) value = static_cast<double>(source_()) / static_cast<double>(std::minstd_rand::max());
  return values;
}

std::vector<double> RowEvidence::residuals_of(In values) {
  if (!solver_) solver_.reset(family.full().new_solver());
  std::vector<double> beta(family.full().coefficients());
  std::vector<double> residuals(values.size());
  solver_->least_squares(values, beta, residuals);
  return residuals;
}

bool RowEvidence::is_absorbed(const UsedGroups& groups) {
  if (groups.used > family.full().rank()) return false;
  const std::vector<double> effects = arbitrary(groups.counts.size());
  std::vector<double> values(rows.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = effects[groups.codes[i]];
  return math::largest_magnitude(residuals_of(values)) < kNothingLeft;
}

const Grouping* RowEvidence::variance_groups() const {
  if (experiment.variance_groups() != nullptr) return experiment.variance_groups();
  return experiment.time() && experiment.time()->has_own_variances() ? experiment.time() : nullptr;
}

void RowEvidence::refuse_groups(const UsedGroups& used, const char* fault,
                                const std::function<bool(std::size_t)>& fails) const {
  const Grouping& groups = *variance_groups();
  std::vector<std::string> labels;
  for (std::size_t g = 0; g < groups.levels(); ++g) {
    if (used.counts[g] > 0 && fails(g)) labels.push_back(in_quotes(groups.labels[g]));
  }
  if (labels.empty()) return;
  refuse(
      fmt::format("{} {} has {}, so its own variance cannot be estimated.\n{}", groups.name, list_some(labels), fault,
                  experiment.time() ? "Leave out that time, or use covariance: ar1. A baseline belongs in covariates."
                                    : "Leave out that group, use wider groups, or remove variances."),
      Fault::unanalysable);
}

std::string describe_row(const Experiment& experiment, const std::vector<std::size_t>& factors, std::size_t row) {
  std::vector<std::string> parts;
  for (const std::size_t f : factors) {
    const FactorColumn& factor = experiment.factors[f];
    parts.push_back(factor.name + " " + in_quotes(factor.labels[factor.codes[row]]));
  }
  return join(parts, ", ");
}

}  // namespace lacuna::engine
