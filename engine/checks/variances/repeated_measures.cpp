// Repeated measures whose covariance the rows cannot estimate.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

/// Whether some subject has values at both of two times, for each two that have values.
class SeenPairs {
 public:
  SeenPairs(const UsedGroups& subjects, const UsedGroups& times)
      : subjects_(times.counts.size(), std::vector<std::uint64_t>(subjects.counts.size() / 64 + 1)) {
    for (std::size_t i = 0; i < times.codes.size(); ++i)
      subjects_[times.codes[i]][subjects.codes[i] / 64] |= std::uint64_t{1} << (subjects.codes[i] % 64U);
  }
  bool operator()(std::size_t a, std::size_t b) const {
    return !std::equal(subjects_[a].begin(), subjects_[a].end(), subjects_[b].begin(),
                       [](auto x, auto y) { return (x & y) == 0; });
  }

 private:
  std::vector<std::vector<std::uint64_t>> subjects_;
};

/// Each parameter must act on some pair of times that a subject has. `where` names a level of `by`, if there is one.
void check_pairs(const RowEvidence& seen, const core::Rows& rows, const std::string& where) {
  const Axis& time = *seen.experiment.time();
  const UsedGroups subjects(seen.experiment.errors, rows);
  const UsedGroups times(time, rows);
  std::vector<Level> levels;
  for (Level level = 0; level < static_cast<Level>(time.levels()); ++level) {
    if (times.counts[level] > 0 || !time.has_own_variances()) levels.push_back(level);
  }
  const AxisPositions positions(time, levels);
  const std::vector<loader::CovarianceParameter> parameters = time.structure->parameters(positions.view());
  const std::size_t n = levels.size();
  if (times.used > subjects.used && 2 * parameters.size() == n * (n + 1)) {
    seen.refuse(fmt::format("{} has {} times, and {} subjects{} are too few for an unstructured covariance of "
                            "them.\nUse covariance: ar1.",
                            time.name, times.used, subjects.used, where),
                Fault::unanalysable);
  }
  const SeenPairs is_seen(subjects, times);
  std::vector<std::size_t> unseen;
  for (std::size_t e = 0; e < n * n; ++e) {
    if (!is_seen(levels[e / n], levels[e % n])) unseen.push_back(e);
  }
  std::vector<double> theta(parameters.size());
  std::ranges::transform(parameters, theta.begin(), &loader::CovarianceParameter::start);
  std::vector<double> slopes(n * n);
  for (std::size_t i = 0; i < theta.size() && !unseen.empty(); ++i) {
    time.structure->derivative(positions.view(), theta, i, parameters[i], slopes);
    const auto needed = std::ranges::find_if(unseen, [&](std::size_t e) { return slopes[e] != 0; });
    for (const std::size_t e : unseen) slopes[e] = 0;
    if (needed == unseen.end() || math::largest_magnitude(slopes) > 0) continue;
    seen.refuse(fmt::format("no {}{} has values at both {} {} and {}, so their covariance cannot be estimated.\nUse "
                            "covariance: ar1, or leave out one of those times.",
                            seen.experiment.errors.name, where, time.name, in_quotes(time.labels[levels[*needed / n]]),
                            in_quotes(time.labels[levels[*needed % n]])),
                Fault::unanalysable);
  }
}

}  // namespace

void refuse_inestimable_covariance(RowEvidence& seen) {
  if (!seen.experiment.time()) return;

  const Axis& time = *seen.experiment.time();
  const UsedGroups subjects(seen.experiment.errors, seen.rows);
  const UsedGroups times(time, seen.rows);
  if (subjects.used == 1 || times.used == 1) {
    seen.refuse(
        fmt::format("{} has one level with values, so there are no repeated measures to model.\nCheck the columns in "
                    "repeated, or remove it.",
                    times.used == 1 ? time.name : seen.experiment.errors.name));
  }
  if (subjects.used == seen.rows.size()) {
    seen.refuse(
        fmt::format("no level of {} has values at two times, so there are no repeated measures to model.\nCheck that "
                    "a subject keeps its label from one time to the next.",
                    seen.experiment.errors.name));
  }
  const bool includes_subject = time.structure->has(kIncludesUnitEffect) && !time.is_heterogeneous;
  // With two times, there is one correlation, and that is all that a subject's own effect would give.
  if ((includes_subject || times.used == 2) && seen.is_absorbed(subjects)) {
    seen.refuse(fmt::format(
        "the fixed terms absorb each {}, so the covariance of its times cannot be estimated.\nUse a design "
        "with no term for subjects{}.",
        seen.experiment.errors.name,
        includes_subject ? ", or add random: " + formula_for(seen.experiment, seen.experiment.errors.factors) : ""));
  }
  for (const VarianceTerm& term : seen.experiment.random) {
    if (times.used != 2 || !term.is_plain() || !UsedGroups(term, seen.rows).is_same_as(subjects)) continue;
    seen.refuse(
        fmt::format("with two times, the random term {} and repeated describe the same correlation.\nKeep one of them.",
                    term.name));
  }
  const VarianceTerm& errors = seen.experiment.errors;
  std::vector<core::Rows> groups(errors.groups());
  for (const std::uint32_t row : seen.rows) groups[errors.group_of(row)].push_back(row);
  for (std::size_t g = 0; g < groups.size(); ++g) {
    if (!groups[g].empty())
      check_pairs(seen, groups[g],
                  errors.by ? fmt::format(" of {} {}", errors.by->name, in_quotes(errors.by->labels[g])) : "");
  }
}

}  // namespace lacuna::engine
