#include "engine/fitting/variance/variance_model.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>
#include <map>

#include "engine/fitting/variance_estimates.hpp"

namespace lacuna::engine {
namespace {

/// The levels from a group's first to its last. One with a variance of its own needs a fitted row.
std::vector<Level> modelled_levels(const ModelFamily& family, const VarianceTerm& term, Level group, const Axis& axis,
                                   bool needs_rows) {
  std::vector<bool> is_used(axis.levels(), axis.codes.empty());
  const auto note = [&](std::size_t row) {
    if (term.group_of(row) == group) is_used[axis.codes[row]] = true;
  };
  for (std::size_t row = 0; row < axis.codes.size() && !needs_rows; ++row) note(row);
  if (needs_rows) std::for_each(family.rows().begin(), family.rows().end(), note);
  const auto end = static_cast<Level>(is_used.rend() - std::find(is_used.rbegin(), is_used.rend(), true));
  std::vector<Level> levels;
  for (Level level = 0; level < end; ++level) {
    if (is_used[level] || (!needs_rows && !levels.empty())) levels.push_back(level);
  }
  return levels;
}

std::vector<int> first_numbers(std::size_t count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// Calls `visit(position, other position)` for each entry of a pattern's inverse.
template <class Visit>
void for_each_pair(const VariancePart::Pattern& pattern, Visit visit) {
  for (std::size_t a = 0; a < pattern.positions.size(); ++a) {
    for (int e = pattern.precision.starts[a]; e < pattern.precision.starts[a + 1]; ++e)
      visit(pattern.positions[a], pattern.positions[pattern.precision.columns[e]]);
  }
}

}  // namespace

VarianceModel::VarianceModel(const ModelFamily& family)
    : family_(family), has_group_floor_(!has_separate_groups(family)) {
  for (const VarianceTerm& term : family.experiment().random) add_parts(term, false);
  random_parts_ = parts_.size();
  add_parts(family.experiment().errors, true);

  std::size_t effects = 0;
  for (VariancePart& part : parts_) part.first_effect = std::exchange(effects, effects + part.effects());
  effect_rows_ = linalg::sort_into_rows(effects, [&](auto add) {
    for (std::size_t term = 0; term < placements_.size(); ++term) {
      for (std::size_t i = 0; i < family.rows().size(); ++i)
        for_each_effect(term, family.rows()[i], [&](std::size_t effect, double value) { add(effect, i, value); });
    }
  });
  for (std::size_t p = 0; p < parts_.size(); ++p) {
    VariancePart& part = parts_[p];
    find_patterns(part, p >= random_parts_);
    part.first_kind = kinds_;
    std::size_t kinds = part.axes.size() == 1 ? 0 : 1;
    for (const VariancePart::Pattern& pattern : part.patterns)
      kinds = part.axes.size() == 1 ? kinds + pattern.precision.values.size() : kinds * pattern.precision.values.size();
    kinds_ += kinds;
  }
}

void VarianceModel::add_parts(const VarianceTerm& term, bool is_errors) {
  const std::size_t rows = family_.experiment().rows;
  Placement& place =
      placements_.emplace_back(Placement{&term, std::vector<int>(term.groups(), is_errors ? -1 : 0), {}});
  for (std::size_t i = 0; i < family_.rows().size() && is_errors; ++i)
    place.parts[term.group_of(family_.rows()[i])] = 0;
  for (Level group = 0; group < static_cast<Level>(term.groups()); ++group) {
    if (place.parts[group] < 0) continue;
    place.parts[group] = static_cast<int>(parts_.size());
    VariancePart& part = parts_.emplace_back(VariancePart{&term, group, {}, {}});
    part.first_parameter = parameters_.size();
    for (const Axis& axis : term.axes) {
      const bool is_scaled = !part.axes.empty();
      const AxisCovariance& added = part.axes.emplace_back(
          axis, modelled_levels(family_, term, group, axis, is_errors && axis.has_own_variances()), is_scaled,
          is_errors ? -HUGE_VAL : kLeastCorrelatedVariance);
      parameters_.insert(parameters_.end(), added.parameters().begin(), added.parameters().end());
    }
    if (term.axes.empty()) {
      const double floor = !is_errors                                ? kNoVariance
                           : family_.experiment().field() != nullptr ? kLeastCorrelatedVariance
                           : has_group_floor_                        ? 1e-10
                                                                     : kNoVariance;
      parameters_.push_back({{"variance", 1, floor, term.is_absent ? floor : HUGE_VAL}, true});
    }
    // A product's condition is that of both its factors, so neither may come as near to singular as it could alone.
    for (std::size_t i = part.first_parameter + 1; i < parameters_.size() && term.is_field(); ++i) {
      auto& [label, start, lower, upper] = static_cast<loader::CovarianceParameter&>(parameters_[i]);
      if (std::isfinite(upper - lower))
        std::tie(lower, upper) = std::pair(std::lerp(lower, start, 1e-3), std::lerp(upper, start, 2e-3));
    }
    part.parameters = parameters_.size() - part.first_parameter;
    parameter_parts_.resize(parameters_.size(), parts_.size() - 1);
  }

  const auto next_unit = [&](Level group) {
    return place.parts[group] < 0 ? kUnknownLevel : static_cast<Level>(parts_[place.parts[group]].units++);
  };
  place.units.resize(term.codes.empty() ? rows : term.levels());
  if (term.codes.empty()) {
    for (const std::uint32_t row : family_.rows()) place.units[row] = next_unit(term.group_of(row));
    return;
  }
  for (std::size_t row = 0; row < rows && term.by; ++row) place.units[term.codes[row]] = term.group_of(row);
  for (Level& unit : place.units) unit = next_unit(unit);
}

void VarianceModel::find_patterns(VariancePart& part, bool is_errors) const {
  if (!is_errors) {
    for (const AxisCovariance& axis : part.axes) {
      const std::vector<int> all = first_numbers(axis.size());
      part.patterns.push_back({all, first_numbers(part.units), axis.precision_pattern(all)});
    }
    return;
  }
  std::map<std::vector<int>, std::size_t> known;
  std::vector<int> positions;
  for (std::size_t unit = 0; unit < part.units && !part.axes.empty(); ++unit) {
    positions.clear();
    for (std::size_t a = 0; a < part.length(0); ++a) {
      if (row_of(part.first_effect + a * part.units + unit) >= 0) positions.push_back(static_cast<int>(a));
    }
    if (positions.empty()) continue;
    const auto [entry, is_new] = known.try_emplace(positions, part.patterns.size());
    if (is_new) part.patterns.push_back({positions, {}, part.axes[0].precision_pattern(positions)});
    part.patterns[entry->second].units.push_back(static_cast<int>(unit));
  }
}

int VarianceModel::row_of(std::size_t effect) const {
  const int start = effect_rows_.starts[effect];
  return start < effect_rows_.starts[effect + 1] ? effect_rows_.columns[start] : -1;
}

const VariancePart* VarianceModel::error_part(std::size_t table_row) const {
  const int part = placements_.back().parts[placements_.back().term->group_of(table_row)];
  return part < 0 ? nullptr : &parts_[part];
}

bool VarianceModel::is_sum_of_variances() const {
  return std::all_of(placements_.begin(), placements_.end(),
                     [](const Placement& place) { return place.term->axes.empty(); });
}

std::size_t VarianceModel::unit_of(std::size_t term, std::size_t table_row) const {
  const Placement& place = placements_[term];
  return place.units[place.term->codes.empty() ? table_row : place.term->codes[table_row]];
}

void VarianceModel::add_random_effects(std::size_t table_row, core::Functional& result) const {
  for (std::size_t term = 0; term + 1 < placements_.size(); ++term)
    for_each_effect(term, table_row, [&](std::size_t effect, double value) {
      result.entries.push_back({effect, value});
    });
}

std::vector<Link> VarianceModel::links(Span<const VariancePart> parts) const {
  std::vector<Link> links;
  for (const VariancePart& part : parts) {
    const auto end_at = [&](std::size_t position, std::size_t unit) {
      const std::size_t effect = part.first_effect + position * part.units + unit;
      return static_cast<std::uint32_t>(effect < random_effects() ? effect : row_of(effect));
    };
    auto kind = static_cast<std::uint32_t>(part.first_kind);
    const auto add = [&](std::size_t a, std::size_t b, const std::vector<int>& units) {
      for (const int unit : units) links.push_back({end_at(a, unit), end_at(b, unit), kind});
      ++kind;
    };
    if (part.axes.empty()) add(0, 0, first_numbers(part.units));
    for (std::size_t p = 0; p < part.patterns.size() && part.axes.size() == 1; ++p)
      for_each_pair(part.patterns[p], [&](int a, int b) { add(a, b, part.patterns[p].units); });
    if (part.axes.size() < 2) continue;
    for_each_pair(part.patterns[0], [&](int a, int b) {
      for_each_pair(part.patterns[1],
                    [&](int c, int d) { add(a * part.length(1) + c, b * part.length(1) + d, part.patterns[0].units); });
    });
  }
  return links;
}

void VarianceModel::start_errors(const VariancePart& part, In residuals, double share, Out theta) const {
  const auto size = static_cast<Index>(part.length(0));
  Matrix values = Matrix::Zero(part.units, size);
  Matrix is_seen = values;
  for (std::size_t e = 0; e < part.effects(); ++e) {
    const int row = row_of(part.first_effect + e);
    if (row < 0) continue;
    values(e % part.units, e / part.units) = residuals[row];
    is_seen(e % part.units, e / part.units) = 1;
  }
  const Matrix sums = share * linalg::cross(values, values);
  const Matrix counts = linalg::cross(is_seen, is_seen);
  theta[0] = sums.trace() / counts.trace();
  if (!part.axes.empty()) part.axes[0].start(theta[0], sums, counts, theta);
}

// The random terms share half of the residuals' variance, and the errors take the rest.
std::vector<double> VarianceModel::start(In residuals, std::size_t error_df) const {
  std::vector<double> theta(parameters());
  const auto terms = static_cast<double>(placements_.size() - 1);
  const double variance = math::dot(residuals, residuals) / static_cast<double>(error_df) / (2 * terms);
  for (const VariancePart& part : random_parts()) {
    std::size_t first = part.first_parameter;
    theta[first] = variance;
    for (const AxisCovariance& axis : part.axes) {
      axis.start(variance, {}, {}, Out(theta).slice(first, axis.parameters().size()));
      first += axis.parameters().size();
    }
  }
  const double share = (terms > 0 ? 0.5 : 1) * static_cast<double>(residuals.size()) / static_cast<double>(error_df);
  for (const VariancePart& part : error_parts())
    start_errors(part, residuals, share, Out(theta).slice(part.first_parameter, part.parameters));
  return theta;
}

ParameterBounds VarianceModel::bounds(In theta) const {
  const bool has_floor = has_group_floor_ && !has_correlated_errors() && error_parts().size() > 1;
  const double floor =
      has_floor ? kGroupFloor * *std::max_element(theta.begin() + random_parameters(), theta.end()) : 0;
  ParameterBounds result{std::vector<double>(parameters()), std::vector<double>(parameters())};
  for (std::size_t i = 0; i < parameters(); ++i) {
    result.lower[i] =
        has_floor && i >= random_parameters() ? std::max(floor, parameters_[i].lower) : parameters_[i].lower;
    result.upper[i] = parameters_[i].upper;
    // A field with no variance has no correlations to estimate.
    const std::size_t first = part_of(i).first_parameter;
    if (i > first && part_of(i).term->is_field() && theta[first] <= parameters_[first].lower)
      result.lower[i] = result.upper[i] = theta[i];
  }
  return result;
}

std::vector<Level> error_groups(const ModelFamily& family) {
  const VarianceTerm& errors = family.experiment().errors;
  std::vector<Level> numbers(errors.groups());
  for (const std::uint32_t row : family.rows()) numbers[errors.group_of(row)] = 1;
  std::exclusive_scan(numbers.begin(), numbers.end(), numbers.begin(), 0);
  std::vector<Level> of_row(family.rows().size());
  for (std::size_t i = 0; i < of_row.size(); ++i) of_row[i] = numbers[errors.group_of(family.rows()[i])];
  return of_row;
}

bool has_separate_groups(const ModelFamily& family) {
  const Experiment& experiment = family.experiment();
  if (!experiment.random.empty() || !experiment.errors.axes.empty()) return false;
  const Span<const Level> cells = family.full().cells();
  return !experiment.errors.by || (!cells.empty() && determines(cells, family.full().rank(), error_groups(family)));
}

}  // namespace lacuna::engine
