// Repeated measures whose covariance the rows cannot estimate.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

void check_pairs(const RowEvidence& seen, const RepeatedMeasures& repeated, const UsedGroups& subjects,
                 const UsedGroups& times) {
  if (times.used > subjects.used) {
    seen.refuse(fmt::format("{} has {} times, and {} subjects are too few for an unstructured covariance of them.\nUse "
                            "covariance: ar1.",
                            repeated.time.name, times.used, subjects.used),
                Fault::unanalysable);
  }
  const std::size_t count = repeated.time.levels();
  std::vector<std::vector<std::uint64_t>> seen_at(count,
                                                  std::vector<std::uint64_t>(repeated.subject.levels() / 64 + 1));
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
              repeated.subject.name, repeated.time.name, in_quotes(repeated.time.labels[a]),
              in_quotes(repeated.time.labels[b])),
          Fault::unanalysable);
    }
  }
}

}  // namespace

void refuse_inestimable_covariance(RowEvidence& seen) {
  if (!seen.experiment.repeated) return;
  const RepeatedMeasures& repeated = *seen.experiment.repeated;
  const UsedGroups subjects(repeated.subject, seen.rows);
  const UsedGroups times(repeated.time, seen.rows);
  if (subjects.used == 1 || times.used == 1) {
    seen.refuse(
        fmt::format("{} has one level with values, so there are no repeated measures to model.\nCheck the columns in "
                    "repeated, or remove it.",
                    times.used == 1 ? repeated.time.name : repeated.subject.name));
  }
  if (subjects.used == seen.rows.size()) {
    seen.refuse(
        fmt::format("no level of {} has values at two times, so there are no repeated measures to model.\nCheck that "
                    "a subject keeps its label from one time to the next.",
                    repeated.subject.name));
  }
  const bool is_unstructured = repeated.covariance == TimeCovariance::unstructured;
  // With two times, ar1 has one correlation, and that is all that a subject's own effect would give.
  if ((is_unstructured || times.used == 2) && seen.is_absorbed(subjects)) {
    seen.refuse(fmt::format(
        "the fixed terms absorb each {}, so the covariance of its times cannot be estimated.\nUse a design "
        "with no term for subjects{}.",
        repeated.subject.name,
        is_unstructured ? ", or add random: " + formula_for(seen.experiment, repeated.subject.factors) : ""));
  }
  for (const RandomTerm& term : seen.experiment.random) {
    if (times.used != 2 || !UsedGroups(term, seen.rows).is_same_as(subjects)) continue;
    seen.refuse(
        fmt::format("with two times, the random term {} and repeated describe the same correlation.\nKeep one of them.",
                    term.name));
  }
  if (is_unstructured) check_pairs(seen, repeated, subjects, times);
}

}  // namespace lacuna::engine
