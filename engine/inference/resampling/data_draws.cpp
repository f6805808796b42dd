#include "engine/inference/resampling/data_draws.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>
#include <map>

namespace lacuna::engine {
namespace {

core::Rows rows_with_values(const TableSample& sample) {
  core::Rows rows;
  for (std::uint32_t row = 0; row < sample.states.size(); ++row) {
    if (sample.states[row] != State::missing) rows.push_back(row);
  }
  return rows;
}

/// By their codes; all together if there are none.
std::vector<core::Rows> split_rows(const core::Rows& rows, Span<const Level> codes) {
  std::vector<core::Rows> groups(codes.empty() ? 1 : *std::max_element(codes.begin(), codes.end()) + 1);
  for (const std::uint32_t row : rows) groups[codes.empty() ? 0 : codes[row]].push_back(row);
  return groups;
}

/// The rows of each block, if the model is one treatment term in one set of blocks or none. Otherwise it is empty.
std::vector<core::Rows> blocks_to_permute(const Trial& trial) {
  const Experiment& experiment = trial.fit.experiment();
  const std::vector<Term>& terms = experiment.terms;
  const auto is_factor = [](const Term& term) { return term.data.is_factor(); };
  if (terms.size() + experiment.random.size() > 2 || experiment.treatment() + 1 != terms.size() ||
      !std::ranges::all_of(terms, is_factor))
    return {};
  Span<const Level> codes = terms.size() == 2 ? terms[0].data.codes : Span<const Level>();
  for (const VarianceTerm& term : experiment.random) {
    // Treatments that are constant within its levels were given to those, and not to the rows.
    if (!term.is_plain() || determines(term.codes, term.levels(), terms.back().data.codes)) return {};
    codes = term.codes;
  }
  return split_rows(rows_with_values(trial.sample), codes);
}

/// A value below one limit could not have been seen under another, so such rows cannot change places.
bool has_one_limit(const TableSample& sample, const core::Rows& rows) {
  for (const State side : {State::below, State::above}) {
    const auto first = std::ranges::find(rows, side, [&](auto row) { return sample.states[row]; });
    if (first == rows.end()) continue;
    const double limit = sample.values[*first];
    const auto differs = [&](std::uint32_t row) {
      const double past = static_cast<int>(side) * (sample.values[row] - limit);
      return sample.states[row] == side ? past != 0 : sample.states[row] == State::observed && past > 0;
    };
    if (std::ranges::any_of(rows, differs)) return false;
  }
  return true;
}

/// Whether the treatments can be arranged within the blocks in 200 ways, which a test at 5% needs.
bool has_enough_arrangements(const std::vector<core::Rows>& blocks, Span<const Level> treatments) {
  constexpr double kEnough = 199.5;
  double arrangements = 1;
  for (const core::Rows& rows : blocks) {
    std::map<Level, double> counts;
    for (std::size_t k = 0; k < rows.size() && arrangements < kEnough; ++k)
      arrangements *= static_cast<double>(k + 1) / ++counts[treatments[rows[k]]];
  }
  return arrangements >= kEnough;
}

/// Least squares spreads a wild value over its block's residuals. Kept in that block, they fall to its effect again,
/// so residuals move within the finest blocks that leave the term enough arrangements.
void keep_within_blocks(const Experiment& experiment, const Term& tested, Shuffle& shuffle) {
  const core::Rows rows = shuffle.groups[0];
  for (const Term& term : experiment.terms) {
    if (term.kind != TermKind::nuisance || !term.data.is_factor() || !tested.data.is_factor()) continue;
    std::vector<core::Rows> blocks = split_rows(rows, term.data.codes);
    if (blocks.size() > shuffle.groups.size() && has_enough_arrangements(blocks, tested.data.codes))
      shuffle.groups = std::move(blocks);
  }
}

/// A Latin square is randomized by permuting its rows and its columns. With no plot lost, doing the same to the
/// residuals is exact. Squares under 5 × 5 have too few arrangements.
bool move_as_a_table(const Experiment& experiment, const core::Rows& rows, Shuffle& shuffle) {
  constexpr std::size_t kLeastSide = 5;
  const std::vector<Term>& terms = experiment.terms;
  const auto is_side = [](const Term& term) {
    return term.kind == TermKind::nuisance && term.data.is_factor() && term.data.levels >= kLeastSide;
  };
  if (terms.size() != 3 || !is_side(terms[0]) || !is_side(terms[1]) ||
      std::uint64_t{terms[0].data.levels} * terms[1].data.levels != rows.size())
    return false;
  std::vector<core::Rows> lines(terms[0].data.levels, core::Rows(terms[1].data.levels, UINT32_MAX));
  for (const std::uint32_t row : rows) {
    if (std::exchange(lines[terms[0].data.codes[row]][terms[1].data.codes[row]], row) != UINT32_MAX) return false;
  }
  shuffle.groups = std::move(lines);
  return shuffle.is_table = true;
}

/// The models whose residuals stand for the errors: those of the rows that have values, with any random terms fixed.
std::shared_ptr<const ModelFamily> models_of_errors(const Trial& trial) {
  const Experiment& experiment = trial.fit.experiment();
  if (experiment.random.empty() && trial.filler == nullptr) return trial.fit.shared_family();
  return std::make_shared<ModelFamily>(experiment.random.empty() ? experiment : trial.prepared.within(),
                                       rows_with_values(trial.sample));
}

std::vector<double> residuals_of(const Model& model, const core::Rows& rows, const TableSample& sample) {
  std::vector<double> y(rows.size());
  std::vector<double> beta(model.coefficients());
  std::vector<double> residuals(rows.size());
  for (std::size_t i = 0; i < y.size(); ++i) y[i] = sample.values[rows[i]];
  std::unique_ptr<Solver>(model.new_solver())->least_squares(y, beta, residuals);
  return residuals;
}

/// With the law's mean and variance, which the random terms' variances are relative to. Too few residuals are repeated.
Shuffle as_errors(const Trial& trial, const core::Rows& rows, std::vector<double> residuals) {
  for (std::size_t i = 0; residuals.size() < rows.size(); ++i) residuals.push_back(residuals[i]);
  const auto n = static_cast<double>(rows.size());
  const double mean = math::sum(residuals) / n;
  for (double& residual : residuals) residual -= mean;
  const Moments moments = trial.fit.law().moments();
  const double scale = std::sqrt(moments.variance * (n - 1) / math::dot(residuals, residuals));
  Shuffle shuffle{{rows}, std::vector<double>(trial.sample.values.size()), std::sqrt(moments.variance / n)};
  for (std::size_t i = 0; i < rows.size(); ++i) shuffle.errors[rows[i]] = moments.mean + scale * residuals[i];
  return shuffle;
}

}  // namespace

DrawSource draw_source(const Trial& trial) {
  constexpr std::size_t kLeastValues = 6;  // whose orders number 720
  constexpr std::size_t kLeastDf = 2;
  const Experiment& experiment = trial.fit.experiment();
  if (!trial.settings.draws_from_data || !experiment.has_plain_errors() || experiment.field() != nullptr ||
      trial.censoring.type_two != nullptr)
    return DrawSource::distribution;
  if (const std::vector<core::Rows> blocks = blocks_to_permute(trial); !blocks.empty()) {
    const bool can_permute =
        has_enough_arrangements(blocks, experiment.terms.back().data.codes) &&
        std::ranges::all_of(blocks, [&](const auto& rows) { return has_one_limit(trial.sample, rows); });
    return can_permute ? DrawSource::values : DrawSource::distribution;
  }
  const bool has_residuals = !trial.censoring.censors() && !experiment.family &&
                             count_present(trial.sample) >= kLeastValues && trial.fit.error_df() >= kLeastDf;
  return has_residuals ? DrawSource::residuals : DrawSource::distribution;
}

// An estimator is equivariant, so H's fitted values need not be added back.
std::optional<Population> null_population(const Trial& trial, DrawSource source, std::size_t term) {
  std::optional<Population> population =
      source == DrawSource::values ? Population() : trial.fit.population(term, false);
  if (!population) return population;
  if (source == DrawSource::values) {
    population->shuffle = {blocks_to_permute(trial)};
    return population;
  }
  const Experiment& experiment = trial.fit.experiment();
  const std::shared_ptr<const ModelFamily> models = models_of_errors(trial);
  // A term that a random one contains has left nothing in the errors to take back.
  const auto contains = [&](const VarianceTerm& random) {
    return !random.is_plain() || std::ranges::includes(random.factors, experiment.terms[term].factors);
  };
  const TermHypothesis* hypothesis =
      std::ranges::any_of(experiment.random, contains)
          ? nullptr
          : &models->hypothesis(term, experiment.random.empty() ? trial.settings.test_type : 2);
  const Model& model = hypothesis != nullptr && hypothesis->df() > 0 ? hypothesis->null_model() : models->full();
  population->shuffle = as_errors(trial, models->rows(), residuals_of(model, models->rows(), trial.sample));
  if (experiment.random.empty() && !move_as_a_table(experiment, models->rows(), *population->shuffle))
    keep_within_blocks(experiment, experiment.terms[term], *population->shuffle);
  return population;
}

Shuffle residuals_for_intervals(const Trial& trial) {
  const std::shared_ptr<const ModelFamily> models = models_of_errors(trial);
  const std::vector<double> residuals = residuals_of(models->full(), models->rows(), trial.sample);
  const std::vector<double> leverage = leverages(*models);
  std::vector<double> scaled;
  for (std::size_t i = 0; i < residuals.size(); ++i) {
    if (leverage[i] < 1 - 1e-6) scaled.push_back(residuals[i] / std::sqrt(1 - leverage[i]));
  }
  return as_errors(trial, models->rows(), scaled.empty() ? residuals : scaled);
}

}  // namespace lacuna::engine
