#include "engine/model/size_limits.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lacuna::engine {
namespace {

// docs/designs.md lists these. Each variance parameter costs a solution of the equations in every iteration.
constexpr std::size_t kMostVarianceGroups = 500;
constexpr std::size_t kMostTimes = 500;
constexpr std::size_t kMostCovarianceParameters = 465;  ///< an unstructured covariance of 30 times
/// R⁻¹ has an entry for each pair of a subject's rows.
constexpr std::size_t kMostPairsOfVisits = 10'000'000;
/// Once the larger of two crossed terms is eliminated, the equations of the other are dense.
constexpr std::size_t kMostCrossedLevels = 10'000;

struct Classification {
  const std::string& name;
  Span<const Level> codes;
  std::size_t levels;
};

/// Over the sets of levels that rows connect: the most that the term with fewer levels in the set has there.
std::size_t crossed_levels(const Classification& a, const Classification& b) {
  const std::vector<Level> sets = connected_sets(a.codes, a.levels, b.codes, b.levels);
  std::vector<std::pair<std::size_t, std::size_t>> counts(sets.size());
  for (std::size_t k = 0; k < sets.size(); ++k) ++(k < a.levels ? counts[sets[k]].first : counts[sets[k]].second);
  std::size_t most = 0;
  for (const auto& [of_a, of_b] : counts) most = std::max(most, std::min(of_a, of_b));
  return most;
}

void check_crossed_terms(const Experiment& experiment, const std::string& place) {
  std::vector<Classification> earlier;
  for (const Term& term : experiment.terms) {
    if (term.data.is_factor()) earlier.push_back({term.name, term.data.codes, term.data.levels});
  }
  for (const VarianceTerm& random : experiment.random) {
    const Classification term{random.name, random.codes, random.levels()};
    for (const Classification& other : earlier) {
      if (std::min(term.levels, other.levels) <= kMostCrossedLevels ||
          crossed_levels(term, other) <= kMostCrossedLevels)
        continue;
      throw Error(
          Fault::bad_input,
          fmt::format("{}: the random term {} is too large: its {} levels cross the {} of {}, and the limit for "
                      "the smaller of two crossed terms is {}.\nCheck that neither is a plot id, or analyse "
                      "the trial in parts.",
                      place, term.name, term.levels, other.levels, other.name, kMostCrossedLevels));
    }
    earlier.push_back(term);
  }
}

/// The most of an axis's first levels that its structure can take.
std::size_t most_times(const Axis& time) {
  std::vector<Level> levels;
  while (levels.size() < std::min(time.levels(), kMostTimes)) {
    levels.push_back(static_cast<Level>(levels.size()));
    const std::size_t own = time.structure->parameters(AxisPositions(time, levels).view()).size();
    if (own + (time.is_heterogeneous ? levels.size() : 0) > kMostCovarianceParameters) return levels.size() - 1;
  }
  return kMostTimes;
}

void check_visits(const VarianceTerm& subjects, const std::string& place) {
  const loader::GuardedCovariance& structure = *subjects.axes[0].structure;
  const std::size_t times = subjects.axes[0].levels();
  const char* advice = "Name the planned visits, or use random for the subjects in place of repeated.";
  const std::size_t most = most_times(subjects.axes[0]);
  if (times > most) {
    throw Error(Fault::bad_input, fmt::format("{}: {} is too large: it has {} times, and the limit for {} is {}.\n{}",
                                              place, subjects.axes[0].name, times, structure.plugin().name(), most,
                                              most < kMostTimes ? "Use covariance: ar1." : advice));
  }
  if (std::uint64_t{subjects.levels()} * times * times <= kMostPairsOfVisits) return;
  throw Error(Fault::bad_input,
              fmt::format("{}: {} is too large: it has {} levels at {} times, and the limit for subjects × times² is "
                          "{}.\n{}",
                          place, subjects.name, subjects.levels(), times, kMostPairsOfVisits, advice));
}

void check_field(const VarianceTerm& field, const std::string& place) {
  constexpr double kMostLinks = 3e6;
  constexpr std::size_t kMostFields = 150;
  double links = 1;
  for (const Axis& axis : field.axes) {
    if (axis.levels() > most_times(axis)) {
      throw Error(Fault::bad_input,
                  fmt::format("{}: the field is too large: {} has {} levels, and the limit for {} is {}.\nGive the "
                              "plots' row and column numbers, not their coordinates.",
                              place, axis.name, axis.levels(), axis.structure->plugin().name(), most_times(axis)));
    }
    links *= static_cast<double>(axis.levels() *
                                 std::min(axis.levels(), 2 * std::min(axis.levels(), axis.structure->bandwidth()) + 1));
  }
  if (links > kMostLinks || field.levels() > kMostFields) {
    throw Error(Fault::bad_input,
                fmt::format("{}: the fields are too large: the limits are {} fields, and {:.0f} pairs of neighbouring "
                            "places.\nUse covariance: ar1, or analyse the fields apart.",
                            place, kMostFields, kMostLinks));
  }
}

}  // namespace

void check_error_sizes(const Experiment& experiment, const std::string& place) {
  if (const Grouping* groups = experiment.variance_groups();
      groups != nullptr && groups->levels() > kMostVarianceGroups) {
    throw Error(Fault::bad_input,
                fmt::format("{}: {} is too large for variances: it has {} levels, and the limit is {}.\nUse wider "
                            "groups, or remove variances.",
                            place, groups->name, groups->levels(), kMostVarianceGroups));
  }
  if (experiment.time()) check_visits(experiment.errors, place);
  if (experiment.field() != nullptr) check_field(*experiment.field(), place);
  check_crossed_terms(experiment, place);
}

}  // namespace lacuna::engine
