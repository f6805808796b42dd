#include "engine/model/error_checks.hpp"

#include <fmt/format.h>

#include <cmath>
#include <lacuna/math/vector.hpp>
#include <random>

#include "engine/model/error_structure.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// What is left of an arbitrary vector of size 1 counts as nothing below this.
constexpr double kNothingLeft = 1e-8;

/// A grouping over the rows that have values.
struct UsedGroups {
  UsedGroups(Span<const Level> all_codes, std::size_t levels, const core::Rows& rows) : counts(levels) {
    codes.reserve(rows.size());
    for (const std::uint32_t row : rows) {
      codes.push_back(all_codes[row]);
      used += static_cast<std::size_t>(counts[codes.back()]++ == 0);
    }
  }
  UsedGroups(const Grouping& groups, const core::Rows& rows) : UsedGroups(groups.codes, groups.levels(), rows) {}

  bool determines(const UsedGroups& other) const { return engine::determines(codes, counts.size(), other.codes); }
  bool is_same_as(const UsedGroups& other) const { return used == other.used && determines(other); }

  /// The largest |value| in each group.
  std::vector<double> largest(In values) const {
    std::vector<double> found(counts.size());
    for (std::size_t i = 0; i < codes.size(); ++i) found[codes[i]] = std::max(found[codes[i]], std::abs(values[i]));
    return found;
  }

  std::vector<Level> codes;
  std::vector<std::size_t> counts;
  std::size_t used = 0;
};

/// The groups whose error variances are each estimated: those of `variances`, or the times if unstructured.
const Grouping* groups_with_variances(const Experiment& experiment) {
  if (experiment.variance_groups) return &*experiment.variance_groups;
  const std::optional<RepeatedMeasures>& repeated = experiment.repeated;
  return repeated && repeated->covariance == TimeCovariance::unstructured ? &repeated->time : nullptr;
}

/// Refuses the groups for which `fails` holds, if there are any.
template <class Fails>
void refuse_groups(const Experiment& experiment, const Grouping& groups, const UsedGroups& used,
                   const std::string& place, const char* fault, Fails fails) {
  std::vector<std::string> labels;
  for (std::size_t g = 0; g < groups.levels(); ++g) {
    if (used.counts[g] > 0 && fails(g)) labels.push_back(in_quotes(groups.labels[g]));
  }
  if (labels.empty()) return;
  throw Error(
      Fault::unanalysable,
      fmt::format("{}: {} {} has {}, so its own variance cannot be estimated.\n{}", place, groups.name,
                  list_some(labels), fault,
                  experiment.repeated ? "Leave out that time, or use covariance: ar1. A baseline belongs in covariates."
                                      : "Leave out that group, use wider groups, or remove variances."));
}

class StructureChecker {
 public:
  StructureChecker(const ModelFamily& family, const std::string& place)
      : family_(family), experiment_(family.experiment()), rows_(family.rows()), place_(place) {}

  void check() {
    for (const RandomTerm& term : experiment_.random) check_random(term);
    if (experiment_.repeated) check_repeated(*experiment_.repeated);
    if (const Grouping* groups = groups_with_variances(experiment_)) check_groups(*groups);
  }

 private:
  [[noreturn]] void refuse(const std::string& message, Fault fault = Fault::bad_input) const {
    throw Error(fault, place_ + ": " + message);
  }

  /// Numbers in general position: what holds of them holds of any.
  std::vector<double> arbitrary(std::size_t count) {
    std::vector<double> values(count);
    for (double& value : values) value = static_cast<double>(source_()) / static_cast<double>(std::minstd_rand::max());
    return values;
  }

  std::vector<double> residuals_of(In values) {
    if (!solver_) solver_.reset(family_.full().new_solver());
    std::vector<double> beta(family_.full().coefficients());
    std::vector<double> residuals(values.size());
    solver_->least_squares(values, beta, residuals);
    return residuals;
  }

