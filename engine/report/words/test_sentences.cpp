// The verdicts of the tests. An interaction comes first, since it changes what the terms within it mean.
#include <fmt/format.h>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Past this many tested terms, those with the same verdict share a sentence.
constexpr std::size_t kMostSentences = 4;

std::string evidence(const FitResult& fit, const TermTest& test) {
  const std::string p = p_statement(test.leading_p());
  if (!test.exact && !std::isnan(test.p_monte_carlo) && fit.monte_carlo)
    return fit.monte_carlo->permutes.empty() ? fmt::format("Monte Carlo {}, {} draws", p, fit.monte_carlo->draws)
                                             : "permutation " + p;
  if (test.unbounded) {
    return fmt::format("F = {} on {} and {} df with unbounded variances, {}", fixed(test.unbounded->f, 2), test.df,
                       degrees_of_freedom(test.unbounded->df_error), p);
  }
  const double df_error = std::isnan(test.df_error) ? static_cast<double>(fit.df_error) : test.df_error;
  return fmt::format("F = {} on {} and {} df, {}{}", fixed(test.f, 2), test.df, degrees_of_freedom(df_error),
                     test.exact || is_classical(test) ? "" : "approximate ", p);
}

/// The term's name, and which of its levels the test leaves out.
std::string tested_levels(const FitResult& fit, const TermTest& test) {
  std::vector<std::string> left_out;
  std::size_t levels = 0;
  for (const AdjustedMean& mean : fit.means) {
    if (mean.term != test.term) continue;
    ++levels;
    if (!is_known(mean)) left_out.push_back(in_quotes(mean.level));
  }
  if (test.df + 1 >= levels) return test.term;
  return test.term +
         (test.df + 1 + left_out.size() == levels ? " other than " + list_some(left_out, 4) : " that can be compared");
}

std::vector<std::string> inner_factors(const Analysis& analysis, const TermTest& test) {
  std::vector<std::size_t> inner;
  std::set_difference(test.factors.begin(), test.factors.end(), test.outer_factors.begin(), test.outer_factors.end(),
                      std::back_inserter(inner));
  return factor_names(analysis, inner);
}

std::string claim(const Analysis& analysis, const FitResult& fit, const TermTest& test) {
  const bool is_found = test.verdict == Verdict::found;
  const char* opening = is_found ? "There is" : "The data do not show";
  if (!test.slope_factors.empty()) {
    return fmt::format(
        fmt::runtime(is_found ? "The slope on {} differs among the levels of {}"
                              : "The data do not show that the slope on {} differs among the levels of {}"),
        test.slope_on, join(factor_names(analysis, test.slope_factors), ":"));
  }
  if (test.form == TermTest::Form::other) return fmt::format("{} an effect of {}", opening, test.term);
  const std::vector<std::string> names = inner_factors(analysis, test);
  const std::string within =
      test.outer_factors.empty() ? "" : " within " + join(factor_names(analysis, test.outer_factors), ":");
  if (test.form == TermTest::Form::interaction) {
    return fmt::format("{} an interaction of {}{}{}", opening, in_words(names), within,
                       is_found && names.size() == 2 ? ": the effect of each depends on the other" : "");
  }
  const std::string levels = test.form == TermTest::Form::nested ? join(names, ":") + within : tested_levels(fit, test);
  return is_found ? fmt::format("The levels of {} differ", levels)
                  : fmt::format("The data do not show a difference among the levels of {}", levels);
}

std::string with_p(const std::string& name, double p) { return fmt::format("{} ({})", name, p_statement(p)); }

