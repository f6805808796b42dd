// Plots that the design expects and the table lacks, unless the layout looks incomplete by plan.
#include "engine/checks/evidence.hpp"
#include "engine/model/absent_plots.hpp"

namespace lacuna::engine {
namespace {

bool has_equal_counts(const FactorColumn& factor) {
  std::vector<std::size_t> counts(factor.labels.size());
  for (const Level level : factor.codes) ++counts[level];
  return std::adjacent_find(counts.begin(), counts.end(), std::not_equal_to<>()) == counts.end();
}

}  // namespace

// Losses are few and uneven. A plan leaves out much, as in a lattice or a fraction, or the same of every level.
void note_absent_plots(const BuiltLayout& seen) {
  if (seen.spec.estimate_absent || seen.experiment.time()) return;
  const Experiment& experiment = seen.experiment;
  const auto is_even = [](const FactorColumn& factor) { return factor.role.empty() || has_equal_counts(factor); };
  if (std::all_of(experiment.factors.begin(), experiment.factors.end(), is_even)) return;
  const std::size_t most_lost = std::max<std::size_t>(3, experiment.rows / 3);
  const auto absent = seen.design.absent_plots(experiment, most_lost + 1);
  if (absent.empty() || absent.size() > most_lost) return;
  seen.remarks.note(
      "{}: the file has no row for {} of the full layout ({}{}). That is fine if they were never planned; to estimate "
      "them as lost, add absent: missing to the design.",
      seen.locate(kNoRow), count_of(absent.size(), "plot"), absent.size() > 1 ? "the first is " : "",
      describe_plot(experiment, absent[0]));
}

}  // namespace lacuna::engine
