#include "engine/model/design_model.hpp"

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string describe_plot(const Experiment& experiment, const std::vector<Level>& levels) {
  std::vector<std::string> parts;
  for (std::size_t f = 0; f < levels.size(); ++f) {
    if (levels[f] != kUnknownLevel)
      parts.push_back(experiment.factors[f].name + " " + shorten(experiment.factors[f].labels[levels[f]], 20));
  }
  return join(parts, ", ");
}

}  // namespace

std::vector<std::vector<Level>> build_model(const AnalysisSpec& spec, Experiment& experiment,
                                            const GuardedDesign::Locate& locate, const Remarks& remarks) {
  const GuardedDesign design(spec.design);
  for (const std::string& warning : design.build_terms(experiment, locate)) remarks.warn("{}", warning);

  constexpr std::size_t kMostCounted = 10'000;
  const std::size_t most = spec.estimate_absent ? limits::kAbsentPlots : kMostCounted;
  const std::vector<std::vector<Level>> absent = design.absent_plots(experiment, most + 1);
  if (absent.empty()) return {};
  const std::string how_many =
      absent.size() > most ? fmt::format("over {} plots", most) : count_of(absent.size(), "plot");
  if (!spec.estimate_absent) {
    remarks.note(
        "{}: the file has no row for {} of the full layout ({}{}). That is fine if they were never planned; to "
        "estimate them as "
        "lost, add absent: missing to the design.",
        locate(kNoRow), how_many, absent.size() > 1 ? "the first is " : "", describe_plot(experiment, absent[0]));
    return {};
  }
  if (absent.size() > most)
    spec.design.node.reject(fmt::format("{} are absent, which is past the limit.\nRemove absent: missing.", how_many));
  std::vector<std::vector<Level>> unplaced;
  for (const std::vector<Level>& plot : absent) {
    if (std::count(plot.begin(), plot.end(), kUnknownLevel) > 0) {
      unplaced.push_back(plot);
      continue;
    }
    for (std::size_t f = 0; f < plot.size(); ++f) experiment.factors[f].codes.push_back(plot[f]);
    ++experiment.rows;
  }
  if (!unplaced.empty()) {
    remarks.warn(
        "{} cannot be estimated, since the layout does not show every level (as for {}). Add such rows with an empty "
        "response.",
        count_of(unplaced.size(), "absent plot"), describe_plot(experiment, unplaced[0]));
  }
  design.build_terms(experiment, locate);
  return unplaced;
}

}  // namespace lacuna::engine
