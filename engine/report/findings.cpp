#include "engine/report/findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/fitting/monte_carlo.hpp"
#include "engine/report/number_style.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

bool is_simulated(const TermTest& test) { return !test.exact && !std::isnan(test.p_monte_carlo); }

/// The term's name, and which of its levels the test leaves out.
std::string tested_levels(const FitResult& fit, const TermTest& test) {
  std::vector<std::string> left_out;
  std::size_t levels = 0;
  for (const AdjustedMean& mean : fit.means) {
    if (mean.term != test.term) continue;
    ++levels;
    if (std::isnan(mean.estimate)) left_out.push_back(in_quotes(mean.level));
  }
  if (test.df + 1 >= levels) return test.term;
  return test.term +
         (test.df + 1 + left_out.size() == levels ? " other than " + list_some(left_out, 4) : " that can be compared");
}

std::string verdict(const Result& result, const FitResult& fit, const TermTest& test) {
  const double p = test.leading_p();
  if (!is_decided(result, fit, test)) return fmt::format("There is no verdict on {}; see the warnings.", test.term);
  const std::string evidence = is_simulated(test)
                                   ? fmt::format("Monte Carlo {}, {} draws", p_statement(p), fit.monte_carlo->draws)
                                   : fmt::format("F = {} on {} and {} df, {} {}", fixed(test.f, 2), test.df,
                                                 fit.df_error, test.exact ? "exact" : "approximate", p_statement(p));
  const bool is_main_effect = test.kind == "treatment" && std::count(test.term.begin(), test.term.end(), ':') == 0;
  if (!is_main_effect) {
    return fmt::format("{} an effect of {} ({}).", rejects(result, test) ? "There is" : "The data do not show",
                       test.term, evidence);
  }
  return rejects(result, test) ? fmt::format("The levels of {} differ ({}).", tested_levels(fit, test), evidence)
                               : fmt::format("The data do not show a difference among the levels of {} ({}).",
                                             tested_levels(fit, test), evidence);
}

void add_extremes(const Result& result, const FitResult& fit, std::vector<std::string>& sentences) {
  if (fit.precision.size() != 1) return;
  if (fit.comparisons.size() == 1 && !std::isnan(fit.comparisons[0].lower)) {
    const Comparison& pair = fit.comparisons[0];
    const NumberStyle style(pair.se);
    sentences.push_back(pair.ratio
                            ? fmt::format("{} is {}% of {} ({} interval {}% to {}%).", pair.first,
                                          fixed(100 * pair.ratio->estimate, 2), pair.second, percent(result.confidence),
                                          fixed(100 * pair.ratio->lower, 2), fixed(100 * pair.ratio->upper, 2))
                            : fmt::format("{} minus {} is {} ({} interval {}).", pair.first, pair.second,
                                          style(pair.estimate), percent(result.confidence), style.range(pair)));
    return;
  }
  const AdjustedMean* highest = nullptr;
  const AdjustedMean* lowest = nullptr;
  for (const AdjustedMean& mean : fit.means) {
    if (std::isnan(mean.estimate)) continue;
    if (highest == nullptr || mean.estimate > highest->estimate) highest = &mean;
    if (lowest == nullptr || mean.estimate < lowest->estimate) lowest = &mean;
  }
  if (highest == lowest) return;
  const NumberStyle style = NumberStyle::of(fit.means, fit.sigma);
  const auto shown = [&](const AdjustedMean& mean) {
    return mean.geometric ? significant(mean.geometric->estimate) : style(mean.estimate);
  };
  sentences.push_back(fmt::format("The adjusted {}means run from {} for {} to {} for {}.",
                                  result.log_transform ? "geometric " : "", shown(*lowest), in_quotes(lowest->level),
                                  shown(*highest), in_quotes(highest->level)));
}

void add_agreement(const Result& result, const Analysis& analysis, std::vector<std::string>& sentences) {
  const std::vector<TermTest>& tests = analysis.fits[analysis.leading_fit].tests;
  bool compared = false;
  bool differ = false;
  for (std::size_t t = 0; t < tests.size(); ++t) {
    std::vector<std::string> finding;
    std::vector<std::string> not_finding;
    for (const FitResult& fit : analysis.fits) {
      if (tests[t].kind == "nuisance" || fit.error || !is_decided(result, fit, fit.tests[t])) continue;
      (rejects(result, fit.tests[t]) ? finding : not_finding)
          .push_back(fmt::format("{} at {}", fit_name(analysis, fit), p_statement(fit.tests[t].leading_p())));
    }
    compared = compared || finding.size() + not_finding.size() > 1;
    if (finding.empty() || not_finding.empty()) continue;
    differ = true;
    sentences.push_back(fmt::format("The estimators' verdicts differ on {}: an effect is found by {}, but not by {}.",
                                    tests[t].term, list_some(finding), list_some(not_finding)));
  }
  if (!compared) return;
  sentences.push_back(fmt::format("{}This summary follows {}.", differ ? "" : "The estimators agree on the verdict. ",
                                  fit_name(analysis, analysis.fits[analysis.leading_fit])));
}

}  // namespace

