// What the reports say of random slopes, of covariances over time and of fields.
#pragma once

#include "engine/report/words/findings.hpp"

namespace lacuna::engine {

/// As in "Mixed model (REML), unstructured covariance, Kenward–Roger df", for a fit with several variances.
std::string mixed_model_title(const Analysis& analysis, const FitResult& fit);

/// The units that have a slope or an intercept: "subject" for "subject:days".
std::string units_of(const ModelOutline::RandomTerm& term);
/// As in " at days = 0", for the intercept of units that have slopes too. Otherwise empty.
std::string where_intercept_holds(const ModelOutline& outline, const std::string& term);
/// Whether a field's nugget is absent or estimated as 0, so that the residuals are the field's trend.
bool is_field_the_residual(const Analysis& analysis);

/// Whether the slopes vary, and what allowing for a field did.
void add_covariance_sentences(const Result& result, const Analysis& analysis, Finding& finding);
/// For the error paragraph: which errors are correlated, and how much.
std::vector<std::string> correlation_sentences(const Analysis& analysis);
/// For the methods paragraph. Each sentence follows a space.
std::string covariance_methods(const Analysis& analysis);

}  // namespace lacuna::engine
