// A measurement that the model takes as a factor, with a level for each of its values.
#include "engine/checks/evidence.hpp"
#include "engine/model/column_names.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kManyNumbers = 10;

/// The counts of rows at the lower and the upper quartile of the levels.
std::pair<std::size_t, std::size_t> usual_replication(const FactorColumn& factor) {
  std::vector<std::size_t> counts(factor.labels.size());
  for (const Level level : factor.codes) ++counts[level];
  std::sort(counts.begin(), counts.end());
  return {counts[counts.size() / 4], counts[counts.size() * 3 / 4]};
}

/// Planned doses are replicated alike. Codes are whole numbers, and their column's name seldom names a quantity.
bool seems_measured(const FactorColumn& factor) {
  if (factor.labels.size() < kManyNumbers || factor.columns.size() != 1) return false;
  bool is_whole = true;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (const std::string& label : factor.labels) {
    const NumberSpelling number = read_spelling(label);
    if (!number.is_number()) return false;
    is_whole = is_whole && number.value == std::round(number.value);
    lowest = std::min(lowest, number.value);
    highest = std::max(highest, number.value);
  }
  const Hint hint = hint_of(factor.name);
  const std::vector<std::string> words = words_of(factor.name);
  const auto [few, many] = usual_replication(factor);
  if (hint == Hint::baseline || hint == Hint::measure || hint == Hint::response || std::ranges::count(words, "age") > 0)
    return few < 2 || many > few + 1;
  if ((hint != Hint::none && hint != Hint::factor) || (few >= 2 && 2 * many <= 3 * few + 1)) return false;
  if (hint == Hint::factor) return few < 2;
  const bool may_be_codes = lowest == 1 || highest >= 1000 || factor.labels[0].starts_with('0');
  return !is_whole || (factor.role.empty() && !may_be_codes);
}

}  // namespace

void warn_of_numbers_as_factors(const BuiltLayout& seen) {
  const Experiment& experiment = seen.experiment;
  for (std::size_t f = 0; f < experiment.factors.size(); ++f) {
    const FactorColumn& factor = experiment.factors[f];
    const auto has_it = [f](const auto& term) { return std::ranges::count(term.factors, f) > 0; };
    const bool is_time = experiment.time() && has_it(*experiment.time());
    if (is_time || std::ranges::none_of(experiment.terms, has_it) || !seems_measured(factor)) continue;
    seen.remarks.warn(
        "{0} holds {1} different numbers, and the model takes each as a level of a factor, with an effect of its own. "
        "If it is a measurement, remove it from {2} and add covariates: [{0}], which fits one slope.",
        factor.name, factor.labels.size(), factor.role.empty() ? "adjust-for" : "the design");
  }
}

}  // namespace lacuna::engine