std::string law_name(const FitResult& fit) {
  std::vector<std::string> shapes;
  for (const Setting& shape : fit.shape) {
    const std::optional<double> value = plain_number(shape.json);
    shapes.push_back(shape.name + " = " + (value ? fmt::format("{:.4g}", *value) : plain_setting(shape)));
  }
  return shapes.empty() ? fit.distribution : fit.distribution + " (" + join(shapes, ", ") + ")";
}

std::string fit_name(const Analysis& analysis, const FitResult& fit) {
  const auto same_label = [&](const FitResult& other) { return other.label == fit.label; };
  const bool is_unique = std::count_if(analysis.fits.begin(), analysis.fits.end(), same_label) == 1;
  return is_unique ? fit.label : fit.label + " with " + law_name(fit);
}

std::string adjustment_name(const std::string& adjust) {
  return static_cast<char>(std::toupper(adjust[0])) + adjust.substr(1) + "'s method";
}

std::string response_name(const Result& result, const Analysis& analysis) {
  return result.log_transform ? "log(" + analysis.response + ")" : analysis.response;
}

std::string data_summary(const Result& result, const Analysis& analysis) {
  if (analysis.factors.empty()) return result.data;
  return fmt::format("{}, {} design: {} observed, {} missing{}", result.data, result.design, analysis.observed,
                     analysis.missing, analysis.censored > 0 ? fmt::format(", {} censored", analysis.censored) : "");
}

bool is_decided(const Result& result, const FitResult& fit, const TermTest& test) {
  return is_simulated(test) ? can_reject(fit.monte_carlo->draws, result.confidence) : !std::isnan(test.p);
}

bool rejects(const Result& result, const TermTest& test) { return reaches_level(test.leading_p(), result.confidence); }

std::vector<std::string> verdicts(const Result& result, const Analysis& analysis) {
  if (!analysis.is_fitted()) {
    return {std::string("This response could not be analysed. ") + (analysis.error ? analysis.error->what() : "")};
  }
  std::vector<std::string> sentences;
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  for (const TermTest& test : fit.tests) {
    if (test.kind != "nuisance") sentences.push_back(verdict(result, fit, test));
  }
  return sentences;
}

std::vector<std::string> remarks(const Result& result, const Analysis& analysis) {
  if (!analysis.is_fitted()) return {};
  const FitResult& leading = analysis.fits[analysis.leading_fit];
  std::vector<std::string> sentences;
  if (!leading.converged) sentences.emplace_back("The fit did not converge, so do not rely on its estimates.");
  if (leading.ignores_censored) sentences.emplace_back("This fit leaves out the censored values, so it is biased.");
  if (leading.converged) add_extremes(result, leading, sentences);
  add_agreement(result, analysis, sentences);
  if (const std::optional<ShapeEstimate>& shape = leading.shape_interval) {
    sentences.push_back(
        fmt::format("The shape {} of {} is estimated as {:.3g}{} ({} profile interval {:.3g}{} to {:.3g}{}).",
                    shape->name, leading.distribution, shape->estimate,
                    shape->on_bound ? ", on the bound of its search" : "", percent(result.confidence), shape->lower,
                    shape->lower_on_bound ? " or less" : "", shape->upper, shape->upper_on_bound ? " or more" : ""));
  }
  const auto other_law = [&](const FitResult& fit) {
    return law_name(fit) != law_name(leading) && !std::isnan(fit.aic);
  };
  if (!std::isnan(leading.aic) && std::any_of(analysis.fits.begin(), analysis.fits.end(), other_law)) {
    sentences.push_back(fmt::format("Of the distributions tried, {} has the lowest AIC.", law_name(leading)));
  }
  if (leading.ks_p <= 0.01) {
    sentences.push_back(fmt::format("The residuals fit {} poorly (Kolmogorov–Smirnov {}); try another distribution.",
                                    law_name(leading), p_statement(leading.ks_p)));
  }
  for (const FitResult& fit : analysis.fits) {
    if (fit.error) sentences.push_back(fmt::format("{} has no result. {}", fit_name(analysis, fit), *fit.error));
  }
  return sentences;
}

}  // namespace lacuna::engine
