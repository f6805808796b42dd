#include "engine/report/words/findings.hpp"

#include <fmt/format.h>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/family_words.hpp"
#include "engine/report/words/names.hpp"
#include "engine/result/advice.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void add_omitted(const std::vector<std::string>& omitted, std::vector<std::string>& sentences) {
  constexpr std::size_t kMostNamed = 11;  // all those of four factors
  if (omitted.empty()) return;
  std::vector<std::string> named = omitted;
  if (named.size() > kMostNamed) {
    named.resize(kMostNamed);
    named.back() = "others";
  }
  sentences.push_back(fmt::format("The model leaves out the {} {}, so all of this assumes that there {} none.",
                                  omitted.size() == 1 ? "interaction" : "interactions",
                                  in_words(named, "and", kMostNamed), omitted.size() == 1 ? "is" : "are"));
}

void add_agreement(const Analysis& analysis, std::vector<std::string>& sentences) {
  bool compared = false;
  bool differ = false;
  for (const TermTest& leading : analysis.fits[analysis.leading_fit].tests) {
    std::vector<std::string> finding;
    std::vector<std::string> not_finding;
    for (const FitResult& fit : analysis.fits) {
      const TermTest* test = find_term(fit.tests, leading.term);
      if (!is_tested(leading) || test == nullptr || test->verdict == Verdict::none) continue;
      (test->verdict == Verdict::found ? finding : not_finding)
          .push_back(fmt::format("{} at {}", fit_name(analysis, fit), p_statement(test->leading_p())));
    }
    compared = compared || finding.size() + not_finding.size() > 1;
    if (finding.empty() || not_finding.empty()) continue;
    differ = true;
    sentences.push_back(fmt::format("The estimators' verdicts differ on {}: an effect is found by {}, but not by {}.",
                                    leading.term, in_words(finding), in_words(not_finding, "or")));
  }
  if (!compared) return;
  sentences.push_back(fmt::format("{}This summary follows {}.", differ ? "" : "The estimators agree on the verdict. ",
                                  fit_name(analysis, analysis.fits[analysis.leading_fit])));
}

void add_law(const Result& result, const Analysis& analysis, std::vector<std::string>& sentences) {
  const FitResult& leading = analysis.fits[analysis.leading_fit];
  for (const ShapeEstimate& shape : estimated_shapes(leading)) {
    sentences.push_back(
        fmt::format("The shape {} of {} is estimated as {:.3g}{} ({} profile interval {:.3g}{} to {:.3g}{}).",
                    shape.name, leading.distribution, shape.estimate,
                    shape.on_bound ? ", on the bound of its search" : "", percent(result.confidence), shape.lower,
                    shape.lower_on_bound ? " or less" : "", shape.upper, shape.upper_on_bound ? " or more" : ""));
  }
  const auto other_law = [&](const FitResult& fit) {
    return law_name(fit) != law_name(leading) && !std::isnan(fit.aic);
  };
  if (!std::isnan(leading.aic) && std::any_of(analysis.fits.begin(), analysis.fits.end(), other_law)) {
    sentences.push_back(fmt::format("Of the distributions tried, {} has the lowest AIC.", law_name(leading)));
  }
  if (leading.fits_poorly) {
    const auto check = std::ranges::find(leading.checks, "distribution", &AssumptionCheck::name);
    sentences.push_back(fmt::format("The residuals fit the {} distribution{} poorly (Kolmogorov–Smirnov {}).{}",
                                    leading.distribution, shape_aside(leading), p_statement(leading.ks_p),
                                    check != leading.checks.end() ? " " + advice_of(*check) : ""));
  }
}

}  // namespace

Finding finding_of(const Result& result, const Analysis& analysis) {
  if (!analysis.is_fitted()) {
    return {{std::string("This response could not be analysed. ") + (analysis.error ? analysis.error->what() : "")},
            {}};
  }
  const FitResult& leading = analysis.fits[analysis.leading_fit];
  Finding finding;
  if (leading.ignores_censored)
    finding.remarks.emplace_back("This fit leaves out the censored values, so it is biased.");
  add_omitted(analysis.outline.omitted, finding.remarks);
  if (leading.converged) {
    add_test_sentences(analysis, finding);
    add_estimate_sentences(result, analysis, finding);
    add_covariance_sentences(result, analysis, finding);
  } else {
    finding.verdicts.emplace_back("The fit did not converge, so there is no verdict. Do not rely on its estimates.");
  }
  if (finding.verdicts.empty() && leading.tests.empty())
    finding.verdicts.emplace_back("The model has no fixed term to test.");
  if (std::string sentence = dispersion_sentence(result, leading); !sentence.empty())
    finding.remarks.push_back(std::move(sentence));
  add_agreement(analysis, finding.remarks);
  add_law(result, analysis, finding.remarks);
  for (const FitResult& fit : analysis.fits) {
    if (fit.error) finding.remarks.push_back(fmt::format("{} has no result. {}", fit_name(analysis, fit), *fit.error));
  }
  return finding;
}

}  // namespace lacuna::engine
