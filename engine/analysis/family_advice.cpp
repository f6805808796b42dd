#include "engine/analysis/family_advice.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/inference/diagnostics/equal_variances.hpp"
#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"

namespace lacuna::engine {
namespace {

template <class Test>
bool every_value(const ResponseData& data, Test holds) {
  for (std::size_t row = 0; row < data.table_rows().size(); ++row) {
    if (data.states[row] != State::missing && !holds(row, data.as_typed(data.values[row]))) return false;
  }
  return true;
}

/// An unused column that is named like a total, and whose whole numbers the values never pass. Null if there is none.
const SideColumn* find_total(const ResponseData& data) {
  for (const SideColumn& side : data.table.sides) {
    if (!names_total(side.name) || !side.is_whole()) continue;
    std::vector<double> totals;
    for (const std::string& label : side.labels()) totals.push_back(plain_number(label).value_or(kNull));
    const auto is_within = [&](std::size_t row, double value) {
      const double total = totals[data.table.side_code(side, data.table_rows()[row])];
      return value <= total && total == std::floor(total);
    };
    if (every_value(data, is_within)) return &side;
  }
  return nullptr;
}

}  // namespace

std::string advise_family(const AnalysisSpec& spec, const ResponseData& data, const FitResult& fit) {
  if (fit.error || fit.distribution != "normal" || !data.transform.is_identity() || data.is_censored() ||
      !every_value(data, [](std::size_t, double value) { return value >= 0 && value == std::floor(value); }))
    return "";
  std::vector<std::string> replaced;
  for (const char* key : {"distribution", "estimators", "variances", "imputation"}) {
    if (spec.root.find(key) != nullptr) replaced.emplace_back(key);
  }
  const std::string lead = replaced.empty() ? "Add" : "Remove " + join(replaced, " and ") + ", and add";
  if (every_value(data, [](std::size_t, double value) { return value <= 1; }))
    return fmt::format(
        "Every value of {} is 0 or 1, and it was analysed as a normal measurement. {} this line to the spec: "
        "distribution: binomial",
        data.name, lead);
  if (const SideColumn* total = find_total(data)) {
    return fmt::format(
        "{0} has whole numbers that never pass those of column {1}, and it was analysed as a normal measurement. If it "
        "counts successes out of {1}, this analysis ignores how many there could have been. {2} these lines to the "
        "spec: distribution: binomial, and total: {1}",
        data.name, total->name, lead);
  }
  const bool passes_zero = std::ranges::any_of(fit.means, [](const AdjustedMean& mean) { return mean.lower < 0; });
  constexpr std::size_t kLeastValues = 12;  // with fewer, the interval of any measurement may well be that wide
  if (data.count(State::observed) < kLeastValues || (!passes_zero && !(spread_power(fit) > 0))) return "";
  // Large whole numbers are as often measurements that were rounded.
  constexpr double kLarge = 30;
  const std::string otherwise =
      !passes_zero && every_value(data, [](std::size_t, double value) { return value > kLarge; })
          ? fmt::format("If it is a measurement, try transform: log, or else variances: {}. ",
                        fit.equal_variances->term)
          : "";
  return fmt::format(
      "{} looks like a count, and it was analysed as a normal measurement: it has whole numbers, and {}. Tests and "
      "intervals can then be far off. {}{} this line to the spec: distribution: poisson",
      data.name, passes_zero ? "the interval of a mean reaches below 0" : "their spread grows with their mean",
      otherwise, lead);
}

}  // namespace lacuna::engine
