// The analysis of variance as journals print it, and the tests of its terms' parts.
#include <fmt/format.h>

#include "engine/report/display/analysis_tables.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// A term with its test, or an error line or the total without one.
struct AnovaLine {
  std::string source;
  std::size_t df = 0;
  double ss = kNull, ms = kNull, cv = kNull;
  const TermTest* test = nullptr;
};

/// Each error line follows the terms that are tested against it. Terms that no one line serves come first.
std::vector<AnovaLine> anova_lines(const FitResult& fit) {
  std::vector<AnovaLine> lines;
  const auto add_terms = [&](const Stratum* stratum) {
    for (const TermTest& test : fit.tests) {
      if ((test.stratum ? find_term(fit.strata, test.stratum->term) : nullptr) == stratum)
        lines.push_back({test.term, test.df, test.ss, test.ms, kNull, &test});
    }
  };
  add_terms(nullptr);
  for (const Stratum& stratum : fit.strata) {
    add_terms(&stratum);
    lines.push_back({"error: " + stratum.term, stratum.df, stratum.ss, stratum.ms, stratum.cv});
  }
  const bool has_error_line = fit.strata.empty() && fit.variance_method.empty();
  if (has_error_line) lines.push_back({"error", fit.df_error, fit.ss_error, fit.ms_error});
  if ((has_error_line || !fit.strata.empty()) && !std::isnan(fit.ss_total) && !std::isnan(lines.back().ss))
    lines.push_back({"total", fit.df_total, fit.ss_total});
  return lines;
}

std::string likelihood_sentence(const FitResult& fit) {
  std::vector<std::string> parts;
  if (!std::isnan(fit.restricted_log_likelihood)) {
    parts.push_back(fmt::format("Restricted log likelihood {}{}.", fixed(fit.restricted_log_likelihood, 2),
                                unless_null(fit.restricted_aic, "; restricted AIC " + fixed(fit.restricted_aic, 2))));
  } else if (!std::isnan(fit.maximum_log_likelihood)) {
    parts.push_back(fmt::format("Maximum log likelihood {}, with {}; AIC {}.", fixed(fit.maximum_log_likelihood, 2),
                                count_of(fit.parameters, "parameter"), fixed(fit.aic, 2)));
  }
  if (!std::isnan(fit.ks_p))
    parts.push_back("Kolmogorov–Smirnov check of the residuals: " + p_statement(fit.ks_p) + ".");
  return join(parts, " ");
}

std::string summary_sentence(const FitResult& fit) {
  std::vector<std::string> parts;
  if (!std::isnan(fit.grand_mean)) parts.push_back("grand mean is " + significant(fit.grand_mean));
  if (fit.error_variances.empty() && !std::isnan(fit.sigma) && std::isnan(fit.dispersion)) {
    parts.push_back((fit.distribution == "normal" ? "residual SD is " : "error's scale (sigma) is ") +
                    significant(fit.sigma));
    if (fit.strata.empty() && !std::isnan(fit.cv)) parts.push_back("CV is " + fixed(fit.cv, 1) + "%");
  }
  for (std::string& part : parts) part.insert(0, &part == parts.data() ? "The " : "the ");
  return parts.empty() ? "" : in_words(parts) + ".";
}

std::string p_sentence(const FitResult& fit) {
  std::vector<std::string> exact;
  std::vector<std::string> approximate;
  for (const TermTest& test : fit.tests) {
    if (!std::isnan(test.p))
      (test.exact || (is_classical(test) && !fit.monte_carlo) ? exact : approximate).push_back(test.term);
  }
  std::string text =
      !std::isnan(fit.dispersion) || fit.distribution != "normal" ? "p is approximate, and assumes the distribution."
      : exact.empty()                                             ? "p is approximate, and assumes normal errors."
                                                                  : fmt::format("p assumes normal errors{}.",
                                    approximate.empty() ? "" : ", and is approximate for " + in_words(approximate));
  if (!fit.monte_carlo) return text;
  const std::string& permutes = fit.monte_carlo->permutes;
  return fmt::format(
      "{} The Monte Carlo p comes from {}{} {}.", text, permutes.empty() ? "" : "up to ", fit.monte_carlo->draws,
      permutes == "values" ? "permutations of the values, within any blocks, and is exact whatever their distribution"
      : permutes.empty()   ? "draws from the assumed distribution, and can be far off if the errors follow another"
      : fit.variance_method.empty()
          ? "permutations of the residuals. It is approximate, and assumes only that all errors have one distribution"
          : "permutations of the residuals. It is approximate, and assumes normal random effects and one distribution "
            "for all errors");
}

