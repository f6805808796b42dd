#include "engine/inference/means/time_profiles.hpp"

#include "engine/inference/means/means.hpp"

namespace lacuna::engine {

void add_time_profiles(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  constexpr std::size_t kMostProfiles = 100;
  const Experiment& experiment = context.experiment();
  if (!experiment.time()) return;
  const Grouping& subjects = experiment.errors;
  const Grouping& times = *experiment.time();
  std::vector<std::size_t> treatments;
  for (const Term& term : experiment.terms) {
    const bool has_time = std::find_first_of(term.factors.begin(), term.factors.end(), times.factors.begin(),
                                             times.factors.end()) != term.factors.end();
    if (term.kind == TermKind::treatment && !has_time && term.factors.size() > treatments.size() &&
        experiment.cell_count(term.factors) <= kMostProfiles)
      treatments = term.factors;
  }
  std::vector<std::size_t> factors = treatments;
  factors.insert(factors.end(), times.factors.begin(), times.factors.end());
  std::sort(factors.begin(), factors.end());
  const std::vector<Interval> means = cell_means(context, rule, factors);
  const std::vector<Level> cells = experiment.cell_codes(factors);
  const Grouping groups = experiment.group_by(treatments);

  for (const std::string& label : groups.labels) {
    TimeProfile& profile = result.profiles.emplace_back(TimeProfile{groups.name, label, 0, {}});
    for (const std::string& time : times.labels) profile.visits.push_back({time, {}, 0, 0});
  }
  std::map<std::pair<Level, Level>, Level> last_seen;
  for (std::size_t row = 0; row < experiment.rows; ++row) {
    TimeProfile::Visit& visit = result.profiles[groups.codes[row]].visits[times.codes[row]];
    visit.mean = means[cells[row]];
    Level& last = last_seen.try_emplace({groups.codes[row], subjects.codes[row]}, kUnknownLevel).first->second;
    if (context.data.states[row] == State::missing) continue;
    ++visit.observed;
    last = std::max(last, times.codes[row]);
  }
  for (const auto& [who, last] : last_seen) {
    ++result.profiles[who.first].subjects;
    if (last != kUnknownLevel) ++result.profiles[who.first].visits[last].last_seen;
  }
}

}  // namespace lacuna::engine
