// Counts or proportions that were analysed as normal measurements.
#include <cmath>

#include "engine/analysis/assumptions/assumptions.hpp"
#include "engine/inference/diagnostics/equal_variances.hpp"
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

void check_counts(const FitEvidence& seen, AssumptionChecks& checks) {
  const ResponseData& data = seen.data;
  if (seen.result.distribution != "normal" || !data.transform.is_identity() || data.is_censored() ||
      !every_value(data, [](std::size_t, double value) { return value >= 0 && value == std::floor(value); }))
    return;
  AssumptionCheck& check =
      checks.emplace_back(AssumptionCheck{"counts", "", kNull, true, data.name + " is a measurement, and no count."});
  const auto advise_family = [&](std::vector<std::string> lines, const std::string& before = "") {
    if (seen.spec.estimators.size() > 1 || seen.result.estimator != "ls") lines.emplace_back("estimators: [ls]");
    if (seen.spec.root.find("censoring") != nullptr || seen.experiment.errors.is_absent)
      return void(check.remedy = "Analyse it with " + lines[0] + ", in a spec without censoring or nugget: false.");
    if (seen.spec.stochastic) lines.emplace_back("imputation: fitted");
    advise(check, seen, std::move(lines), before);
  };
  if (every_value(data, [](std::size_t, double value) { return value <= 1; })) {
    check.seen = fmt::format("Every value of {} is 0 or 1, and it was analysed as a normal measurement.", data.name);
    return advise_family({"distribution: binomial"});
  }
  if (const SideColumn* total = find_total(data)) {
    check.seen = fmt::format(
        "{0} has whole numbers that never pass those of column {1}, and it was analysed as a normal measurement. If it "
        "counts successes out of {1}, this analysis ignores how many there could have been.",
        data.name, total->name);
    return advise_family({"distribution: binomial", "total: " + as_yaml(data.table.file.header[total->source])});
  }
  constexpr std::size_t kLeastValues = 12;  // with fewer, the interval of any measurement may well be that wide
  const bool passes_zero =
      std::ranges::any_of(seen.result.means, [](const AdjustedMean& mean) { return mean.lower < 0; });
  check.found = data.count(State::observed) >= kLeastValues && (passes_zero || spread_power(seen.result) > 0);
  if (!check.found) return void(check.seen = "It has whole numbers, and no other sign of a count.");
  check.seen = fmt::format(
      "{} looks like a count, and it was analysed as a normal measurement: it has whole numbers, and {}. Tests and "
      "intervals can then be far off.",
      data.name, passes_zero ? "the interval of a mean reaches below 0" : "their spread grows with their mean");
  // Large whole numbers are as often measurements that were rounded.
  constexpr double kLarge = 30;
  const bool is_doubtful = !passes_zero && every_value(data, [](std::size_t, double value) { return value > kLarge; });
  advise_family(
      {"distribution: poisson"},
      is_doubtful ? fmt::format("If it is a measurement, try transform: log, or else variances: {}. If it is a count, ",
                                seen.result.equal_variances->term)
                  : "If it is out of a total, use binomial with that total. Otherwise ");
}

}  // namespace lacuna::engine
