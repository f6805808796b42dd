// R is diagonal: θⱼ/wᵣ for row r of group j.
#include <algorithm>
#include <cmath>

#include "engine/fitting/mixed/covariance_part.hpp"

namespace lacuna::engine {
namespace {

/// Numbers the groups that have rows, in their own order.
std::vector<Level> group_parameters(const ModelFamily& family) {
  const std::optional<Grouping>& groups = family.experiment().variance_groups;
  if (!groups) return {0};
  std::vector<Level> parameters(groups->levels(), kUnknownLevel);
  for (const std::uint32_t row : family.rows()) parameters[groups->codes[row]] = 0;
  Level count = 0;
  for (Level& parameter : parameters) parameter = parameter == 0 ? count++ : kUnknownLevel;
  return parameters;
}

class IndependentErrors final : public ErrorPart {
 public:
  IndependentErrors(const ModelFamily& family, In row_weights)
      : groups_(family.experiment().variance_groups),
        parameters_(group_parameters(family)),
        row_weights_(row_weights),
        floor_(has_separate_groups(family) ? 0 : kGroupFloor) {
    derivatives_.resize(*std::max_element(parameters_.begin(), parameters_.end()) + 1);
    const std::vector<Level> of_row = error_groups(family);
    for (std::size_t i = 0; i < of_row.size(); ++i) {
      derivatives_[of_row[i]].left.add(i, 1);
      derivatives_[of_row[i]].left.end_row();
    }
  }

  Links links() const override {
    Links links;
    for (const Derivative& group : derivatives_) {
      for (const int column : group.left.columns) {
        const auto row = static_cast<std::uint32_t>(column);
        links.entries.push_back({row, row, row_weights_.empty() ? static_cast<std::uint32_t>(links.kinds) : row});
      }
      ++links.kinds;
    }
    if (!row_weights_.empty()) links.kinds = row_weights_.size();
    return links;
  }

  void start(In residuals, double share, Out theta) const override {
    for (std::size_t j = 0; j < theta.size(); ++j) {
      double total = 0;
      for (const int row : rows_of(j)) total += residuals[row] * residuals[row];
      theta[j] = share * total / static_cast<double>(rows_of(j).size());
    }
  }

  void lower_bounds(In theta, Out bounds) const override {
    const double largest = *std::max_element(theta.begin(), theta.end());
    const double least = floor_ > 0 ? 1e-10 : kNoVariance;
    std::fill(bounds.begin(), bounds.end(), theta.size() > 1 ? std::max(least, floor_ * largest) : least);
  }

  double enter(In theta, MixedEquations& equations) override {
    double total = 0;
    for (std::size_t j = 0; j < theta.size(); ++j) {
      total += static_cast<double>(rows_of(j).size()) * std::log(theta[j]);
      if (row_weights_.empty()) equations.weights()[j] = 1 / theta[j];
      for (std::size_t e = 0; e < rows_of(j).size() && !row_weights_.empty(); ++e) {
        const double weight = row_weights_[rows_of(j)[e]];
        equations.weights()[rows_of(j)[e]] = weight / theta[j];
        derivatives_[j].left.values[e] = 1 / std::sqrt(weight);
      }
    }
    return total;  // less the weights' part, which no θ changes
  }

  // Σ(1 − leverage)/θ.
  void traces(In theta, const MixedEquations& equations, Out result) const override {
    const auto leverage = [&](std::size_t kind) { return equations.weights()[kind] * equations.kind_traces()[kind]; };
    for (std::size_t j = 0; j < theta.size(); ++j) {
      double used = row_weights_.empty() ? leverage(j) : 0;
      for (std::size_t e = 0; e < rows_of(j).size() && !row_weights_.empty(); ++e) used += leverage(rows_of(j)[e]);
      result[j] = (static_cast<double>(rows_of(j).size()) - used) / theta[j];
    }
  }

  void condition(In theta, std::size_t table_row, ConditionalError& result) const override {
    result.mean.clear();
    result.variance = variance_of(theta, groups_ ? groups_->codes[table_row] : 0);
  }

  std::vector<double> variances(In theta) const override {
    std::vector<double> result(parameters_.size());
    for (std::size_t level = 0; level < result.size(); ++level) result[level] = variance_of(theta, level);
    return result;
  }

 private:
  const std::vector<int>& rows_of(std::size_t parameter) const { return derivatives_[parameter].left.columns; }
  double variance_of(In theta, std::size_t level) const {
    return parameters_[level] == kUnknownLevel ? kNull : theta[parameters_[level]];
  }

  const std::optional<Grouping>& groups_;
  std::vector<Level> parameters_;
  In row_weights_;
  double floor_;
};

}  // namespace

std::unique_ptr<ErrorPart> independent_errors(const ModelFamily& family, In row_weights) {
  return std::make_unique<IndependentErrors>(family, row_weights);
}

std::vector<Level> error_groups(const ModelFamily& family) {
  const std::optional<Grouping>& groups = family.experiment().variance_groups;
  const std::vector<Level> parameters = group_parameters(family);
  std::vector<Level> of_row(family.rows().size());
  for (std::size_t i = 0; i < of_row.size() && groups; ++i) of_row[i] = parameters[groups->codes[family.rows()[i]]];
  return of_row;
}

bool has_separate_groups(const ModelFamily& family) {
  const Experiment& experiment = family.experiment();
  if (!experiment.random.empty() || experiment.repeated) return false;
  const Span<const Level> cells = family.full().cells();
  return !experiment.variance_groups ||
         (!cells.empty() && determines(cells, family.full().rank(), error_groups(family)));
}

}  // namespace lacuna::engine
