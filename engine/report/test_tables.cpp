// The tables of tests.
#include <fmt/core.h>

#include <cmath>

#include "engine/report/analysis_tables.hpp"
#include "engine/report/findings.hpp"
#include "engine/report/number_style.hpp"

namespace lacuna::engine {
namespace {

std::string unless_null(double value, const std::string& text) { return std::isnan(value) ? "" : text; }

std::string monte_carlo_caption(const FitResult& fit) {
  if (!fit.monte_carlo) return "";
  return fmt::format(
      " The Monte Carlo p comes from {} draws, and is {}.", fit.monte_carlo->draws,
      fit.monte_carlo->kind == "exact" ? "exact if the errors follow the distribution" : "a parametric bootstrap");
}

}  // namespace

ReportTable AnalysisTables::estimators() const {
  if (analysis.fits.size() < 2) return {};
  struct Row {
    const FitResult* fit;
    const TermTest* test;
    bool is_first;
  };
  std::vector<Row> rows;
  for (const FitResult& fit : analysis.fits) {
    for (const TermTest& test : fit.tests) {
      if (test.kind != "nuisance") rows.push_back({&fit, &test, rows.empty() || rows.back().fit != &fit});
    }
  }
  TableBuilder table("The estimators side by side", "tests.csv", rows, most);
  const NumberStyle style(leading().sigma / 10);
  table.text("estimator", [&](Row r) { return r.is_first ? fit_name(analysis, *r.fit) : ""; });
  table.text("term", [](Row r) { return r.test->term; });
  table.number("F", [](Row r) { return fixed(r.test->f, 2); });
  table.number("p", [](Row r) { return p_value(r.test->p); });
  table.number("Monte Carlo p",
               [](Row r) { return unless_null(r.test->p_monte_carlo, p_value(r.test->p_monte_carlo)); });
  table.text("effect", [&](Row r) {
    return !is_decided(result, *r.fit, *r.test) ? kDash : rejects(result, *r.test) ? "found" : "not found";
  });
  table.number("sigma", [&](Row r) { return r.is_first ? style(r.fit->sigma) : ""; });
  table.number("log lik.", [](Row r) { return r.is_first ? fixed(r.fit->log_likelihood, 2) : ""; });
  table.number("AIC", [](Row r) { return r.is_first ? fixed(r.fit->aic, 2) : ""; });
  table.number("KS p", [](Row r) { return r.is_first ? unless_null(r.fit->ks_p, fixed(r.fit->ks_p, 3)) : ""; });
  table.table.caption = fmt::format(
      "An effect is found at the {} level, by the Monte Carlo p unless p is exact. AIC compares "
      "distributions, not estimators: lower is better. A small Kolmogorov–Smirnov (KS) p means that the distribution "
      "fits poorly.",
      percent(1 - result.confidence));
  return table.table;
}

ReportTable AnalysisTables::tests() const {
  const FitResult& fit = leading();
  std::vector<TermTest> rows = fit.tests;
  rows.push_back({"error", "", fit.df_error, fit.ss_error});
  const auto is_error = [&](const TermTest& test) { return &test == &rows.back(); };
  TableBuilder table(fmt::format("Tests by {}, under {}", fit.label, law_name(fit)), "tests.csv", rows, rows.size());
  const NumberStyle squares(fit.ss_error / static_cast<double>(fit.df_error));
  table.text("term", [](const TermTest& t) { return t.term; });
  table.number("df", [](const TermTest& t) { return std::to_string(t.df); });
  table.number("sum of squares", [&](const TermTest& t) { return unless_null(t.ss, squares(t.ss)); });
  table.number("F", [&](const TermTest& t) { return is_error(t) ? "" : fixed(t.f, 2); });
  table.number("p", [&](const TermTest& t) { return is_error(t) ? "" : p_value(t.p); });
  table.number("Monte Carlo p",
               [](const TermTest& t) { return unless_null(t.p_monte_carlo, p_value(t.p_monte_carlo)); });

  std::string& caption = table.table.caption;
  caption = result.test_type == 1   ? "Each term is adjusted for those above it (type 1)."
            : result.test_type == 2 ? "Each term is adjusted for all terms that do not contain it (type 2)."
                                    : "Each term is adjusted for all others, by sum-to-zero contrasts (type 3).";
  const bool is_exact = std::any_of(rows.begin(), rows.end(), [](const TermTest& t) { return t.exact; });
  caption += (is_exact ? " p is exact for normal errors." : " p is approximate.") + monte_carlo_caption(fit);
  if (fit.completed) {
    const auto filled = [&](const TermTest& t) { return fit.completed->tests[&t - rows.data()]; };
    table.number("filled F", [&](const TermTest& t) { return is_error(t) ? "" : fixed(filled(t).f, 2); });
    table.number("filled p", [&](const TermTest& t) { return is_error(t) ? "" : p_value(filled(t).p); });
    caption +=
        fit.completed->method == "fitted"
            ? " The filled F is Yates's approximate test, on the table with its holes filled in. It is biased upward, "
              "so do not report it."
            : " The filled F is Franco and Melo's, after stochastic imputation. It is conservative; report the other.";
  }
  caption += fmt::format(" Sigma is {}{}.", significant(fit.sigma),
                         unless_null(fit.cv, ", and the CV " + fixed(fit.cv, 1) + "%"));
  if (analysis.fits.size() == 1) {
    caption +=
        fmt::format(" Log likelihood {}; AIC {}{}.", fixed(fit.log_likelihood, 2), fixed(fit.aic, 2),
                    unless_null(fit.ks_p, "; Kolmogorov–Smirnov check of the residuals " + p_statement(fit.ks_p)));
  }
  return table.table;
}

}  // namespace lacuna::engine
