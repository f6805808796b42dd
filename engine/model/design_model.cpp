#include "engine/model/design_model.hpp"

#include "engine/model/absent_plots.hpp"
#include "engine/model/added_terms.hpp"
#include "engine/model/error_structure.hpp"

namespace lacuna::engine {
namespace {

/// The cells of many factors can far outnumber the rows, and their means would cost more than the model.
void limit_reported_cells(Experiment& experiment, const Remarks& remarks) {
  constexpr std::size_t kMostCells = 100'000;
  if (!experiment.reports_cells) return;
  const std::vector<std::size_t> factors = experiment.cell_factors();
  if (experiment.cell_count(factors) <= std::max(kMostCells, experiment.rows)) return;
  experiment.reports_cells = false;
  remarks.note("{} has over {} cells, and more cells than rows, so their means are not listed. Those of each term are.",
               experiment.name_of(factors), kMostCells);
}

}  // namespace

std::vector<std::vector<Level>> build_model(const AnalysisSpec& spec, Experiment& experiment,
                                            const GuardedDesign::Locate& locate, const Remarks& remarks,
                                            LayoutCheck check) {
  const GuardedDesign design(spec.design);
  const ErrorKeys& keys = spec.error_keys;
  for (const std::string& warning : design.build_terms(experiment, locate)) remarks.warn("{}", warning);

  AbsentRows absent(experiment);
  if (spec.estimate_absent) absent.add_plots(design, spec.design.node);
  if (keys.repeated) absent.add_visits(*keys.repeated, locate);
  absent.warn_of_unplaced(remarks);
  if (absent.added_any()) design.build_terms(experiment, locate);

  add_adjusting_terms(spec.covariates.adjust_for, experiment);
  apply_error_keys(keys, experiment, locate, remarks);
  check({spec, design, experiment, locate, remarks});
  limit_reported_cells(experiment, remarks);
  return std::move(absent.unplaced);
}

}  // namespace lacuna::engine
