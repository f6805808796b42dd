// A control that stands apart from the cells of a factorial, so that no factor has means.
#include "engine/checks/evidence.hpp"
#include "engine/model/nesting.hpp"

namespace lacuna::engine {
namespace {

/// A level of one factor and a level of the other that occur only with each other, while the rest have several.
std::optional<std::size_t> control_row(const Experiment& experiment, const Term& interaction) {
  const Combinations cells = experiment.combine(interaction.factors);
  const FactorColumn& first = experiment.factors[interaction.factors[0]];
  const FactorColumn& second = experiment.factors[interaction.factors[1]];
  const auto rest = std::uint64_t{first.labels.size() - 1} * (second.labels.size() - 1);
  if (std::min(first.labels.size(), second.labels.size()) < 3 || cells.size() != rest + 1) return std::nullopt;
  std::vector<std::size_t> with_first(first.labels.size());
  std::vector<std::size_t> with_second(second.labels.size());
  for (const std::uint32_t row : cells.examples) {
    ++with_first[first.codes[row]];
    ++with_second[second.codes[row]];
  }
  for (const std::uint32_t row : cells.examples) {
    if (with_first[first.codes[row]] == 1 && with_second[second.codes[row]] == 1) return row;
  }
  return std::nullopt;
}

}  // namespace

void warn_of_factorial_plus_control(const BuiltLayout& seen) {
  const Experiment& experiment = seen.experiment;
  const std::vector<std::vector<std::size_t>> outer = outer_factors(experiment);
  for (const Term& term : experiment.terms) {
    if (term.kind != TermKind::treatment || term.factors.size() != 2 || !outer[term.factors[0]].empty() ||
        !outer[term.factors[1]].empty()) {
      continue;
    }
    const std::optional<std::size_t> row = control_row(experiment, term);
    if (!row) continue;
    seen.remarks.warn(
        "{} stands apart from the other cells of {}, as in a factorial plus a control. For the means of each factor, "
        "add a column control that says yes or no, and write design: {{name: general, treatments: control / ({} * "
        "{})}}.",
        describe_row(experiment, term.factors, *row), term.name, formula_for(experiment, {term.factors[0]}),
        formula_for(experiment, {term.factors[1]}));
  }
}

}  // namespace lacuna::engine
