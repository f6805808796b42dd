// The tables that set fits side by side.
#include <fmt/format.h>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/names.hpp"

namespace lacuna::engine {
namespace {

ReportTable verdict_table(const AnalysisTables& from) {
  struct Row {
    const FitResult* fit;
    const TermTest* test;
    bool is_first;
  };
  std::vector<Row> rows;
  for (const FitResult& fit : from.analysis.fits) {
    for (const TermTest& test : fit.tests) {
      if (is_tested(test)) rows.push_back({&fit, &test, rows.empty() || rows.back().fit != &fit});
    }
  }
  TableBuilder table("The estimators side by side", "tests.csv", rows, from.most);
  table.text("estimator", [&](Row r) { return r.is_first ? fit_name(from.analysis, *r.fit) : ""; });
  table.text("term", [](Row r) { return r.test->term; });
  table.number("F", [](Row r) { return fixed(r.test->f, 2); });
  table.number("p", [](Row r) { return p_value(r.test->p); });
  table.number("Monte Carlo p",
               [](Row r) { return unless_null(r.test->p_monte_carlo, p_value(r.test->p_monte_carlo)); });
  table.text("effect", [](Row r) {
    return r.test->verdict == Verdict::none ? kDash : r.test->verdict == Verdict::found ? "found" : "not found";
  });
  table.table.caption = fmt::format(
      "An effect is found at the {} level, by the Monte Carlo p, but for the classical F test of normal errors.",
      percent(1 - from.result.confidence));
  return table.table;
}

ReportTable likelihood_table(const AnalysisTables& from) {
  using Row = const FitResult*;
  std::vector<Row> rows;
  for (const FitResult& fit : from.analysis.fits) {
    if (!fit.error) rows.push_back(&fit);
  }
  TableBuilder table("How well each fits", "fits.csv", rows, from.most);
  const NumberStyle style(from.leading().sigma / 10);
  const auto shown = [](double value) { return unless_null(value, fixed(value, 2)); };
  table.text("estimator", [&](Row fit) { return fit_name(from.analysis, *fit); });
  table.number("sigma", [&](Row fit) { return style(fit->sigma); });
  table.number("max. log lik.", [&](Row fit) { return shown(fit->maximum_log_likelihood); });
  table.number("parameters",
               [](Row fit) { return unless_null(fit->maximum_log_likelihood, std::to_string(fit->parameters)); });
  table.number("AIC", [&](Row fit) { return shown(fit->aic); });
  table.number("restricted log lik.", [&](Row fit) { return shown(fit->restricted_log_likelihood); });
  table.number("restricted AIC", [&](Row fit) { return shown(fit->restricted_aic); });
  table.number("KS p", [](Row fit) { return unless_null(fit->ks_p, fixed(fit->ks_p, 3)); });
  table.table.caption =
      "AIC is twice the parameters less twice the maximum log likelihood. It compares distributions, not estimators: "
      "lower is better. A small Kolmogorov–Smirnov (KS) p means that the distribution fits poorly.";
  return table.table;
}

ReportTable weight_table(const AnalysisTables& from, const FitResult& fit) {
  TableBuilder table("Values that " + fit_name(from.analysis, fit) + " weighted down", "down-weighted.csv",
                     fit.down_weighted, std::min<std::size_t>(from.most, 12));
  const NumberStyle style(fit.sigma);
  table.number("line", [](const DownWeighted& value) { return std::to_string(value.line); });
  from.add_levels(table);
  table.number("value", [&](const DownWeighted& value) { return style(value.value); });
  table.number("weight", [](const DownWeighted& value) { return fixed(value.weight, 2); });
  table.table.caption = "A typical value has weight 1; these have under half.";
  return table.table;
}

}  // namespace

std::vector<ReportTable> AnalysisTables::of_estimators() const {
  if (analysis.fits.size() < 2) return {};
  return {verdict_table(*this), likelihood_table(*this)};
}

std::vector<ReportTable> AnalysisTables::of_weights() const {
  std::vector<ReportTable> all;
  all.reserve(analysis.fits.size());
  for (const FitResult& fit : analysis.fits) all.push_back(weight_table(*this, fit));
  return all;
}

}  // namespace lacuna::engine
