#include "engine/inference/resampling/pivots.hpp"

#include <cmath>
#include <numeric>

#include "engine/inference/resampling/monte_carlo.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostSetApart = 8;
constexpr std::size_t kMostClasses = 4;
constexpr std::size_t kMostMembers = 64;

/// By their counts of values, or with censoring by their shares of censored ones.
std::vector<int> classify_levels(const Trial& trial, const Term& term, std::size_t levels) {
  const Experiment& experiment = trial.fit.experiment();
  std::vector<int> classes(levels);
  if (levels <= kMostSetApart && (trial.censoring.censors() || experiment.errors.by)) {
    std::iota(classes.begin(), classes.end(), 0);
    return classes;
  }
  std::vector<double> keys(levels);
  std::vector<double> censored(levels);
  const std::vector<Level> cells = experiment.cell_codes(term.factors);
  for (std::size_t row = 0; row < cells.size(); ++row) {
    const State state = trial.sample.states[row];
    keys[cells[row]] += state != State::missing ? 1 : 0;
    censored[cells[row]] += state == State::below || state == State::above ? static_cast<int>(state) : 0;
  }
  for (std::size_t level = 0; level < levels && trial.censoring.censors(); ++level)
    keys[level] = censored[level] / std::max(keys[level], 1.0);
  std::vector<double> distinct = keys;
  std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  for (std::size_t level = 0; level < levels; ++level) {
    const auto rank =
        static_cast<std::size_t>(std::lower_bound(distinct.begin(), distinct.end(), keys[level]) - distinct.begin());
    classes[level] = static_cast<int>(rank * kMostClasses / std::max(distinct.size(), kMostClasses));
  }
  return classes;
}

}  // namespace

void Pivots::Probe::find(const ModelFamily& family, core::Functional& c) const {
  const Term& source = family.experiment().terms[term];
  if (has_slope_probes(source)) return family.slopes(source).mean(first, c);
  const Marginals& levels = family.marginals(source.factors);
  second ? levels.difference(first, *second, c) : levels.mean(first, c);
}

Pivots::Pivots(const Trial& trial, const Scope& scope, std::size_t draws) : draws_(draws) {
  const std::vector<Term>& terms = trial.fit.experiment().terms;
  for (std::size_t term = 0; term < terms.size() && draws > 0; ++term) {
    if (terms[term].kind == TermKind::treatment && (!scope.only || scope.only->term == term))
      add_term(trial, term, scope);
    if (has_slope_probes(terms[term]) && !scope.only) add_slopes(trial, term);
  }
  // One probe a draw keeps the probes independent, so that the bound is exact however few the draws. From a hundred
  // draws on that no longer matters, and more probes steady it.
  constexpr std::size_t kWanted = 1999;
  for (auto& [key, family] : families_) {
    if (draws >= 100) family.per_draw = std::clamp<std::size_t>(kWanted / draws, 1, family.members.size());
    family.measures.resize(draws * family.per_draw);
  }
}

void Pivots::add_term(const Trial& trial, std::size_t term, const Scope& scope) {
  const Term& source = trial.fit.experiment().terms[term];
  const Marginals& levels = trial.fit.family().marginals(source.factors);
  const std::vector<int>& classes = classes_[term] = classify_levels(trial, source, levels.own.size());
  std::map<int, std::vector<std::size_t>> members;
  for (std::size_t level = 0; level < classes.size(); ++level) {
    if (levels.own[level].defined && levels.exists[level]) members[classes[level]].push_back(level);
  }
  const auto add = [&](const Probe& probe) {
    if (!scope.only || (!probe.second && draws_ >= kLeastForBias) ||
        key_of(probe) == key_of({term, scope.only->first, scope.only->second}))
      families_[key_of(probe)].members.push_back(probe);
  };
  for (const auto& [own, these] : members) {
    for (std::size_t k = 0; k < these.size(); k += these.size() / kMostMembers + 1) add({term, these[k], {}});
    for (const auto& [other, those] : members) {
      const std::size_t count = std::max(these.size(), those.size());
      for (std::size_t k = 0; k < count && other >= own && (other > own || count > 1); k += count / kMostMembers + 1)
        add({term, these[k % these.size()], those[(k + 1) % those.size()]});
    }
  }
}

