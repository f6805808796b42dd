// A random slope on a number that does not vary within units, or whose mean the fixed terms take to be 0.
#include "engine/checks/evidence.hpp"

namespace lacuna::engine {
namespace {

std::vector<double> used_values(const RandomColumn& column, const core::Rows& rows) {
  std::vector<double> values(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) values[i] = column.values[rows[i]];
  return values;
}

}  // namespace

void refuse_inestimable_slopes(RowEvidence& seen) {
  for (const VarianceTerm& term : seen.experiment.random) {
    for (const RandomColumn& column : term.columns) {
      if (column.name.empty()) continue;
      const UsedGroups units(term, seen.rows);
      std::vector<double> values = used_values(column, seen.rows);
      std::vector<double> last(term.levels());
      for (std::size_t i = 0; i < values.size(); ++i) last[units.codes[i]] = values[i];
      for (std::size_t i = 0; i < values.size(); ++i) values[i] -= last[units.codes[i]];
      if (units.used > 1 && math::largest_magnitude(values) > kNothingLeft) continue;
      seen.refuse(fmt::format("{0} does not vary within several levels of {1}, so they have no slopes to "
                              "compare.\nWrite random: {1}, and keep {0} under covariates.",
                              column.name, term.name),
                  Fault::unanalysable);
    }
  }
}

void warn_of_slopes_without_a_mean(const ValueEvidence& seen) {
  RowEvidence rows(seen.family, seen.data.table.file.name);
  for (const VarianceTerm& term : seen.experiment.random) {
    for (const RandomColumn& column : term.columns) {
      if (math::largest_magnitude(rows.residuals_of(used_values(column, seen.rows))) < 1e-6) continue;
      seen.remarks.warn(
          "The slopes of {0} vary between the levels of {1}, but the model takes their mean to be 0. To estimate it, "
          "add {0} to covariates.",
          column.name, term.name);
    }
  }
}

}  // namespace lacuna::engine
