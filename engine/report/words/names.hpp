// What the reports call things.
#pragma once

#include <lacuna/engine/result.hpp>

#include "engine/result/scale.hpp"

namespace lacuna::engine {

/// A plugin's summary up to its first aside. It keeps its capital, so it must open a sentence or stand in brackets.
inline std::string short_title(const std::string& summary) { return summary.substr(0, summary.find_first_of(":,")); }
/// As in " (p = 2.3)", or nothing for a law with no shape.
std::string shape_aside(const FitResult& fit);
/// As in "lts (p = 2.3)".
std::string law_name(const FitResult& fit);
/// The label, with the distribution if the analysis has several.
std::string fit_name(const Analysis& analysis, const FitResult& fit);
/// As in "Tukey's method".
std::string adjustment_name(const FitResult& fit, const std::string& adjust);
/// As in "Kenward and Roger's method"; empty where the df are the residual ones.
std::string df_method_name(const FitResult& fit);

/// The response and its transform or link.
std::string response_name(const Result& result, const Analysis& analysis);
/// The same, where a report gives a family's estimates in the user's units.
inline std::string shown_response(const Result& result, const Analysis& analysis) {
  return result.link.empty() ? response_name(result, analysis) : analysis.response;
}
/// "geometric ", "back-transformed " or nothing: the word before "mean" on the user's scale.
std::string mean_kind(const Result& result);
/// As in "trial.csv, rbd design: 71 observed, 9 missing"; the file alone if no layout was built.
std::string data_summary(const Result& result, const Analysis& analysis);

std::vector<std::string> factor_names(const Analysis& analysis, const std::vector<std::size_t>& factors);
/// As in "a, b and c", "a, b or c", and past `most`, "a, b and 4 more".
std::string in_words(std::vector<std::string> items, const std::string& conjunction = "and", std::size_t most = 8);

/// As in "baseline at 17.9 (its mean) and dose at 20". Empty if the fit has no covariate.
std::string held_numbers(const FitResult& fit);
/// What the means of some terms average over, and where they hold the numbers, as a sentence after a space. It is empty
/// if there is neither. The terms are named as in "a:b", and their factors are not averaged over.
std::string averaging_sentence(const Result& result, const Analysis& analysis, const std::vector<std::string>& terms);
/// As in "yield = 81.9 + 110 dose - 56.2 dose^2".
std::string trend_equation(const Result& result, const Analysis& analysis, const TrendCurve& curve);
/// Whether one of the result's limits of equivalence is open.
bool is_non_inferiority(const Result& result);

}  // namespace lacuna::engine
