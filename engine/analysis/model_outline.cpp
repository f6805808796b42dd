#include "engine/analysis/model_outline.hpp"

#include <numeric>
#include <set>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

using Factors = std::vector<std::size_t>;

/// With more than 12 factors, the highest interactions go unnamed.
constexpr std::size_t kMostInteractions = 4096;

bool holds(const Factors& whole, const Factors& part) {
  return std::includes(whole.begin(), whole.end(), part.begin(), part.end());
}

/// Whether each level of `inner` goes with one level of `outer`.
bool lies_within(const FactorColumn& inner, const FactorColumn& outer) {
  std::vector<Level> partner(inner.labels.size(), kUnknownLevel);
  for (std::size_t row = 0; row < inner.codes.size(); ++row) {
    Level& seen = partner[inner.codes[row]];
    if (seen != kUnknownLevel && seen != outer.codes[row]) return false;
    seen = outer.codes[row];
  }
  return true;
}

/// The lowest first. Factors of which one is nested in the other have no interaction.
std::vector<std::string> omitted_interactions(const Experiment& experiment) {
  const Factors treatments = experiment.treatment_factors();
  std::vector<Factors> modelled;
  for (const Term& term : experiment.terms) modelled.push_back(term.factors);
  for (const RandomTerm& term : experiment.random) modelled.push_back(term.factors);
  std::erase_if(modelled, [&](const Factors& factors) { return !holds(treatments, factors); });
  const auto is_modelled = [&](const Factors& factors) {
    return std::any_of(modelled.begin(), modelled.end(), [&](const Factors& term) { return holds(term, factors); });
  };
  if (is_modelled(treatments)) return {};

  std::set<std::pair<std::size_t, std::size_t>> nested;
  std::vector<Factors> queue;
  for (const std::size_t f : treatments) {
    queue.push_back({f});
    for (const std::size_t g : treatments) {
      if (f != g && lies_within(experiment.factors[f], experiment.factors[g])) nested.insert(std::minmax(f, g));
    }
  }
  std::vector<std::string> omitted;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Factors factors = queue[next];
    for (const std::size_t added : treatments) {
      const auto is_nested = [&](std::size_t f) { return nested.contains({f, added}); };
      if (added <= factors.back() || std::any_of(factors.begin(), factors.end(), is_nested)) continue;
      if (queue.size() < kMostInteractions) queue.emplace_back(factors).push_back(added);
    }
    if (is_modelled(factors)) continue;
    std::vector<std::string> names;
    for (const std::size_t f : factors) names.push_back(experiment.factors[f].name);
    omitted.push_back(join(names, ":"));
  }
  return omitted;
}

bool crosses_environments(const Experiment& experiment, const RandomTerm& term) {
  const Factors treatments = experiment.treatment_factors_or_random();
  const auto is_applied = [&](std::size_t f) { return holds(treatments, {f}); };
  Factors environment = term.factors;
  if (std::erase_if(environment, is_applied) == 0 || environment.empty()) return false;
  const auto blocks_it = [&](const auto& other) {
    return other.factors.size() > environment.size() && holds(other.factors, environment) &&
           std::none_of(other.factors.begin(), other.factors.end(), is_applied);
  };
  return std::any_of(experiment.terms.begin(), experiment.terms.end(), blocks_it) ||
         std::any_of(experiment.random.begin(), experiment.random.end(), blocks_it);
}

}  // namespace

ModelOutline outline_model(const Experiment& experiment) {
  ModelOutline outline;
  for (const RandomTerm& term : experiment.random)
    outline.random.push_back({term.name, term.is_treatment, crosses_environments(experiment, term)});
  if (experiment.variance_groups) outline.variances = experiment.variance_groups->name;
  if (const std::optional<RepeatedMeasures>& repeated = experiment.repeated) {
    outline.repeated = {repeated->subject.name, repeated->time.name,
                        repeated->covariance == TimeCovariance::ar1 ? "ar1" : "unstructured"};
  }
  outline.omitted = omitted_interactions(experiment);
  return outline;
}

std::vector<Dropout> find_dropouts(const Response& response) {
  const Experiment& experiment = response.experiment;
  if (!experiment.repeated) return {};
  const Grouping& subject = experiment.repeated->subject;
  const Grouping& time = experiment.repeated->time;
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
    dropouts.push_back({subject.labels[s], label_of_row(experiment, applied, last[s].row),
                        last[s].times == 0 ? "" : time.labels[last[s].times - 1]});
  }
  return dropouts;
}

std::vector<std::size_t> applied_factors(const Experiment& experiment) {
  Factors found = experiment.treatment_factors_or_random();
  for (const std::size_t f : experiment.repeated ? experiment.repeated->time.factors : Factors()) std::erase(found, f);
  return found;
}

std::string label_of_row(const Experiment& experiment, const std::vector<std::size_t>& factors, std::size_t row) {
  std::vector<std::string> levels;
  levels.reserve(factors.size());
  for (const std::size_t f : factors) levels.push_back(experiment.factors[f].labels[experiment.factors[f].codes[row]]);
  return join(levels, ":");
}

}  // namespace lacuna::engine
