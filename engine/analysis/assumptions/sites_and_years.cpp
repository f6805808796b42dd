// The likelihood ratio for the treatments by each column of a compound environment.
#include <lacuna/math/f_test.hpp>
#include <map>

#include "engine/analysis/assumptions/assumptions.hpp"
#include "engine/model/environment_roles.hpp"

namespace lacuna::engine {
namespace {

/// The entries by one of the environment's columns. It has no levels if it is no coarser than entries by environments.
VarianceTerm entries_by_column(const ResponseData& data, const FactorColumn& entries, const FactorColumn& environments,
                               const std::string& name) {
  const LabelColumn& column = *std::ranges::find(data.table.labels, name, &LabelColumn::name);
  std::vector<Level> of_environment(environments.labels.size());
  for (std::size_t row = 0; row < data.table_rows().size(); ++row)
    of_environment[environments.codes[row]] = column.codes[data.table_rows()[row]];
  std::vector<Level> distinct = of_environment;
  std::ranges::sort(distinct);
  const auto levels = static_cast<std::size_t>(std::unique(distinct.begin(), distinct.end()) - distinct.begin());
  VarianceTerm term;
  term.name = entries.name + ":" + name;
  std::map<std::pair<Level, Level>, Level> cells;
  for (std::size_t row = 0; row < data.experiment.rows && levels > 1 && levels < distinct.size(); ++row) {
    const std::pair cell(entries.codes[row], of_environment[environments.codes[row]]);
    term.codes.push_back(cells.try_emplace(cell, static_cast<Level>(cells.size())).first->second);
  }
  term.labels.resize(cells.size());
  return term;
}

}  // namespace

void check_sites_and_years(const FitEvidence& seen, AssumptionChecks& checks) {
  constexpr std::size_t kMostRows = 20'000;
  const Experiment& experiment = seen.experiment;
  const std::optional<EnvironmentRoles> roles = EnvironmentRoles::of(experiment);
  if (!roles || roles->place.size() != 1 || experiment.rows > kMostRows) return;
  const FactorColumn& entries = experiment.factors[roles->entry];
  const FactorColumn& environments = experiment.factors[roles->place[0]];
  std::vector<std::string> formula;
  if (const SpecNode* random = seen.spec.root.find("random")) formula = random->as_texts();
  std::erase(formula, "none");
  const std::size_t first = checks.size();
  for (const std::string& name : environments.columns) {
    const VarianceTerm term = entries_by_column(seen.data, entries, environments, name);
    const auto is_same = [&](const VarianceTerm& other) {
      return other.levels() == term.levels() && determines(term.codes, term.levels(), other.codes);
    };
    if (term.levels() == 0 || std::ranges::any_of(experiment.random, is_same)) continue;
    Experiment larger = experiment.view();
    larger.random.insert(larger.random.begin(), term);
    double deviance = kNull;
    seen.refit(larger, {}, [&](const Fit& fit) { deviance = fit.variances(true).components[0].deviance; });
    if (std::isnan(deviance)) continue;
    const double p = deviance > 0 ? math::chi_squared_tail(deviance, 1) / 2 : 1;
    const bool is_found = p * static_cast<double>(environments.columns.size()) <= kCheckLevel;
    checks.push_back(
        {"sites-and-years", term.name, p, is_found,
         fmt::format("The levels of {} are independent environments.", environments.name),
         fmt::format("The differences among the levels of {} {} in environments that share their {} ({}).",
                     entries.name, is_found ? "repeat" : "were not shown to repeat", name, p_of_check(p))});
    if (is_found)
      checks.back().seen +=
          fmt::format(" The levels of {} are then not independent, and the test of {} finds too much.",
                      environments.name, entries.name);
    std::vector<std::string> columns = entries.columns;
    columns.push_back(name);
    formula.push_back(formula_text(columns));
  }
  for (std::size_t k = first; k < checks.size(); ++k) {
    if (checks[k].found) advise(checks[k], seen, {"random: " + as_yaml(join(formula, " + "))});
  }
}

}  // namespace lacuna::engine