/// A slope is a difference, so its probe has a second level, which is the same as its first.
void Pivots::add_slopes(const Trial& trial, std::size_t term) {
  const Marginals& slopes = trial.fit.family().slopes(trial.fit.experiment().terms[term]);
  const std::size_t cells = slopes.own.size();
  classes_[term].resize(cells);
  for (std::size_t cell = 0; cell < cells; cell += cells / kMostMembers + 1) {
    if (slopes.estimable[cell]) families_[key_of({term, cell, cell})].members.push_back({term, cell, cell});
  }
}

Pivots::Key Pivots::key_of(const Probe& probe) const {
  const std::vector<int>& classes = classes_.at(probe.term);
  if (!probe.second) return {probe.term, classes[probe.first], -1};
  return {probe.term, std::min(classes[probe.first], classes[*probe.second]),
          std::max(classes[probe.first], classes[*probe.second])};
}

std::size_t Pivots::probes_per_draw() const {
  std::size_t total = 0;
  for (const auto& [key, family] : families_) total += family.per_draw;
  return total;
}

void Pivots::record(std::size_t draw, const std::function<Measure(const Probe&)>& measure) {
  if (draw >= draws_) return;
  for (auto& [key, family] : families_) {
    for (std::size_t k = draw * family.per_draw; k < (draw + 1) * family.per_draw; ++k)
      family.measures[k] = measure(family.members[k % family.members.size()]);
  }
}

void Pivots::finish(double confidence, bool may_correct) {
  for (auto& [key, family] : families_) {
    std::erase_if(family.measures, [](const Measure& m) { return !std::isfinite(m.error / (m.se * m.multiplier)); });
    family.calibration.probes = family.measures.size();
    if (std::get<2>(key) >= 0 || family.measures.size() < kLeastForBias) continue;
    double errors = 0;
    double ses = 0;
    for (const Measure& measure : family.measures) {
      errors += measure.error;
      ses += measure.se;
    }
    family.calibration.bias = errors / static_cast<double>(family.measures.size());
    if (std::abs(errors / ses) > std::abs(worst_bias_)) worst_bias_ = errors / ses;
  }
  corrects_ = may_correct && std::abs(worst_bias_) > kLargeBias;
  std::vector<double> ratios;
  for (auto& [key, family] : families_) {
    Calibration& calibration = family.calibration;
    if (!corrects_) calibration.bias = 0;
    ratios.clear();
    for (const Measure& measure : family.measures)
      ratios.push_back(std::abs(measure.error - calibration.bias) / (measure.se * measure.multiplier));
    calibration.coverage =
        static_cast<double>(std::count_if(ratios.begin(), ratios.end(), [](double ratio) { return ratio <= 1; })) /
        static_cast<double>(ratios.size());
    calibration.stretch = simulated_bound(ratios, confidence);
  }
}

Pivots::Calibration Pivots::of(const Probe& probe) const {
  if (!classes_.contains(probe.term)) return {};
  const auto found = families_.find(key_of(probe));
  return found != families_.end() ? found->second.calibration : Calibration();
}

Pivots::Calibration Pivots::pooled(std::size_t term, bool means) const {
  Calibration total{0, 0, 0, 0};
  double weights = 0;
  for (const auto& [key, family] : families_) {
    if (std::get<0>(key) != term || (std::get<2>(key) < 0) != means || std::isnan(family.calibration.stretch)) continue;
    const auto weight = static_cast<double>(family.members.size());
    total = {total.stretch + weight * family.calibration.stretch, total.coverage + weight * family.calibration.coverage,
             total.bias + weight * family.calibration.bias, total.probes + family.calibration.probes};
    weights += weight;
  }
  return weights > 0
             ? Calibration{total.stretch / weights, total.coverage / weights, total.bias / weights, total.probes}
             : Calibration();
}

}  // namespace lacuna::engine
