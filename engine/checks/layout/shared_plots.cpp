// Rows that share what the design takes to be one plot, unless the model allows for it.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

/// The treatments that have several rows in most of their plots, if the other treatments never do.
std::vector<std::string> replicated_controls(const Experiment& experiment, const Combinations& plots,
                                             const std::vector<char>& is_shared) {
  const Grouping treatments = experiment.group_by(experiment.treatment_factors_or_random());
  std::vector<std::size_t> all(treatments.levels());
  std::vector<std::size_t> shared(treatments.levels());
  for (std::size_t plot = 0; plot < plots.size(); ++plot) {
    const Level treatment = treatments.codes[plots.examples[plot]];
    ++all[treatment];
    shared[treatment] += static_cast<std::size_t>(is_shared[plot] != 0);
  }
  std::vector<std::string> controls;
  for (std::size_t t = 0; t < all.size(); ++t) {
    if (shared[t] == 0) continue;
    if (shared[t] < 2 || 2 * shared[t] <= all[t]) return {};
    controls.push_back(in_quotes(treatments.labels[t]));
  }
  return 2 * controls.size() <= all.size() ? controls : std::vector<std::string>();
}

}  // namespace

void warn_of_shared_plots(const BuiltLayout& seen) {
  const Experiment& experiment = seen.experiment;
  if (experiment.plot_factors.empty()) return;
  std::vector<std::size_t> factors = experiment.plot_factors;
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    if (experiment.factors[f].role.empty()) factors.push_back(f);
  }
  const Combinations plots = experiment.combine(factors);
  const auto models_plots = [&](const VarianceTerm& term) {
    return determines(term.codes, term.levels(), plots.codes);
  };
  if (plots.size() == experiment.rows || std::any_of(experiment.random.begin(), experiment.random.end(), models_plots))
    return;

  std::vector<char> is_shared(plots.size());
  std::size_t first = 0;
  for (std::size_t row = experiment.rows; row-- > 0;) {
    if (plots.examples[plots.codes[row]] == row) continue;
    is_shared[plots.codes[row]] = 1;
    first = row;
  }
  const std::size_t count = experiment.rows - plots.size();
  const std::string found = fmt::format("{}: this is a second row for {}{}. Each row counts as its own plot",
                                        seen.locate(first), describe_row(experiment, factors, first),
                                        count > 1 ? fmt::format(", one of {} such rows", count) : "");
  if (const auto controls = replicated_controls(experiment, plots, is_shared); !controls.empty()) {
    seen.remarks.warn("{}, which is right if the extra plots of {} were planned, as a control's often are.", found,
                      list_some(controls, 4));
  } else if (4 * static_cast<std::size_t>(std::count(is_shared.begin(), is_shared.end(), 1)) > plots.size() &&
             count > 2) {
    seen.remarks.warn(
        "{}. If these are subsamples of one plot, the p-values are too small: add random: {} to the spec. If another "
        "factor tells the rows apart, use the design factorial or split-plot.",
        found, formula_for(experiment, factors));
  } else {
    seen.remarks.warn(
        "{}, which is right if it was planned. Otherwise check for a mistyped label or a row pasted twice.", found);
  }
}

}  // namespace lacuna::engine
