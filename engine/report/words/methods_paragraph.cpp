#include <fmt/format.h>

#include <map>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/family_words.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string named_terms(const std::string& kind, const std::vector<std::string>& terms) {
  return fmt::format("the {}{} {}", kind, terms.size() > 1 ? "s" : "", in_words(terms, "and", 30));
}

std::string analysed_scale(const Result& result, const std::string& response) {
  const std::map<std::string, std::string> phrases{{"log", "The natural logarithm of "},
                                                   {"sqrt", "The square root of "},
                                                   {"log1p", "The natural logarithm of 1 + "},
                                                   {"logit", "The logit of "},
                                                   {"arcsine", "The arcsine of the square root of "}};
  const auto phrase = phrases.find(result.transform);
  return (phrase == phrases.end() ? "The response " : phrase->second) + response + (result.percent ? "/100" : "");
}

std::string model_sentences(const Result& result, const Analysis& analysis, const FitResult& fit) {
  const ModelOutline& outline = analysis.outline;
  std::vector<std::string> random;
  random.reserve(outline.random.size());
  for (const ModelOutline::RandomTerm& term : outline.random) {
    if (term.slope.empty()) random.push_back(term.name);
  }
  const bool is_mixed = !outline.random.empty() || outline.repeated || outline.spatial;
  std::vector<std::string> parts;
  if (!fit.tests.empty()) parts.push_back(named_terms(is_mixed ? "fixed term" : "term", terms_of(fit.tests)));
  if (!random.empty()) parts.push_back(named_terms("normal random term", random));
  if (parts.empty()) parts.emplace_back(is_mixed ? "a mean and no other fixed term" : "a mean and no other term");
  std::string text =
      fmt::format("{} was analysed in Lacuna {} with a {}linear {}model for the {} design ({}), with {}.",
                  analysed_scale(result, analysis.response), result.version, result.link.empty() ? "" : "generalized ",
                  is_mixed ? "mixed " : "", result.design, short_title(result.design_summary), join(parts, ", and "));
  if (!outline.omitted.empty()) text += fmt::format(" It left out {}.", named_terms("interaction", outline.omitted));
  const std::size_t shapes = estimated_shapes(fit).size();
  text += fmt::format(
      " {}{} were assumed{}{}.", short_title(fit.distribution_summary), shape_aside(fit),
      shapes > 0 ? fmt::format(", with the shape{} estimated by profile likelihood", shapes > 1 ? "s" : "") : "",
      outline.variances.empty() ? "" : ", with a variance for each level of " + outline.variances);
  return text + covariance_methods(analysis);
}

std::string fitting_sentence(const Result& result, const Analysis& analysis, const FitResult& fit) {
  if (!result.link.empty()) return family_methods(result, fit);
  const std::string estimator = short_title(fit.estimator_summary);
  if (fit.variance_method == "reml") {
    return " Variances were estimated by restricted maximum likelihood (REML), and fixed effects by generalized least "
           "squares.";
  }
  if (fit.variance_method == "two-stage") {
    return fmt::format(
        " {} was used in the first of two stages, {}. In the second, its fitted values plus rescaled residuals were "
        "fitted by restricted maximum likelihood (REML).",
        estimator,
        analysis.outline.random.empty() ? "with each group divided by its scale"
                                        : "with the random terms as fixed ones");
  }
  if (fit.variance_method == "penalized-likelihood")
    return " The model was fitted by penalized likelihood, with the variances updated by Fellner and Schall's rule.";
  return fmt::format(" {} was used to fit the model.", estimator);
}

std::string hole_sentences(const Analysis& analysis, const FitResult& fit) {
  std::string text;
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
  return text;
}

