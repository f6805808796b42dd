#include <fmt/format.h>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/covariance_words.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string error_of(const ModelOutline& outline, const TermTest& test) {
  std::vector<std::string> plain;
  std::vector<std::string> sources;
  for (const std::string& name : test.stratum ? std::vector{test.stratum->term} : test.error_terms) {
    const auto term = std::ranges::find(outline.random, name, &ModelOutline::RandomTerm::name);
    if (term != outline.random.end() && !term->slope.empty()) {
      sources.push_back(fmt::format("among the slopes of {} on {}", units_of(*term), term->slope));
    } else if (!where_intercept_holds(outline, name).empty()) {
      sources.push_back("among the lines of " + name);
    } else if (outline.spatial && name == "spatial") {
      sources.emplace_back("across the field");
    } else if (name != "residual") {
      plain.push_back(name);
    }
  }
  if (!plain.empty()) sources.insert(sources.begin(), "among the levels of " + in_words(plain));
  if (sources.empty()) return "the residual variation";
  // A stratum's mean square is that of one term. Any other error also draws on the residual, often for the most part.
  return fmt::format("the variation {}{}", in_words(sources),
                     test.stratum ? "" : ", combined with the residual variation");
}

std::vector<std::string> error_sentences(const ModelOutline& outline, const FitResult& fit) {
  std::vector<std::pair<std::string, std::vector<std::string>>> groups;
  for (const TermTest& test : fit.tests) {
    // In the classical table, a term with no error line of its own would seem to belong to the first.
    if (std::isnan(test.f) || (!is_tested(test) && (test.stratum || fit.strata.empty()))) continue;
    const std::string error = error_of(outline, test);
    const auto same =
        std::find_if(groups.begin(), groups.end(), [&](const auto& group) { return group.first == error; });
    (same != groups.end() ? *same : groups.emplace_back(error, std::vector<std::string>())).second.push_back(test.term);
  }
  std::vector<std::string> sentences;
  sentences.reserve(groups.size());
  for (const auto& [error, terms] : groups)
    sentences.push_back(fmt::format("The error for {} is {}.", in_words(terms), error));
  return sentences;
}

}  // namespace

std::string error_paragraph(const Analysis& analysis) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  const ModelOutline& outline = analysis.outline;
  std::vector<std::string> sentences;
  const bool is_sandwich = fit.df_method == "sandwich";  // its errors come from the residuals, and from no component
  if (!outline.random.empty() && !is_sandwich) sentences = error_sentences(outline, fit);
  if (!outline.variances.empty())
    sentences.push_back(fmt::format("Each level of {} has its own error variance.", outline.variances));
  std::ranges::move(correlation_sentences(analysis), std::back_inserter(sentences));
  if (is_sandwich) {
    sentences.emplace_back(
        "Tests and standard errors use the sandwich estimator, which needs independent subjects but not the right "
        "covariance within them.");
  }
  if (const std::string method = df_method_name(fit); !method.empty())
    sentences.push_back(fmt::format("Error df are by {}.", method));
  return join(sentences, " ");
}

}  // namespace lacuna::engine
