#include "engine/inference/environments/trial_table.hpp"

#include <cmath>
#include <map>

namespace lacuna::engine {
namespace {

/// Puts the fit's estimate in the place of each lost value.
std::vector<double> with_lost_plots(const FitContext& context, std::vector<double> values) {
  core::Rows lost;
  for (std::uint32_t row = 0; row < values.size(); ++row) {
    if (context.data.states[row] == State::missing) lost.push_back(row);
  }
  const std::vector<Prediction> predictions = context.fit().predict(lost, nullptr);
  for (std::size_t k = 0; k < lost.size(); ++k) values[lost[k]] = predictions[k].estimate;
  return values;
}

/// What a fit adds for each entry in each environment: its fixed effect, and its predicted effects overall, at that
/// site, in that year and in that environment. Those of a combination that has no plot are 0.
Matrix entry_effects(const FitContext& context, const TrialTable& table, const std::vector<RandomEffect>& effects) {
  const Experiment& experiment = context.experiment();
  const std::size_t entry = table.roles.entry;
  Matrix sums =
      Matrix::Zero(static_cast<linalg::Index>(table.entries), static_cast<linalg::Index>(table.places.size()));
  if (experiment.treatment() < experiment.terms.size()) {
    const Marginals& means = context.family().marginals({entry});
    for (linalg::Index i = 0; i < sums.rows(); ++i)
      sums.row(i).setConstant(means.own[i].defined ? means.own[i](context.fit().expected()) : kNull);
  }
  for (const VarianceTerm& term : experiment.random) {
    std::vector<std::size_t> others = term.factors;
    if (std::erase(others, entry) == 0 || !std::ranges::includes(table.roles.place, others)) continue;
    std::vector<double> of_level;
    for (const RandomEffect& effect : effects) {
      if (effect.term == term.name) of_level.push_back(effect.estimate);
    }
    // A slope's effect depends on a number that an empty cell does not have.
    if (!term.axes.empty() || !term.columns.empty() || of_level.size() != term.levels()) return sums * kNull;
    const std::vector<Level> groups = experiment.combine(others).codes;
    std::map<std::pair<Level, Level>, double> of_pair;
    for (std::size_t row = 0; row < experiment.rows; ++row)
      of_pair[{experiment.factors[entry].codes[row], groups[row]}] = of_level[term.codes[row]];
    for (Level i = 0; i < sums.rows(); ++i) {
      for (Level j = 0; j < sums.cols(); ++j) {
        const auto found = of_pair.find({i, groups[table.places.examples[j]]});
        if (found != of_pair.end()) sums(i, j) += found->second;
      }
    }
  }
  return sums;
}

/// Whether the fixed terms can compare an entry with another.
bool can_compare_entries(const FitContext& context, std::size_t factor, Level first, Level second) {
  if (context.experiment().treatment() == context.experiment().terms.size()) return true;
  core::Functional difference;
  context.family().marginals({factor}).difference(first, second, difference);
  return context.model().estimable(difference);
}

}  // namespace

TrialTable::TrialTable(const FitContext& context, EnvironmentRoles factors)
    : roles(std::move(factors)),
      places(context.experiment().combine(roles.place)),
      entries(context.experiment().factors[roles.entry].labels.size()) {
  const Experiment& experiment = context.experiment();
  std::vector<std::size_t> both = roles.place;
  both.insert(both.begin(), roles.entry);
  const Combinations cells = experiment.combine(both);
  const std::vector<double> values = with_lost_plots(context, context.data.values);
  struct Sums {
    double total = 0, plots = 0;
    std::size_t values = 0;
  };
  std::vector<Sums> sums(cells.size());
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row])) continue;
    Sums& cell = sums[cells.codes[row]];
    cell.total += values[row];
    ++cell.plots;
    cell.values += static_cast<std::size_t>(context.data.states[row] != State::missing);
  }
  for (std::size_t cell = 0; cell < sums.size(); ++cell) {
    if (sums[cell].plots == 0) continue;
    entry.push_back(experiment.factors[roles.entry].codes[cells.examples[cell]]);
    place.push_back(places.codes[cells.examples[cell]]);
    mean.push_back(sums[cell].total / sums[cell].plots);
    count.push_back(sums[cell].values);
  }
}

// An empty cell is the entry's effects on an average plot of that environment, whatever blocks and covariates it has.
Matrix TrialTable::completed(const FitContext& context, const std::vector<RandomEffect>& effects) const {
  Matrix table(entries, places.size());
  if (mean.size() < entries * places.size()) {
    table = entry_effects(context, *this, effects);
    const std::vector<Level>& entry_of = context.experiment().factors[roles.entry].codes;
    std::vector<double> fitted(entry_of.size(), kNull);
    const std::vector<double> own = context.fit().fitted_values();
    for (std::size_t k = 0; k < own.size(); ++k) fitted[context.family().rows()[k]] = own[k];
    fitted = with_lost_plots(context, std::move(fitted));
    std::vector<double> totals(places.size());
    std::vector<double> plots(places.size());
    std::vector<Level> grown(places.size());
    for (std::size_t row = 0; row < fitted.size(); ++row) {
      const Level j = places.codes[row];
      const double rest = fitted[row] - table(entry_of[row], j);
      if (std::isnan(rest)) continue;
      totals[j] += rest;
      ++plots[j];
      grown[j] = entry_of[row];
    }
    for (Level i = 0; i < table.rows(); ++i) {
      for (Level j = 0; j < table.cols(); ++j) {
        const bool is_known = plots[j] > 0 && can_compare_entries(context, roles.entry, i, grown[j]);
        table(i, j) += is_known ? totals[j] / plots[j] : kNull;
      }
    }
  }
  for (std::size_t cell = 0; cell < mean.size(); ++cell) table(entry[cell], place[cell]) = mean[cell];
  return table;
}

}  // namespace lacuna::engine
