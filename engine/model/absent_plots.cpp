#include "engine/model/absent_plots.hpp"

#include <cmath>
#include <numeric>
#include <set>

#include "engine/model/error_structure.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

using Plots = std::vector<std::vector<Level>>;

std::string describe_plot(const Experiment& experiment, const std::vector<Level>& levels) {
  std::vector<std::string> parts;
  for (std::size_t f = 0; f < levels.size(); ++f) {
    if (levels[f] != kUnknownLevel)
      parts.push_back(experiment.factors[f].name + " " + shorten(experiment.factors[f].labels[levels[f]], 20));
  }
  return join(parts, ", ");
}

/// The level of `factor` that goes with each level of `by`; empty unless there is always just one.
std::vector<Level> level_for_each(const std::vector<Level>& by, std::size_t levels, const FactorColumn& factor) {
  if (!determines(by, levels, factor.codes)) return {};
  std::vector<Level> found(levels, kUnknownLevel);
  for (std::size_t row = 0; row < by.size(); ++row) found[by[row]] = factor.codes[row];
  return found;
}

/// Joins the subjects that share any level of a factor, and returns each one's group. For [arm, week] it is the arm.
std::vector<Level> subjects_alike(const Grouping& subject, const FactorColumn& factor) {
  std::vector<Level> group(subject.levels());
  std::iota(group.begin(), group.end(), 0);
  const auto root = [&](Level s) {
    while (group[s] != s) s = group[s] = group[group[s]];
    return s;
  };
  std::vector<Level> holder(factor.labels.size(), kUnknownLevel);
  for (std::size_t row = 0; row < subject.codes.size(); ++row) {
    Level& first = holder[factor.codes[row]];
    if (first == kUnknownLevel) first = subject.codes[row];
    const Level joined = root(first);
    group[root(subject.codes[row])] = joined;
  }
  for (Level& s : group) s = root(s);
  return group;
}

/// A factor's level at any visit, where the subject decides it, or the time does among subjects that are alike.
class VisitLevels {
 public:
  VisitLevels(const RepeatedMeasures& repeated, const FactorColumn& factor)
      : times_(static_cast<Level>(repeated.time.levels())),
        by_subject_(level_for_each(repeated.subject.codes, repeated.subject.levels(), factor)) {
    if (!by_subject_.empty()) return;
    groups_ = subjects_alike(repeated.subject, factor);
    std::vector<Level> visits(repeated.time.codes);
    for (std::size_t row = 0; row < visits.size(); ++row) visits[row] += groups_[repeated.subject.codes[row]] * times_;
    by_visit_ = level_for_each(visits, groups_.size() * repeated.time.levels(), factor);
    if (by_visit_.empty()) return;
    by_time_ = level_for_each(repeated.time.codes, repeated.time.levels(), factor);
  }

  Level at(Level subject, Level time) const {
    if (!by_subject_.empty()) return by_subject_[subject];
    if (!by_time_.empty()) return by_time_[time];
    return by_visit_.empty() ? kUnknownLevel : by_visit_[groups_[subject] * times_ + time];
  }

 private:
  Level times_;
  std::vector<Level> by_subject_, by_time_, groups_, by_visit_;
};

bool has_equal_counts(const FactorColumn& factor) {
  std::vector<std::size_t> counts(factor.labels.size());
  for (const Level level : factor.codes) ++counts[level];
  return std::adjacent_find(counts.begin(), counts.end(), std::not_equal_to<>()) == counts.end();
}

}  // namespace

void AbsentRows::add_plots(const GuardedDesign& design, const SpecNode& at) {
  Plots plots = design.absent_plots(experiment_, limits::kAbsentPlots + 1);
  if (plots.size() > limits::kAbsentPlots) {
    at.reject(fmt::format("over {} plots are absent, which is past the limit.\nRemove absent: missing.",
                          limits::kAbsentPlots));
  }
  if (plots.empty()) return;
  // The design does not see the later factors, so each follows any of its own that decides it.
  const std::vector<FactorColumn>& factors = experiment_.factors;
  const std::size_t known = plots[0].size();
  for (std::vector<Level>& plot : plots) plot.resize(factors.size(), kUnknownLevel);
  for (std::size_t f = known; f < factors.size(); ++f) {
    for (std::size_t by = 0; by < known; ++by) {
      const std::vector<Level> levels = level_for_each(factors[by].codes, factors[by].labels.size(), factors[f]);
      for (std::vector<Level>& plot : plots) {
        if (!levels.empty() && plot[by] != kUnknownLevel) plot[f] = levels[plot[by]];
      }
    }
  }
  add(plots);
}

