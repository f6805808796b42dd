// The tables of variances, and of repeated measures.
#include <fmt/format.h>

#include <map>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostCorrelatedTimes = 12;

ReportTable component_table(const AnalysisTables& from) {
  using Row = VarianceComponent;
  const FitResult& fit = from.leading();
  if (from.analysis.outline.random.empty()) return {};
  TableBuilder table("Variance components", "variance-components.csv", fit.variance_components, from.most);
  double smallest = kNull;
  std::vector<std::string> on_bound;
  for (const Row& row : fit.variance_components) {
    if (row.on_bound) on_bound.push_back(row.term);
    if (!row.on_bound) smallest = std::fmin(smallest, std::fmax(row.variance, row.se));
  }
  const NumberStyle style(smallest);
  table.text("term", [](const Row& row) { return row.term; });
  from.add_interval(table, "variance", style, [](const Row& row) {
    return Interval{row.variance, row.se, row.lower, row.upper};
  });
  table.number("p", [](const Row& row) { return unless_null(row.p, p_value(row.p)); });
  std::string& caption = table.table.caption;
  caption = "p is that of the likelihood ratio against a variance of 0.";
  if (!on_bound.empty()) {
    caption += fmt::format(" The variance of {} is on its bound of 0, which makes the tests above it conservative.",
                           in_words(on_bound));
  }
  caption += unless_null(fit.heritability, fmt::format(" Cullis's heritability is {}.", fixed(fit.heritability, 3)));
  return table.table;
}

ReportTable error_variance_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  const ModelOutline& outline = from.analysis.outline;
  const std::string& term = outline.repeated ? outline.repeated->time : outline.variances;
  TableBuilder table("Error variances by " + term, "error-variances.csv", fit.error_variances, from.most);
  table.table.is_folded =
      times_share_a_variance(from.analysis);  // two numbers say it all, and the tests' caption has them
  table.text(term, [](const ErrorVariance& group) { return group.level; });
  table.number("variance", [](const ErrorVariance& group) { return significant(group.variance); });
  table.number("SD", [](const ErrorVariance& group) { return significant(std::sqrt(group.variance)); });
  table.text("note", [](const ErrorVariance& group) { return group.on_floor ? "on its floor" : ""; });
  if (fit.correlations.empty()) return table.table;

  table.table.caption = "The correlations between times are in correlations.csv.";
  if (fit.error_variances.size() > kMostCorrelatedTimes) return table.table;
  std::map<std::pair<std::string, std::string>, double> correlations;
  for (const Correlation& pair : fit.correlations) correlations[std::minmax(pair.first, pair.second)] = pair.estimate;
  for (const ErrorVariance& earlier : fit.error_variances) {
    table.number(earlier.level, [&](const ErrorVariance& later) {
      const auto found = correlations.find(std::minmax(earlier.level, later.level));
      return &later > &earlier && found != correlations.end() ? fixed(found->second, 2) : "";
    });
  }
  table.table.caption = "After the SD come the correlations with each earlier time.";
  return table.table;
}

ReportTable spread_table(const AnalysisTables& from) {
  using Row = EqualVariances::Spread;
  const std::optional<EqualVariances>& check = from.leading().equal_variances;
  if (!check) return {};
  TableBuilder table("Spread by " + check->term, "spreads.csv", check->spreads, from.most);
  const NumberStyle style(from.leading().sigma);
  table.text(check->term, [](const Row& row) { return row.level; });
  table.number("n", [](const Row& row) { return std::to_string(row.count); });
  table.number("SD", [&](const Row& row) { return style(row.sd); });
  table.table.caption = "The standard deviation of each level's residuals. The model assumes that they are equal" +
                        unless_null(check->p, " (check: " + p_statement(check->p) + ")") + ".";
  table.table.is_folded = true;
  return table.table;
}

ReportTable dropout_table(const AnalysisTables& from) {
  struct Row {
    std::string last_seen, treatment;
    std::vector<std::string> subjects;
  };
  const std::optional<ModelOutline::Repeated>& repeated = from.analysis.outline.repeated;
  if (!repeated) return {};
  std::vector<Row> rows;
  std::map<std::pair<std::string, std::string>, std::size_t> positions;
  for (const Dropout& dropout : from.analysis.dropouts) {
    const auto [position, is_new] = positions.try_emplace({dropout.last_seen, dropout.treatment}, rows.size());
    if (is_new) rows.push_back({dropout.last_seen, dropout.treatment, {}});
    rows[position->second].subjects.push_back(dropout.subject);
  }
  for (auto first = rows.begin(), end = first; first != rows.end(); first = end) {
    end = std::find_if(first, rows.end(), [&](const Row& row) { return row.last_seen != first->last_seen; });
    std::sort(first, end, [](const Row& a, const Row& b) { return a.treatment < b.treatment; });
  }
  TableBuilder table("Who dropped out when", "dropouts.csv", rows, from.most);
  table.text("last seen", [](const Row& row) { return row.last_seen.empty() ? "never" : row.last_seen; });
  table.text("treatment", [](const Row& row) { return row.treatment; });
  table.number("n", [](const Row& row) { return std::to_string(row.subjects.size()); });
  table.text(repeated->subject, [](const Row& row) { return in_words(row.subjects, "and", 5); });
  table.table.caption = fmt::format(
      "These have no value at the last {}. The analysis assumes that their leaving depends only on values that were "
      "seen.",
      repeated->time);
  return table.table;
}

}  // namespace

std::vector<ReportTable> AnalysisTables::of_variances() const {
  return {component_table(*this), error_variance_table(*this), dropout_table(*this), spread_table(*this)};
}

}  // namespace lacuna::engine
