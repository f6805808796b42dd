// The tables of variances, and of repeated measures.
#include <fmt/format.h>

#include <array>
#include <map>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostCorrelatedTimes = 12;

std::string component_caption(const Analysis& analysis, const FitResult& fit) {
  const ModelOutline& outline = analysis.outline;
  std::vector<std::string> sentences;
  if (std::ranges::any_of(fit.variance_components, [](const VarianceComponent& row) { return !std::isnan(row.p); })) {
    sentences.push_back(
        fmt::format("p is that of the likelihood ratio against a variance of 0{}.",
                    fit.random_correlations.empty() ? "" : ", which also removes a slope's correlations"));
  }
  for (const ModelOutline::RandomTerm& term : outline.random) {
    const std::string where = where_intercept_holds(outline, term.name);
    if (!where.empty()) sentences.push_back(fmt::format("{} is the variance of the intercepts,{}.", term.name, where));
    if (!term.slope.empty())
      sentences.push_back(fmt::format("{} is the variance of the slopes on {}.", term.name, term.slope));
  }
  if (outline.spatial) {
    sentences.emplace_back(!outline.spatial->has_nugget ? "With no nugget, residual is the variance of the field."
                           : outline.variances.empty()
                               ? "spatial is the variance of the field's trend, and residual is the nugget."
                               : "spatial is the variance of the field's trend. The error variances are the nuggets.");
  }
  if (!std::isnan(fit.dispersion))
    sentences.emplace_back("The variances are on the link's scale, and any residual is the dispersion.");
  std::vector<std::string> on_bound;
  for (const VarianceComponent& row : fit.variance_components) {
    if (row.on_bound) on_bound.push_back(row.term + (row.level.empty() ? "" : " at " + row.level));
  }
  if (!on_bound.empty()) {
    sentences.push_back(fmt::format("The variance of {} is on its bound of 0{}.", in_words(on_bound),
                                    outline.spatial ? "" : ", which makes the intervals above it cautious"));
  }
  if (!std::isnan(fit.heritability))
    sentences.push_back(fmt::format("Cullis's heritability is {}.", fixed(fit.heritability, 3)));
  return join(sentences, " ");
}

ReportTable component_table(const AnalysisTables& from) {
  using Row = VarianceComponent;
  const FitResult& fit = from.leading();
  const ModelOutline& outline = from.analysis.outline;
  if (outline.random.empty() && !outline.spatial) return {};
  TableBuilder table("Variance components", "variance-components.csv", fit.variance_components, from.most);
  double smallest = kNull;
  for (const Row& row : fit.variance_components) {
    if (!row.on_bound) smallest = std::fmin(smallest, std::fmax(row.variance, row.se));
  }
  const NumberStyle style(smallest);
  table.text("term", [](const Row& row) { return row.term; });
  if (outline.spatial) table.text(outline.spatial->by, [](const Row& row) { return row.level; });
  from.add_interval(table, "variance", style, [](const Row& row) {
    return Interval{row.variance, row.se, row.lower, row.upper};
  });
  table.number("p", [](const Row& row) { return unless_null(row.p, p_value(row.p)); });
  table.table.caption = component_caption(from.analysis, fit);
  return table.table;
}

ReportTable random_correlation_table(const AnalysisTables& from) {
  TableBuilder table("Correlations of the random effects", "random-correlations.csv",
                     from.leading().random_correlations, from.most);
  table.text("first", [](const Correlation& pair) { return pair.first; });
  table.text("second", [](const Correlation& pair) { return pair.second; });
  table.number("correlation", [](const Correlation& pair) { return fixed(pair.estimate, 3); });
  table.table.caption = "An intercept's correlation with a slope depends on where the slope's number has its 0.";
  return table.table;
}

ReportTable parameter_table(const AnalysisTables& from) {
  using Row = CovarianceParameter;
  const ModelOutline& outline = from.analysis.outline;
  if (!outline.repeated && !outline.spatial) return {};
  TableBuilder table("Covariance parameters", "covariance-parameters.csv", from.leading().covariance_parameters,
                     from.most);
  table.text(outline.spatial ? outline.spatial->by : outline.repeated->by, [](const Row& row) { return row.level; });
  table.text("over", [](const Row& row) { return row.term; });
  table.text("parameter", [](const Row& row) { return row.label; });
  table.number("estimate", [](const Row& row) { return significant(row.estimate); });
  table.number("se", [](const Row& row) { return significant(row.se); });
  table.text("note", [](const Row& row) { return row.on_bound ? "on its bound" : ""; });
  table.table.caption =
      outline.spatial
          ? fmt::format(
                "The structure is {0}. A parameter over {1} is for plots that differ in {1} and share their {2}.",
                short_title(outline.spatial->covariance_summary), outline.spatial->row, outline.spatial->column)
          : fmt::format("The structure is {}.", outline.repeated->covariance_summary);
  return table.table;
}

ReportTable error_variance_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  const ModelOutline& outline = from.analysis.outline;
  const std::string& term = outline.repeated ? outline.repeated->time : outline.variances;
  TableBuilder table("Error variances by " + term, "error-variances.csv", fit.error_variances, from.most);
  table.table.is_folded = times_share_a_variance(from.analysis);  // the tests' caption and the parameters say it all
  if (outline.repeated) table.text(outline.repeated->by, [](const ErrorVariance& time) { return time.group; });
  table.text(term, [](const ErrorVariance& group) { return group.level; });
  table.number("variance", [](const ErrorVariance& group) { return significant(group.variance); });
  table.number("SD", [](const ErrorVariance& group) { return significant(std::sqrt(group.variance)); });
  table.text("note", [](const ErrorVariance& group) { return group.on_floor ? "on its floor" : ""; });
  if (fit.correlations.empty()) return table.table;

  table.table.caption = "The correlations between times are in correlations.csv.";
  const std::vector<std::string> times = levels_of_variances(fit);
  if (times.size() > kMostCorrelatedTimes) return table.table;
  std::map<std::array<std::string, 3>, double> correlations;
  for (const Correlation& pair : fit.correlations) correlations[{pair.group, pair.first, pair.second}] = pair.estimate;
  for (const std::string& earlier : times) {
    table.number(earlier, [&](const ErrorVariance& later) {
      const auto found = correlations.find({later.group, earlier, later.level});
      return found != correlations.end() ? fixed(found->second, 2) : "";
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
  return {component_table(*this), random_correlation_table(*this),
          parameter_table(*this), error_variance_table(*this),
          dropout_table(*this),   spread_table(*this)};
}

}  // namespace lacuna::engine