std::string paragraph_of(std::vector<std::string> sentences) {
  std::erase(sentences, "");
  return join(sentences, " ");
}

bool has_unbounded(const FitResult& fit) {
  return std::ranges::any_of(fit.tests, [](const TermTest& test) { return test.unbounded.has_value(); });
}

std::string how_it_was_tested(const AnalysisTables& from, bool shows_stratum_tests) {
  const FitResult& fit = from.leading();
  const int type = from.result.test_type;
  return paragraph_of(
      {error_paragraph(from.analysis),
       has_unbounded(fit) ? "The unbounded F lets a variance that is on its bound go below 0, and the verdict follows "
                            "it or its Monte Carlo p."
                          : "",
       shows_stratum_tests
           ? "The stratum's F is the textbook's ratio of mean squares. F differs from it where a variance is on its "
             "bound of 0."
           : "",
       fit.tests.size() < 2 ? ""
       : type == 1          ? "Each term is adjusted for those above it (type 1)."
       : type == 2          ? "Each term is adjusted for all terms that do not contain it (type 2)."
                            : "Each term is adjusted for all others, by sum-to-zero contrasts (type 3).",
       std::ranges::any_of(fit.tests, [](const TermTest& test) { return !test.slope_factors.empty(); }) && type != 1
           ? "A factor whose levels have their own slopes is tested at the mean of the number."
           : "",
       p_sentence(fit)});
}

ReportTable anova_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  const std::vector<AnovaLine> lines = anova_lines(fit);
  TableBuilder table(!fit.variance_method.empty() ? mixed_model_title(from.analysis, fit)
                     : !from.result.link.empty()
                         ? fmt::format("Analysis of deviance: {}, with the {} link", law_name(fit), from.result.link)
                         : fmt::format("Tests by {}, with {} errors{}", fit.label, fit.distribution, shape_aside(fit)),
                     "tests.csv", lines, lines.size());
  const NumberStyle squares(fit.strata.empty() ? fit.ms_error : fit.strata.back().ms);
  const auto add_test_column = [&](const char* heading, auto text_of) {
    table.number(heading,
                 [&](const AnovaLine& line) { return line.test != nullptr ? text_of(*line.test) : std::string(); });
  };
  table.text("term", [](const AnovaLine& line) { return line.source; });
  table.number("df", [](const AnovaLine& line) { return std::to_string(line.df); });
  table.detail("sum of squares", [&](const AnovaLine& line) { return unless_null(line.ss, squares(line.ss)); });
  table.number("mean square", [&](const AnovaLine& line) { return unless_null(line.ms, squares(line.ms)); });
  if (!fit.variance_method.empty() && !std::all_of(fit.tests.begin(), fit.tests.end(), is_classical))
    add_test_column("error df", [](const TermTest& t) { return degrees_of_freedom(t.df_error); });
  add_test_column("F", [](const TermTest& t) { return fixed(t.f, 2); });
  add_test_column("p", [](const TermTest& t) { return p_value(t.p); });
  add_test_column("Monte Carlo p",
                  [](const TermTest& t) { return unless_null(t.p_monte_carlo, p_value(t.p_monte_carlo)); });
  add_test_column("unbounded F", [](const TermTest& t) { return t.unbounded ? fixed(t.unbounded->f, 2) : ""; });
  add_test_column("its p", [](const TermTest& t) { return t.unbounded ? p_value(t.unbounded->p) : ""; });
  const bool shows_stratum_tests =
      !has_unbounded(fit) && std::any_of(fit.tests.begin(), fit.tests.end(), [](const TermTest& t) {
        return t.stratum && fixed(t.stratum->f, 2) != fixed(t.f, 2);
      });
  if (shows_stratum_tests) {
    add_test_column("stratum's F", [](const TermTest& t) { return t.stratum ? fixed(t.stratum->f, 2) : ""; });
    add_test_column("its p", [](const TermTest& t) { return t.stratum ? p_value(t.stratum->p) : ""; });
  }
  table.number("CV, %", [](const AnovaLine& line) { return unless_null(line.cv, fixed(line.cv, 1)); });
  table.table.caption =
      paragraph_of({summary_sentence(fit), fit.precision.size() == 1 ? from.precision_sentence(fit.precision[0]) : ""});
  table.table.notes = {how_it_was_tested(from, shows_stratum_tests),
                       from.analysis.fits.size() == 1 ? likelihood_sentence(fit) : ""};
  return table.table;
}

