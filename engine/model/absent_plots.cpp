#include "engine/model/absent_plots.hpp"

#include <cmath>
#include <set>

#include "engine/model/error_structure.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::array<const Grouping*, 2> subject_and_time(const VarianceTerm& subjects) {
  return {&subjects, subjects.axes.data()};
}

using Plots = std::vector<std::vector<Level>>;

/// The level of `factor` that goes with each level of `by`; empty unless there is always just one.
std::vector<Level> level_for_each(const std::vector<Level>& by, std::size_t levels, const FactorColumn& factor) {
  if (!determines(by, levels, factor.codes)) return {};
  std::vector<Level> found(levels, kUnknownLevel);
  for (std::size_t row = 0; row < by.size(); ++row) found[by[row]] = factor.codes[row];
  return found;
}

/// A factor's level at any visit, where the subject decides it, or the time does among subjects that are alike.
class VisitLevels {
 public:
  VisitLevels(const VarianceTerm& subjects, const FactorColumn& factor)
      : times_(static_cast<Level>(subjects.axes[0].levels())),
        by_subject_(level_for_each(subjects.codes, subjects.levels(), factor)) {
    if (!by_subject_.empty()) return;
    // Subjects that share any level are alike: for [arm, week], those of one arm.
    groups_ = connected_sets(subjects.codes, subjects.levels(), factor.codes, factor.labels.size());
    groups_.resize(subjects.levels());
    std::vector<Level> visits(subjects.axes[0].codes);
    for (std::size_t row = 0; row < visits.size(); ++row) visits[row] += groups_[subjects.codes[row]] * times_;
    by_visit_ = level_for_each(visits, groups_.size() * subjects.axes[0].levels(), factor);
    if (by_visit_.empty()) return;
    by_time_ = level_for_each(subjects.axes[0].codes, subjects.axes[0].levels(), factor);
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

}  // namespace

std::string describe_plot(const Experiment& experiment, const std::vector<Level>& levels) {
  std::vector<std::string> parts;
  for (std::size_t f = 0; f < levels.size(); ++f) {
    if (levels[f] != kUnknownLevel)
      parts.push_back(experiment.factors[f].name + " " + shorten(experiment.factors[f].labels[levels[f]], 20));
  }
  return join(parts, ", ");
}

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
  const VarianceTerm subjects = find_visits(spec, experiment_, locate);
  const std::size_t times = subjects.axes[0].levels();
  const auto visits = std::uint64_t{subjects.levels()} * times;
  if (visits == experiment_.rows) return;
  if (visits - experiment_.rows > limits::kAbsentPlots) {
    spec.time[0].reject(
        fmt::format("{} has {} times, and over {} visits have no row, which is past the limit.\nName the planned "
                    "visits, which the subjects share, and not the times at which they came.",
                    subjects.axes[0].name, times, limits::kAbsentPlots));
  }
  std::vector<bool> has_row(static_cast<std::size_t>(visits));
  for (std::size_t row = 0; row < experiment_.rows; ++row)
    has_row[subjects.codes[row] * times + subjects.axes[0].codes[row]] = true;

  const auto visit_of = [&](const std::vector<Level>& plot) {
    std::vector<Level> visit;
    for (const Grouping* part : subject_and_time(subjects)) {
      for (const std::size_t f : part->factors) visit.push_back(plot[f]);
    }
    return visit;
  };
  std::set<std::vector<Level>> listed;
  for (const std::vector<Level>& plot : unplaced) listed.insert(visit_of(plot));
  std::vector<VisitLevels> factors;
  for (const FactorColumn& factor : experiment_.factors) factors.emplace_back(subjects, factor);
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

void carry_to_lost_visits(const VarianceTerm& subjects, Span<const State> states, std::vector<double>& covariate) {
  for (const Grouping* by : subject_and_time(subjects)) {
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