void AbsentRows::add_visits(const RepeatedSpec& spec, const GuardedDesign::Locate& locate) {
  const RepeatedMeasures repeated = find_visits(spec, experiment_, locate);
  const std::size_t times = repeated.time.levels();
  const auto visits = std::uint64_t{repeated.subject.levels()} * times;
  if (visits == experiment_.rows) return;
  if (visits - experiment_.rows > limits::kAbsentPlots) {
    spec.time[0].reject(
        fmt::format("{} has {} times, and over {} visits have no row, which is past the limit.\nName the planned "
                    "visits, which the subjects share, and not the times at which they came.",
                    repeated.time.name, times, limits::kAbsentPlots));
  }
  std::vector<bool> has_row(static_cast<std::size_t>(visits));
  for (std::size_t row = 0; row < experiment_.rows; ++row)
    has_row[repeated.subject.codes[row] * times + repeated.time.codes[row]] = true;

  const auto visit_of = [&](const std::vector<Level>& plot) {
    std::vector<Level> visit;
    for (const Grouping* part : {&repeated.subject, &repeated.time}) {
      for (const std::size_t f : part->factors) visit.push_back(plot[f]);
    }
    return visit;
  };
  std::set<std::vector<Level>> listed;
  for (const std::vector<Level>& plot : unplaced) listed.insert(visit_of(plot));
  std::vector<VisitLevels> factors;
  for (const FactorColumn& factor : experiment_.factors) factors.emplace_back(repeated, factor);
  Plots plots;
  for (std::size_t visit = 0; visit < visits; ++visit) {
    if (has_row[visit]) continue;
    std::vector<Level> plot(factors.size());
    for (std::size_t f = 0; f < plot.size(); ++f)
      plot[f] = factors[f].at(static_cast<Level>(visit / times), static_cast<Level>(visit % times));
    if (!listed.contains(visit_of(plot))) plots.push_back(std::move(plot));
  }
  add(plots);
}

void AbsentRows::add(const Plots& plots) {
  for (const std::vector<Level>& plot : plots) {
    if (std::count(plot.begin(), plot.end(), kUnknownLevel) > 0) {
      unplaced.push_back(plot);
      continue;
    }
    for (std::size_t f = 0; f < plot.size(); ++f) experiment_.factors[f].codes.push_back(plot[f]);
    ++experiment_.rows;
  }
}

void AbsentRows::warn_of_unplaced(const Remarks& remarks) const {
  if (unplaced.empty()) return;
  remarks.warn(
      "{} cannot be estimated, since the layout does not show every level (as for {}). Add such rows with an empty "
      "response.",
      count_of(unplaced.size(), "absent plot"), describe_plot(experiment_, unplaced[0]));
}

// Losses are few and uneven. A plan leaves out much, as in a lattice or a fraction, or the same of every level.
void note_absent_plots(const GuardedDesign& design, const Experiment& experiment, const std::string& file,
                       const Remarks& remarks) {
  const auto is_even = [](const FactorColumn& factor) { return factor.role.empty() || has_equal_counts(factor); };
  if (std::all_of(experiment.factors.begin(), experiment.factors.end(), is_even)) return;
  const std::size_t most_lost = std::max<std::size_t>(3, experiment.rows / 3);
  const Plots absent = design.absent_plots(experiment, most_lost + 1);
  if (absent.empty() || absent.size() > most_lost) return;
  remarks.note(
      "{}: the file has no row for {} of the full layout ({}{}). That is fine if they were never planned; to estimate "
      "them as lost, add absent: missing to the design.",
      file, count_of(absent.size(), "plot"), absent.size() > 1 ? "the first is " : "",
      describe_plot(experiment, absent[0]));
}

void carry_to_lost_visits(const RepeatedMeasures& repeated, Span<const State> states, std::vector<double>& covariate) {
  for (const Grouping* by : {&repeated.subject, &repeated.time}) {
    std::vector<double> values(by->levels(), kNull);
    bool is_constant = true;
    for (std::size_t row = 0; row < covariate.size() && is_constant; ++row) {
      double& value = values[by->codes[row]];
      if (std::isnan(value)) value = covariate[row];
      is_constant = std::isnan(covariate[row]) || covariate[row] == value;
    }
    if (!is_constant) continue;
    for (std::size_t row = 0; row < covariate.size(); ++row) {
      if (states[row] == State::missing) covariate[row] = values[by->codes[row]];
    }
    return;
  }
}

}  // namespace lacuna::engine
