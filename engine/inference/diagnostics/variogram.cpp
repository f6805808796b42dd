#include "engine/inference/diagnostics/variogram.hpp"

#include <algorithm>
#include <cmath>

namespace lacuna::engine {
namespace {

/// A field's fitted correlations among its levels of one axis. They are null if a parameter is unknown.
class FittedCorrelations {
 public:
  FittedCorrelations(const Axis& axis, const std::vector<Level>& levels, const FitResult& fit, const std::string& group)
      : size_(levels.size()), positions_(axis.levels()) {
    for (std::size_t k = 0; k < size_; ++k) positions_[levels[k]] = k;
    const AxisPositions positions(axis, levels);
    std::vector<double> theta;
    for (const loader::CovarianceParameter& wanted : axis.structure->parameters(positions.view())) {
      const auto found = std::ranges::find_if(fit.covariance_parameters, [&](const auto& known) {
        return known.term == axis.name && known.level == group && known.label == wanted.label;
      });
      if (found == fit.covariance_parameters.end() || std::isnan(found->estimate)) return;
      theta.push_back(found->estimate);
    }
    matrix_.resize(size_ * size_);
    axis.structure->fill(positions.view(), theta, matrix_);
  }

  double operator()(Level a, Level b) const {
    return matrix_.empty() ? kNull : matrix_[positions_[a] * size_ + positions_[b]];
  }

 private:
  std::size_t size_;
  std::vector<std::size_t> positions_;
  std::vector<double> matrix_;
};

class FieldPairs {
 public:
  FieldPairs(const Experiment& experiment, const FitResult& fit, Level group)
      : experiment_(experiment), field_(*experiment.field()), fit_(fit) {
    if (field_.by) group_ = field_.by->labels[group];
    const bool has_nugget = !experiment.errors.is_absent;
    for (const VarianceComponent& component : fit.variance_components) {
      if (component.term == (has_nugget ? field_.name : "residual") && component.level == group_)
        variance_ = component.variance;
      if (has_nugget && component.term == "residual") nugget_ = component.variance;
    }
    for (std::size_t row = 0; row < experiment.rows; ++row) {
      if (field_.group_of(row) == group) rows_.push_back(row);
    }
  }

  /// Distances are rounded to the usual step between neighbours, so that uneven coordinates share their lags.
  Variogram along(const Axis& axis, const Axis& within) const {
    constexpr std::size_t kMostLags = 15;
    constexpr std::size_t kFewestPairs = 5;
    Variogram variogram{axis.name, within.name};
    const std::vector<Level> levels = levels_of(axis);
    if (levels.size() < 2) return variogram;
    const FittedCorrelations correlation(axis, levels, fit_, group_);
    const double step = median_step(axis, levels);
    std::vector<std::size_t> rows = rows_;
    std::erase_if(rows, [&](std::size_t row) { return std::isnan(fit_.diagnostics.plot_residuals[row]); });
    std::ranges::sort(rows, {}, [&](std::size_t row) { return std::pair(within.codes[row], axis.codes[row]); });

    variogram.lags.resize(kMostLags);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (std::size_t j = i + 1; j < rows.size() && within.codes[rows[j]] == within.codes[rows[i]]; ++j) {
        const std::size_t a = rows[i];
        const std::size_t b = rows[j];
        const double distance = coordinate_of(axis, b) - coordinate_of(axis, a);
        const double steps = std::max(1.0, std::round(distance / step));
        if (steps > kMostLags) break;
        Variogram::Lag& lag = variogram.lags[static_cast<std::size_t>(steps) - 1];
        ++lag.pairs;
        lag.distance += distance;
        lag.sample += std::pow(departure(a) - departure(b), 2) / 2;
        lag.fitted += (nugget(a) + nugget(b)) / 2;
        if (variance_ != 0) lag.fitted += variance_ * (1 - correlation(axis.codes[a], axis.codes[b]));
      }
    }
    std::erase_if(variogram.lags, [](const Variogram::Lag& lag) { return lag.pairs < kFewestPairs; });
    for (Variogram::Lag& lag : variogram.lags) {
      for (double* sum : {&lag.distance, &lag.sample, &lag.fitted}) *sum /= static_cast<double>(lag.pairs);
    }
    return variogram;
  }

 private:
  std::vector<Level> levels_of(const Axis& axis) const {
    std::vector<Level> levels;
    levels.reserve(rows_.size());
    for (const std::size_t row : rows_) levels.push_back(axis.codes[row]);
    std::ranges::sort(levels);
    levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
    return levels;
  }

  static double median_step(const Axis& axis, const std::vector<Level>& levels) {
    if (axis.numbers.empty()) return 1;
    std::vector<double> steps(levels.size() - 1);
    for (std::size_t k = 0; k < steps.size(); ++k) steps[k] = axis.numbers[levels[k + 1]] - axis.numbers[levels[k]];
    std::ranges::sort(steps);
    return steps[(steps.size() - 1) / 2];
  }

  double nugget(std::size_t row) const {
    const Grouping* groups = experiment_.variance_groups();
    return groups != nullptr ? fit_.error_variances[groups->codes[row]].variance : nugget_;
  }

  /// Where the nugget is absent or 0, the fit's residuals already hold the trend.
  double departure(std::size_t row) const {
    return fit_.diagnostics.plot_residuals[row] + (nugget(row) == 0 ? 0 : fit_.diagnostics.plot_trend[row]);
  }

  const Experiment& experiment_;
  const VarianceTerm& field_;
  const FitResult& fit_;
  std::string group_;
  std::vector<std::size_t> rows_;
  double variance_ = kNull, nugget_ = 0;
};

}  // namespace

std::vector<Variogram> field_variograms(const Experiment& experiment, const FitResult& fit, Level group) {
  const VarianceTerm* field = experiment.field();
  if (field == nullptr || fit.diagnostics.plot_trend.empty() || fit.diagnostics.plot_residuals.empty()) return {};
  const FieldPairs pairs(experiment, fit, group);
  std::vector variograms{pairs.along(field->axes[1], field->axes[0]), pairs.along(field->axes[0], field->axes[1])};
  std::erase_if(variograms, [](const Variogram& variogram) { return variogram.lags.empty(); });
  return variograms;
}

}  // namespace lacuna::engine