std::string test_sentences(const Result& result, const FitResult& fit) {
  std::string text;
  const auto tested = std::find_if(fit.tests.begin(), fit.tests.end(), is_tested);
  if (tested != fit.tests.end() && !std::isnan(tested->leading_p())) {
    const std::string how =
        tested->exact                                                ? "the F test"
        : std::isnan(tested->p_monte_carlo) && is_classical(*tested) ? "the F test of their stratum"
        : std::isnan(tested->p_monte_carlo) || !fit.monte_carlo
            ? "an approximate F test"
            : fmt::format("{} with {}{} draws (seed {})",
                          !fit.monte_carlo->permutes.empty() ? "permuting the " + fit.monte_carlo->permutes + ","
                          : fit.monte_carlo->kind == "exact" ? "a Monte Carlo test under that distribution"
                                                             : "a parametric bootstrap",
                          fit.monte_carlo->permutes.empty() ? "" : "up to ", fit.monte_carlo->draws, result.seed);
    const std::string method = df_method_name(fit);
    text += fmt::format(" {} were tested by {}, using type {} hypotheses, with {}.",
                        tested->slope_on.empty() ? "Treatment terms" : "Slopes", how, result.test_type,
                        method.empty() ? fmt::format("{} error degrees of freedom", fit.df_error)
                                       : "error degrees of freedom by " + method);
  }
  if (fit.df_method == "sandwich")
    text += " Tests and standard errors of fixed effects used the bias-reduced sandwich covariance (CR2).";
  if (std::ranges::any_of(fit.tests, [](const TermTest& test) { return test.unbounded.has_value(); }))
    text += " Where a variance component was estimated as 0, the tests above it let it go below 0.";
  const auto has_p = [](const VarianceComponent& component) { return !std::isnan(component.p); };
  if (std::any_of(fit.variance_components.begin(), fit.variance_components.end(), has_p))
    text += " Variance components were tested by the restricted likelihood ratio, allowing for their bound at 0.";
  if (!std::isnan(fit.heritability)) text += " Heritability is Cullis's, from the errors of the predicted effects.";
  if (!fit.simple_effects.empty()) text += fmt::format(" Simple effects were tested at each level of {}.", fit.within);
  if (!fit.trends.empty()) text += " Trends were tested by orthogonal polynomials in the adjusted means.";
  if (std::ranges::any_of(fit.trend_curves, [](const TrendCurve& curve) { return curve.optimum.has_value(); }))
    text += " The quadratic's optimum has Fieller's interval.";
  if (is_non_inferiority(result)) {
    text += fmt::format(" Non-inferiority was judged by one limit of the two-sided {} interval.",
                        percent(result.confidence));
  } else if (!result.equivalence_limits.empty()) {
    text += " Equivalence was judged by two one-sided tests.";
  }
  return text;
}

std::string mean_sentences(const Result& result, const FitResult& fit) {
  if (fit.means.empty()) return "";
  std::string text = fmt::format(" Means are adjusted for the other terms{}{}, and are given with {} {} intervals.",
                                 result.weights == "equal" ? "" : " in their observed proportions",
                                 fit.held.empty() ? "" : ", with " + held_numbers(fit), percent(result.confidence),
                                 fit.intervals == "t" ? "t" : "Monte Carlo");
  if (!transform_of(result).is_identity())
    text += " They and their limits were transformed back to the original scale.";
  const auto any_mean = [&](auto holds) { return std::any_of(fit.means.begin(), fit.means.end(), holds); };
  if (any_mean([](const AdjustedMean& mean) { return !std::isnan(mean.corrected); }))
    text += " They were corrected for their bias, as measured by simulation.";
  if (any_mean([](const AdjustedMean& mean) { return mean.is_bound; }))
    text +=
        " A level whose values were all " + what_bounds(result) + " is given as a one-sided profile-likelihood limit.";
  if (!fit.precision.empty() && !fit.precision[0].adjust.empty() && fit.comparisons.size() > 1) {
    const std::string& adjust = fit.precision[0].adjust;
    text += adjust == "none" ? " Comparisons were not adjusted for multiplicity."
                             : " Comparisons were adjusted for multiplicity by " + adjustment_name(fit, adjust) + ".";
  }
  return text;
}

}  // namespace

std::string methods_paragraph(const Result& result, const Analysis& analysis) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  std::vector<std::string> others;
  for (const FitResult& other : analysis.fits) {
    if (&other != &fit && !other.error)
      others.push_back(
          fmt::format("{} ({}) under {}", other.label, short_title(other.estimator_summary), law_name(other)));
  }
  return model_sentences(result, analysis, fit) + fitting_sentence(result, analysis, fit) +
         hole_sentences(analysis, fit) + test_sentences(result, fit) + mean_sentences(result, fit) +
         (others.empty() ? "" : " For comparison, the model was also fitted by " + join(others, "; ") + ".");
}

}  // namespace lacuna::engine