  bool is_absorbed(const UsedGroups& groups) {
    if (groups.used > family_.full().rank()) return false;
    const std::vector<double> effects = arbitrary(groups.counts.size());
    std::vector<double> values(rows_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = effects[groups.codes[i]];
    return math::largest_magnitude(residuals_of(values)) < kNothingLeft;
  }

  const Term* absorbing_term(const UsedGroups& groups) const {
    for (const Term& term : experiment_.terms) {
      if (term.data.is_factor() && UsedGroups(term.data.codes, term.data.levels, rows_).determines(groups))
        return &term;
    }
    return nullptr;
  }

  void check_random(const RandomTerm& term) {
    const UsedGroups& groups = random_.emplace_back(term, rows_);
    const std::string start = "the random term " + term.name;
    if (groups.used == 1) {
      refuse(fmt::format(
          "{} has one level with values ({}), so it has no variance to estimate.\nLeave it out of the model.", start,
          in_quotes(term.labels[groups.codes[0]])));
    }
    if (groups.used == rows_.size()) {
      refuse(start +
             " has a level for each row with a value, so it cannot be told from the residual error.\nLeave it out "
             "of the model: the residual already stands for it.");
    }
    if (is_absorbed(groups)) {
      const Term* fixed = absorbing_term(groups);
      refuse(fmt::format("{} is absorbed by the fixed {}, so nothing is left to estimate its variance from.\n{}", start,
                         fixed != nullptr ? "term " + fixed->name : "terms",
                         fixed != nullptr
                             ? fmt::format("Leave it out, or add {} to random. The larger units need replicates.",
                                           formula_for(experiment_, fixed->factors))
                             : "Leave it out, or use fewer fixed terms."));
    }
    for (std::size_t other = 0; other + 1 < random_.size(); ++other) {
      if (!groups.is_same_as(random_[other])) continue;
      refuse(
          fmt::format("the random terms {} and {} group the rows in the same way, so their variances cannot be told "
                      "apart.\nKeep one of them.",
                      experiment_.random[other].name, term.name));
    }
  }

  void check_repeated(const RepeatedMeasures& repeated) {
    const UsedGroups subjects(repeated.subject, rows_);
    const UsedGroups times(repeated.time, rows_);
    if (subjects.used == 1 || times.used == 1) {
      refuse(
          fmt::format("{} has one level with values, so there are no repeated measures to model.\nCheck the columns in "
                      "repeated, or remove it.",
                      times.used == 1 ? repeated.time.name : repeated.subject.name));
    }
    if (subjects.used == rows_.size()) {
      refuse(
          fmt::format("no level of {} has values at two times, so there are no repeated measures to model.\nCheck that "
                      "a subject keeps its label from one time to the next.",
                      repeated.subject.name));
    }
    const bool is_unstructured = repeated.covariance == TimeCovariance::unstructured;
    // With two times, ar1 has one correlation, and that is all that a subject's own effect would give.
    if ((is_unstructured || times.used == 2) && is_absorbed(subjects)) {
      refuse(fmt::format(
          "the fixed terms absorb each {}, so the covariance of its times cannot be estimated.\nUse a design "
          "with no term for subjects{}.",
          repeated.subject.name,
          is_unstructured ? ", or add random: " + formula_for(experiment_, repeated.subject.factors) : ""));
    }
    for (std::size_t k = 0; k < random_.size() && times.used == 2; ++k) {
      if (!random_[k].is_same_as(subjects)) continue;
      refuse(fmt::format(
          "with two times, the random term {} and repeated describe the same correlation.\nKeep one of them.",
          experiment_.random[k].name));
    }
    if (is_unstructured) check_pairs(repeated, subjects, times);
  }

  void check_pairs(const RepeatedMeasures& repeated, const UsedGroups& subjects, const UsedGroups& times) const {
    if (times.used > subjects.used) {
      refuse(fmt::format("{} has {} times, and {} subjects are too few for an unstructured covariance of them.\nUse "
                         "covariance: ar1.",
                         repeated.time.name, times.used, subjects.used),
             Fault::unanalysable);
    }
    const std::size_t count = repeated.time.levels();
    std::vector<std::vector<std::uint64_t>> seen_at(count,
                                                    std::vector<std::uint64_t>(repeated.subject.levels() / 64 + 1));
    for (std::size_t i = 0; i < rows_.size(); ++i)
      seen_at[times.codes[i]][subjects.codes[i] / 64] |= std::uint64_t{1} << (subjects.codes[i] % 64U);
    const auto are_apart = [](std::uint64_t a, std::uint64_t b) { return (a & b) == 0; };
    for (std::size_t a = 0; a < count; ++a) {
      for (std::size_t b = a + 1; b < count && times.counts[a] > 0; ++b) {
        if (times.counts[b] == 0 || !std::equal(seen_at[a].begin(), seen_at[a].end(), seen_at[b].begin(), are_apart))
          continue;
        refuse(fmt::format(
                   "no {} has values at both {} {} and {}, so their covariance cannot be estimated.\nUse covariance: "
                   "ar1, or leave out one of those times.",
                   repeated.subject.name, repeated.time.name, in_quotes(repeated.time.labels[a]),
                   in_quotes(repeated.time.labels[b])),
               Fault::unanalysable);
      }
    }
  }

  void check_groups(const Grouping& grouping) {
    const UsedGroups groups(grouping, rows_);
    if (groups.used == 1)
      refuse(fmt::format("variances names {}, which has one level with values.\nRemove variances.", grouping.name));
    refuse_groups(experiment_, grouping, groups, place_, "one value",
                  [&](std::size_t g) { return groups.counts[g] == 1; });
    const std::vector<double> residuals = residuals_of(arbitrary(rows_.size()));
    const std::vector<double> left = groups.largest(residuals);
    refuse_groups(experiment_, grouping, groups, place_, "no degrees of freedom for error",
                  [&](std::size_t g) { return left[g] < kNothingLeft; });
    if (groups.used == 2 && show_only_a_sum(groups, residuals)) {
      refuse(
          fmt::format("the two levels of {} ({}) have no degrees of freedom of their own: as in matched pairs, the "
                      "residuals show only the sum of their variances.\nRemove variances, or make the blocks random.",
                      grouping.name, list_some(grouping.labels)),
          Fault::unanalysable);
    }
  }

  /// With M the projection on residuals and D a group's indicator: whether MDM is a multiple of M.
  bool show_only_a_sum(const UsedGroups& groups, In residuals) {
    std::vector<double> part(residuals.size());
    for (std::size_t i = 0; i < part.size(); ++i) part[i] = groups.codes[i] == groups.codes[0] ? residuals[i] : 0;
    part = residuals_of(part);
    math::add_scaled(-math::dot(part, residuals) / math::dot(residuals, residuals), residuals, part);
    return math::largest_magnitude(part) < kNothingLeft;
  }

  const ModelFamily& family_;
  const Experiment& experiment_;
  const core::Rows& rows_;
  const std::string& place_;
  std::vector<UsedGroups> random_;
  std::unique_ptr<Solver> solver_;
  std::minstd_rand source_;
};

}  // namespace

void check_error_structure(const ModelFamily& family, const std::string& place) {
  StructureChecker(family, place).check();
}

void check_group_spreads(const ModelFamily& family, In y, In residuals, double rounding, const std::string& place) {
  const Grouping* grouping = groups_with_variances(family.experiment());
  if (grouping == nullptr) return;
  const UsedGroups groups(*grouping, family.rows());
  std::vector<double> last(grouping->levels());
  for (std::size_t i = 0; i < y.size(); ++i) last[groups.codes[i]] = y[i];
  std::vector<double> differences(y.size());
  for (std::size_t i = 0; i < y.size(); ++i) differences[i] = y[i] - last[groups.codes[i]];
  const std::vector<double> ranges = groups.largest(differences);
  const std::vector<double> left = groups.largest(residuals);
  refuse_groups(family.experiment(), *grouping, groups, place, "values that are all equal",
                [&](std::size_t g) { return ranges[g] == 0; });
  refuse_groups(family.experiment(), *grouping, groups, place, "values that the model fits exactly",
                [&](std::size_t g) { return left[g] <= rounding; });
}

}  // namespace lacuna::engine
