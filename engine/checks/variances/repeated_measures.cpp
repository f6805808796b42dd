// Repeated measures whose covariance the rows cannot estimate.
#include <numeric>

#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

/// Whether each variance and each covariance is a parameter.
bool is_saturated(const Axis& time) {
  std::vector<Level> all(time.levels());
  std::iota(all.begin(), all.end(), 0);
  return time.structure->has(kHasVariances) &&
         2 * time.structure->parameters(AxisPositions(time, all).view()).size() == all.size() * (all.size() + 1);
}

void check_pairs(const RowEvidence& seen, const UsedGroups& subjects, const UsedGroups& times) {
  const Axis& time = *seen.experiment.time();
  if (times.used > subjects.used) {
    seen.refuse(fmt::format("{} has {} times, and {} subjects are too few for an unstructured covariance of them.\nUse "
                            "covariance: ar1.",
                            time.name, times.used, subjects.used),
                Fault::unanalysable);
  }
  const std::size_t count = time.levels();
  std::vector<std::vector<std::uint64_t>> seen_at(count, std::vector<std::uint64_t>(subjects.counts.size() / 64 + 1));
  for (std::size_t i = 0; i < seen.rows.size(); ++i)
    seen_at[times.codes[i]][subjects.codes[i] / 64] |= std::uint64_t{1} << (subjects.codes[i] % 64U);
  const auto are_apart = [](std::uint64_t a, std::uint64_t b) { return (a & b) == 0; };
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a + 1; b < count && times.counts[a] > 0; ++b) {
      if (times.counts[b] == 0 || !std::equal(seen_at[a].begin(), seen_at[a].end(), seen_at[b].begin(), are_apart))
        continue;
      seen.refuse(
          fmt::format(
              "no {} has values at both {} {} and {}, so their covariance cannot be estimated.\nUse covariance: "
              "ar1, or leave out one of those times.",
              seen.experiment.errors.name, time.name, in_quotes(time.labels[a]), in_quotes(time.labels[b])),
          Fault::unanalysable);
    }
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
    if (times.used != 2 || !UsedGroups(term, seen.rows).is_same_as(subjects)) continue;
    seen.refuse(
        fmt::format("with two times, the random term {} and repeated describe the same correlation.\nKeep one of them.",
                    term.name));
  }
  if (is_saturated(time)) check_pairs(seen, subjects, times);
}

}  // namespace lacuna::engine
