#include "engine/analysis/model_outline.hpp"

#include <numeric>

#include "engine/model/interactions.hpp"

namespace lacuna::engine {
namespace {

using Factors = std::vector<std::size_t>;

bool crosses_environments(const Experiment& experiment, const VarianceTerm& term) {
  const Factors treatments = experiment.treatment_factors_or_random();
  const auto is_applied = [&](std::size_t f) { return std::ranges::binary_search(treatments, f); };
  Factors environment = term.factors;
  if (std::erase_if(environment, is_applied) == 0 || environment.empty()) return false;
  const auto blocks_it = [&](const auto& other) {
    return other.factors.size() > environment.size() && std::ranges::includes(other.factors, environment) &&
           std::none_of(other.factors.begin(), other.factors.end(), is_applied);
  };
  return std::any_of(experiment.terms.begin(), experiment.terms.end(), blocks_it) ||
         std::any_of(experiment.random.begin(), experiment.random.end(), blocks_it);
}

}  // namespace

ModelOutline outline_model(const Experiment& experiment) {
  ModelOutline outline;
  const auto by_of = [](const VarianceTerm& term) { return term.by ? term.by->name : ""; };
  for (const VarianceTerm& term : experiment.random) {
    if (term.is_field()) {
      const loader::Plugin& plugin = term.axes[0].structure->plugin();
      outline.spatial = {term.axes[0].name, term.axes[1].name, by_of(term),
                         plugin.name(),     plugin.summary(),  !experiment.errors.is_absent};
      continue;
    }
    const std::vector<std::string> names = term.component_names();
    for (std::size_t k = 0; k < names.size(); ++k) {
      const std::string slope = term.columns.empty() ? "" : term.columns[k].name;
      outline.random.push_back({names[k], term.is_treatment && slope.empty(),
                                slope.empty() && crosses_environments(experiment, term), slope});
    }
  }
  if (const Grouping* groups = experiment.variance_groups()) outline.variances = groups->name;
  if (const Axis* time = experiment.time()) {
    const loader::Plugin& plugin = time->structure->plugin();
    outline.repeated = {experiment.errors.name,
                        time->name,
                        plugin.name(),
                        plugin.summary(),
                        !time->has_own_variances() && !experiment.errors.by,
                        time->is_heterogeneous,
                        by_of(experiment.errors)};
  }
  outline.omitted = omitted_interactions(experiment);
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    const auto has_it = [f](const Term& term) {
      return std::ranges::count(term.factors, f) + std::ranges::count(term.crossed, f) > 0;
    };
    if (std::ranges::any_of(experiment.terms, has_it)) outline.fixed_factors.push_back(f);
  }
  return outline;
}

std::vector<Dropout> find_dropouts(const Response& response) {
  const Experiment& experiment = response.experiment;
  if (!experiment.time()) return {};
  const Grouping& subject = experiment.errors;
  const Grouping& time = *experiment.time();
  struct LastVisit {
    std::size_t times = 0;  ///< up to and including it
    std::size_t row = 0;
  };
  std::vector<LastVisit> last(subject.levels());
  for (std::size_t row = 0; row < experiment.rows; ++row) {
    const std::size_t times = response.states[row] == State::missing ? 0 : time.codes[row] + 1;
    if (times >= last[subject.codes[row]].times) last[subject.codes[row]] = {times, row};
  }
  std::vector<std::size_t> order(last.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t s) { return last[s].times == time.levels(); });
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return last[a].times < last[b].times; });
  const Factors applied = applied_factors(experiment);
  std::vector<Dropout> dropouts;
  dropouts.reserve(order.size());
  for (const std::size_t s : order) {
    dropouts.push_back({subject.labels[s], experiment.row_label(applied, last[s].row),
                        last[s].times == 0 ? "" : time.labels[last[s].times - 1]});
  }
  return dropouts;
}

std::vector<std::size_t> applied_factors(const Experiment& experiment) {
  Factors found = experiment.treatment_factors_or_random();
  for (const std::size_t f : experiment.time() ? experiment.time()->factors : Factors()) std::erase(found, f);
  return found;
}

}  // namespace lacuna::engine
