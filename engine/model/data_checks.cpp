#include "engine/model/data_checks.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>

#include "engine/model/error_checks.hpp"
#include "engine/model/layout_warnings.hpp"
#include "engine/model/unit_warnings.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

[[noreturn]] void refuse(const ResponseData& data, const std::string& why) {
  throw Error(Fault::unanalysable, data.table.file.name + ": " + why);
}

void warn_of_lost_levels(const ResponseData& data, const Remarks& remarks) {
  for (const FactorColumn& factor : data.experiment.factors) {
    std::vector<char> has_value(factor.labels.size());
    for (std::size_t row = 0; row < factor.codes.size(); ++row) {
      if (data.states[row] != State::missing) has_value[factor.codes[row]] = 1;
    }
    std::vector<std::string> lost;
    for (std::size_t level = 0; level < has_value.size(); ++level) {
      if (has_value[level] == 0) lost.push_back(in_quotes(factor.labels[level]));
    }
    if (lost.empty()) continue;
    remarks.warn("{} {} {} no value of {}, so nothing can be estimated for {}. Tests and means cover the other levels.",
                 factor.name, list_some(lost), lost.size() > 1 ? "have" : "has", data.name,
                 lost.size() > 1 ? "them" : "it");
  }
}

/// Groups a term's levels by which differences can be estimated.
void warn_if_disconnected(const ModelFamily& family, const Term& term, const Remarks& remarks) {
  constexpr std::size_t kMostGroups = 6;
  const Marginals& means = family.marginals(term.factors);
  std::vector<std::vector<std::size_t>> groups;
  core::Functional difference;
  for (std::size_t cell = 0; cell < means.own.size() && groups.size() <= kMostGroups; ++cell) {
    if (!means.own[cell].defined) continue;
    const auto group = std::find_if(groups.begin(), groups.end(), [&](const auto& members) {
      means.difference(cell, members[0], difference);
      return family.full().estimable(difference);
    });
    (group != groups.end() ? *group : groups.emplace_back()).push_back(cell);
  }
  if (groups.size() < 2) return;
  std::vector<std::string> described;
  for (const std::vector<std::size_t>& members : groups) {
    std::vector<std::string> labels;
    labels.reserve(members.size());
    for (const std::size_t cell : members) labels.push_back(family.experiment().cell_label(term.factors, cell));
    described.push_back("(" + list_some(labels, 4) + ")");
  }
  remarks.warn(
      "The design is not connected: levels of {} can be compared only within the groups {}{}. The test covers those "
      "comparisons, and "
      "what depends on the others is null.",
      term.name, join(described, ", "), groups.size() > kMostGroups ? " and others" : "");
}

/// Judges the largest residual by a fit without it, since a gross outlier inflates the σ of a fit with it.
void warn_of_outlier(const AnalysisSpec& spec, const ResponseData& data, const CheckedRows& checked, In residuals,
                     const Remarks& remarks) {
  const core::LinearModel& model = checked.family->full();
  const double largest = math::largest_magnitude(residuals);
  const auto position =
      std::find_if(residuals.begin(), residuals.end(), [&](double r) { return std::abs(r) == largest; }) -
      residuals.begin();
  const std::size_t row = checked.family->rows()[position];
  const auto df = static_cast<double>(model.rows() - model.rank() - 1);
  if (df < 3 || data.states[row] != State::observed) return;

  core::Functional x;
  model.row_functional(row, x);
  std::vector<double> solved(model.coefficients());
  x.add_to(solved);
  model.unweighted().solve(solved);
  const double own_ss = largest * largest / (1 - x(solved));
  const double f = own_ss / (std::max(checked.error_ss - own_ss, 1e-14 * checked.error_ss) / df);
  const bool assumes_normal = spec.distributions.size() == 1 && spec.distributions[0].estimated_shapes.empty() &&
                              spec.distributions[0].make_law()->is_normal();
  const bool is_unlikely = static_cast<double>(model.rows()) * math::f_tail(f, 1, df) < 1e-4;
  if (!is_unlikely || (!assumes_normal && f < 400)) return;
  remarks.warn(
      "{}: {:g} in column {} is an outlier, {} standard deviations from what the other values predict. Check it: it "
      "can dominate any fit "
      "that does not list it as weighted down.",
      data.place(row), data.transform.inverse(data.values[row] + data.centre), data.name,
      f > 1e6 ? "over 1000" : fmt::format("{:.0f}", std::sqrt(f)));
}

}  // namespace

CheckedRows check_rows(const AnalysisSpec& spec, const ResponseData& data, bool uses_censored, const Remarks& remarks) {
  const std::size_t uncensored = data.count(State::observed) + (uses_censored ? data.count(State::between) : 0);
  if (uncensored == 0)
    refuse(data,
           fmt::format("no value of {} is both present and uncensored.\nThere is nothing to estimate its size from.",
                       data.name));
  core::Rows rows;
  select_rows(data.experiment, data.states, uses_censored, rows);
  std::vector<double> y(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) y[i] = data.values[rows[i]];

  CheckedRows checked{std::make_shared<ModelFamily>(data.experiment, std::move(rows))};
  const core::LinearModel& model = checked.family->full();
  warn_of_lost_levels(data, remarks);
  check_error_structure(*checked.family, data.table.file.name);
  if (uncensored <= model.rank()) {
    refuse(data, fmt::format("no degrees of freedom are left for error: {} has {}, and the model has {}.\nAdd "
                             "replicates, or use a model with fewer terms.",
                             data.name, count_of(uncensored, data.is_censored() ? "uncensored value" : "value"),
                             count_of(model.rank(), "parameter")));
  }
  if (std::adjacent_find(y.begin(), y.end(), std::not_equal_to<>()) == y.end()) {
    refuse(data, fmt::format("{} is constant, so there is no variation to analyse.\nCheck that it is the right column.",
                             data.name));
  }
  const double spread = math::largest_magnitude(y);
  if (spread < 1e-120)
    refuse(data, fmt::format("the values of {} are too small to analyse.\nChange their units.", data.name));

  std::vector<double> beta(model.coefficients());
  std::vector<double> residuals(y.size());
  std::unique_ptr<Solver>(model.new_solver())->least_squares(y, beta, residuals);
  checked.error_ss = math::dot(residuals, residuals);
  const double rounding = 3e-16 * (std::abs(data.centre) + (spec.transform.gives_ratios() ? 1 : 0)) + 1e-14 * spread;
  if (math::largest_magnitude(residuals) <= rounding) {
    refuse(data, fmt::format("the model is a perfect fit to {}: every residual is 0, so there is no error to test "
                             "against.\nCheck that the rows are real "
                             "replicates, and not copies or computed values.",
                             data.name));
  }
  check_group_spreads(*checked.family, y, residuals, rounding, data.table.file.name);
  warn_of_larger_units(spec, data, remarks);
  warn_of_constant_covariates(data.experiment, checked.family->rows(), remarks);
  for (const Term& term : data.experiment.terms) {
    if (term.kind == TermKind::treatment && term.factors.size() == 1)
      warn_if_disconnected(*checked.family, term, remarks);
  }
  // Where variances differ, one σ would call the ordinary values of a wide group outliers.
  if (data.experiment.variance_groups || data.experiment.repeated) return checked;
  warn_of_outlier(spec, data, checked, residuals, remarks);
  return checked;
}

}  // namespace lacuna::engine
