#include <fmt/format.h>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/findings.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string error_of(const TermTest& test) {
  std::vector<std::string> sources = test.stratum ? std::vector{test.stratum->term} : test.error_terms;
  std::erase(sources, "residual");
  if (sources.empty()) return "the residual variation";
  // A stratum's mean square is that of one term. Any other error also draws on the residual, often for the most part.
  return fmt::format("the variation among the levels of {}{}", in_words(sources),
                     test.stratum ? "" : ", combined with the residual variation");
}

std::vector<std::string> error_sentences(const FitResult& fit) {
  std::vector<std::pair<std::string, std::vector<std::string>>> groups;
  for (const TermTest& test : fit.tests) {
    // In the classical table, a term with no error line of its own would seem to belong to the first.
    if (std::isnan(test.f) || (!is_tested(test) && (test.stratum || fit.strata.empty()))) continue;
    const std::string error = error_of(test);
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
  std::vector<std::string> sentences = outline.random.empty() ? std::vector<std::string>() : error_sentences(fit);
  if (!outline.variances.empty())
    sentences.push_back(fmt::format("Each level of {} has its own error variance.", outline.variances));
  if (outline.repeated) {
    sentences.push_back(fmt::format("The error allows for the correlation of the values of one {} over {}.",
                                    outline.repeated->subject, outline.repeated->time));
    if (times_share_a_variance(analysis) && !fit.correlations.empty()) {
      sentences.push_back(fmt::format("Their variance is {}, and the correlation of successive ones {}.",
                                      significant(fit.error_variances[0].variance),
                                      fixed(fit.correlations[0].estimate, 3)));
    }
  }
  if (const std::string method = df_method_name(fit); !method.empty())
    sentences.push_back(fmt::format("Error df are by {}.", method));
  return join(sentences, " ");
}

}  // namespace lacuna::engine
