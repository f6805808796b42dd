#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/report/findings.hpp"
#include "engine/report/number_style.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// A plugin's summary up to its first aside, to go within a sentence.
std::string short_title(const std::string& summary) {
  std::string title = summary.substr(0, summary.find_first_of(":,"));
  const std::string first_word = title.substr(0, title.find(' '));
  const bool is_proper = first_word.ends_with("'s") || first_word.ends_with("Latin") || first_word == "Youden";
  if (!title.empty() && !is_proper) title[0] = static_cast<char>(std::tolower(static_cast<unsigned char>(title[0])));
  return title;
}

std::string test_sentence(const Result& result, const FitResult& fit) {
  const auto tested =
      std::find_if(fit.tests.begin(), fit.tests.end(), [](const TermTest& t) { return t.kind != "nuisance"; });
  if (std::isnan(tested->leading_p())) return "";
  const std::string how =
      tested->exact ? "the exact F test"
      : std::isnan(tested->p_monte_carlo)
          ? "an approximate test"
          : fmt::format("{} with {} draws (seed {})",
                        fit.monte_carlo->kind == "exact" ? "a Monte Carlo test" : "a parametric bootstrap",
                        fit.monte_carlo->draws, result.seed);
  return fmt::format(" Treatment terms were tested by {}, using type {} hypotheses, with {} error degrees of freedom.",
                     how, result.test_type, fit.df_error);
}

}  // namespace

std::string methods_paragraph(const Result& result, const Analysis& analysis) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  std::vector<std::string> terms;
  terms.reserve(fit.tests.size());
  for (const TermTest& test : fit.tests) terms.push_back(test.term);

  std::string text =
      fmt::format("{} {} was analysed in Lacuna {} with a linear model for the design ({}), with the term{} {}.",
                  result.log_transform ? "The natural logarithm of" : "The response", analysis.response, result.version,
                  short_title(result.design_summary), terms.size() > 1 ? "s" : "", list_some(terms, terms.size()));
  text += fmt::format(" The model assumed {}{}{}, and was fitted by {}.", short_title(fit.distribution_summary),
                      law_name(fit).substr(fit.distribution.size()),
                      fit.shape_interval ? ", with the shape estimated by profile likelihood" : "",
                      short_title(fit.estimator_summary));
  if (analysis.missing > 0) {
    text += fmt::format(
        " Of {} values, {} {} missing; missing values were taken to be missing at random, were left out of "
        "the fit and the tests, and were estimated from the model.",
        analysis.observed + analysis.censored + analysis.missing, analysis.missing,
        analysis.missing == 1 ? "was" : "were");
  }
  if (analysis.censored > 0) {
    text += fmt::format(
        " {} {} {}.", count_of(analysis.censored, "censored value"), analysis.censored == 1 ? "was" : "were",
        fit.ignores_censored ? "left out, which biases the estimates" : "included through the censoring bounds");
  }
  text += test_sentence(result, fit);
  text += fmt::format(" Means are adjusted for the other terms{}, and are given with {} {} intervals.",
                      result.covariates.empty() ? "" : ", with covariates at their mean", percent(result.confidence),
                      fit.intervals == "t" ? "t" : "Monte Carlo");
  if (!fit.precision.empty() && !fit.precision[0].adjust.empty() && fit.comparisons.size() > 1) {
    const std::string& adjust = fit.precision[0].adjust;
    text += adjust == "none" ? " Comparisons were not adjusted for multiplicity."
                             : " Comparisons were adjusted for multiplicity by " + adjustment_name(adjust) + ".";
  }
  std::vector<std::string> others;
  for (const FitResult& other : analysis.fits) {
    if (&other != &fit && !other.error)
      others.push_back(short_title(other.estimator_summary) + " under " + law_name(other));
  }
  if (!others.empty()) text += " For comparison, the model was also fitted by " + join(others, "; ") + ".";
  return text;
}

}  // namespace lacuna::engine