ReportTable completed_table(const AnalysisTables& from) {
  const std::optional<CompletedTable>& completed = from.leading().completed;
  if (!completed) return {};
  TableBuilder table("Tests on the filled table", "completed-tests.csv", completed->tests, from.most);
  table.text("term", [](const TermTest& t) { return t.term; });
  table.number("df", [](const TermTest& t) { return std::to_string(t.df); });
  table.number("filled F", [](const TermTest& t) { return fixed(t.f, 2); });
  table.number("filled p", [](const TermTest& t) { return p_value(t.p); });
  table.table.is_folded = completed->method == "fitted";  // the other is there because the spec asks for it
  table.table.caption =
      table.table.is_folded
          ? "This is Yates's approximate test, on the table with its holes filled in. It is biased upward, so do not "
            "report it."
          : "The filled F is Franco and Melo's, after stochastic imputation. It is conservative; report the other.";
  return table.table;
}

template <class Test>
ReportTable finish_part_tests(TableBuilder<Test>& table, const std::string& caption) {
  table.number("df", [](const Test& t) { return std::to_string(t.df); });
  table.number("error df", [](const Test& t) { return degrees_of_freedom(t.df_error); });
  table.number("F", [](const Test& t) { return fixed(t.f, 2); });
  table.number("p", [](const Test& t) { return p_value(t.p); });
  table.table.caption = caption;
  return table.table;
}

ReportTable simple_effect_table(const AnalysisTables& from) {
  const FitResult& fit = from.leading();
  TableBuilder table("Simple effects at each level of " + fit.within, "simple-effects.csv", fit.simple_effects,
                     from.most);
  table.text("term", [](const SimpleEffect& effect) { return effect.term; });
  table.text(fit.within, [](const SimpleEffect& effect) { return effect.level; });
  const std::vector<std::string> terms = terms_of(fit.simple_effects);
  return finish_part_tests(
      table,
      fmt::format("Each row tests the term at one level of {}. p is not adjusted for the number of rows.", fit.within) +
          (terms.size() == 1 ? averaging_sentence(from.result, from.analysis, {terms[0], fit.within}) : ""));
}

ReportTable trend_table(const AnalysisTables& from) {
  TableBuilder table("Trends", "trends.csv", from.leading().trends, from.most);
  table.text("term", [](const Trend& trend) { return trend.term; });
  table.text("trend", [](const Trend& trend) { return trend.label; });
  std::string caption = "Orthogonal polynomials in the levels' numbers, applied to the adjusted means.";
  for (const TrendCurve& curve : from.leading().trend_curves)
    caption += averaging_sentence(from.result, from.analysis, {curve.term});
  return finish_part_tests(table, caption);
}

}  // namespace

std::vector<ReportTable> AnalysisTables::of_tests() const {
  return {anova_table(*this), simple_effect_table(*this), trend_table(*this), completed_table(*this)};
}

}  // namespace lacuna::engine