void add_simple_effects(const FitResult& fit, std::vector<std::string>& sentences) {
  for (const std::string& term : terms_of(fit.simple_effects)) {
    std::vector<std::string> found;
    std::vector<std::string> not_found;
    const std::vector<SimpleEffect> effects = of_term(fit.simple_effects, term);
    for (const SimpleEffect& effect : effects) {
      if (effect.verdict == Verdict::none) continue;
      (effect.verdict == Verdict::found ? found : not_found).push_back(with_p(in_quotes(effect.level), effect.p));
    }
    if (found.empty() && not_found.empty()) continue;
    if (effects.size() > 2 && std::max(found.size(), not_found.size()) == effects.size()) {
      const auto [least, most] =
          std::minmax_element(effects.begin(), effects.end(), [](const auto& a, const auto& b) { return a.p < b.p; });
      sentences.push_back(
          found.empty()
              ? fmt::format(
                    "The data do not show a difference among the levels of {} at any one level of {} (smallest {}).",
                    term, fit.within, p_statement(least->p))
              : fmt::format("The levels of {} differ at every level of {} (largest {}).", term, fit.within,
                            p_statement(most->p)));
    } else if (found.empty()) {
      sentences.push_back(fmt::format("The data do not show a difference among the levels of {} at {} {}.", term,
                                      fit.within, in_words(not_found, "or", 4)));
    } else {
      sentences.push_back(
          fmt::format("The levels of {} differ at {} {}{}.", term, fit.within, in_words(found, "and", 4),
                      not_found.empty() ? "" : ", and were not shown to at " + in_words(not_found, "or", 4)));
    }
  }
}

void add_trends(const FitResult& fit, std::vector<std::string>& sentences) {
  for (const std::string& term : terms_of(fit.trends)) {
    std::vector<std::string> found;
    std::vector<std::string> not_found;
    for (const Trend& trend : of_term(fit.trends, term)) {
      if (trend.verdict == Verdict::none) continue;
      const std::string part = trend.label == "deviations" ? "deviations from these" : "a " + trend.label + " trend";
      (trend.verdict == Verdict::found ? found : not_found).push_back(with_p(part, trend.p));
    }
    if (found.empty() && not_found.empty()) continue;
    sentences.push_back(found.empty()
                            ? fmt::format("Over {}, the data do not show {}.", term, in_words(not_found, "or"))
                            : fmt::format("Over {}, the data show {}{}.", term, in_words(found),
                                          not_found.empty() ? "" : ", but not " + in_words(not_found, "or")));
  }
}

}  // namespace

void add_test_sentences(const Analysis& analysis, Finding& finding) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  std::vector<const TermTest*> tests;
  for (const TermTest& test : fit.tests) {
    if (is_tested(test)) tests.push_back(&test);
  }
  const auto leads = [](const TermTest* test) {
    return test->form == TermTest::Form::interaction && test->verdict == Verdict::found && !test->is_qualified;
  };
  const auto others = std::stable_partition(tests.begin(), tests.end(), leads);
  std::stable_partition(others, tests.end(), [](const TermTest* test) { return test->verdict == Verdict::found; });

  std::vector<std::string> undecided;
  std::vector<std::string> averaged;
  std::vector<std::string> also_found;
  std::vector<std::string> not_found;
  std::size_t said = 0;
  const auto describe = [&](const TermTest* test) {
    const bool is_found = test->verdict == Verdict::found;
    if (test->verdict == Verdict::none) {
      undecided.push_back(test->term);
    } else if (test->is_qualified) {
      averaged.push_back(with_p(test->term, test->leading_p()));
    } else if (tests.size() <= kMostSentences || (is_found && said++ < kMostSentences)) {
      finding.verdicts.push_back(fmt::format("{} ({}).", claim(analysis, fit, *test), evidence(fit, *test)));
    } else {
      (is_found ? also_found : not_found).push_back(with_p(test->term, test->leading_p()));
    }
  };
  std::for_each(tests.begin(), others, describe);
  if (others != tests.begin()) add_simple_effects(fit, finding.verdicts);
  std::for_each(others, tests.end(), describe);

  if (!also_found.empty()) finding.verdicts.push_back("There is also an effect of " + in_words(also_found) + ".");
  if (!not_found.empty()) {
    (finding.verdicts.empty() ? finding.verdicts : finding.remarks)
        .push_back("The data do not show an effect of " + in_words(not_found, "or") + ".");
  }
  if (!undecided.empty())
    (finding.verdicts.empty() ? finding.verdicts : finding.remarks)
        .push_back(fmt::format("There is no verdict on {}; see the warnings.", in_words(undecided, "or")));
  if (others == tests.begin()) add_simple_effects(fit, finding.remarks);
  add_trends(fit, finding.verdicts);
  if (!averaged.empty()) {
    finding.remarks.push_back(fmt::format(
        "The {} of {} {} over an interaction, so do not read {} alone.", averaged.size() == 1 ? "test" : "tests",
        in_words(averaged), averaged.size() == 1 ? "averages" : "average", averaged.size() == 1 ? "it" : "them"));
  }
}

}  // namespace lacuna::engine
