#include "engine/report/words/covariance_words.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "engine/report/arranged.hpp"
#include "engine/report/number_style.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string unless_empty(const std::string& before, const std::string& name) {
  return name.empty() ? "" : before + name;
}

std::string with_article(const std::string& words) {
  return (words.find_first_of("aeiouAEIOU") == 0 ? "an " : "a ") + words;
}

std::string fitting_name(const Analysis& analysis, const FitResult& fit) {
  const std::string errors = fmt::format("{} with {} errors", fit.label, law_name(fit));
  if (fit.variance_method == "pseudo-likelihood") return law_name(fit) + ", by pseudo-likelihood";
  if (fit.variance_method == "two-stage") return errors + ", then REML";
  if (fit.variance_method != "reml") return "penalized likelihood, " + errors;
  return analysis.fits.size() == 1 && fit.distribution == "normal" ? "REML" : "REML, " + errors;
}

/// Each kind of unit that has slopes, with their numbers.
std::map<std::string, std::vector<std::string>> slopes_by_units(const ModelOutline& outline) {
  std::map<std::string, std::vector<std::string>> slopes;
  for (const ModelOutline::RandomTerm& term : outline.random) {
    if (!term.slope.empty()) slopes[units_of(term)].push_back(term.slope);
  }
  return slopes;
}

std::vector<std::string> covariance_names(const ModelOutline& outline) {
  std::vector<std::string> names;
  const auto slopes = slopes_by_units(outline);
  std::vector<std::string> plain;
  for (const ModelOutline::RandomTerm& term : outline.random) {
    if (!slopes.contains(units_of(term))) plain.push_back(term.name);
  }
  if (!plain.empty())
    names.push_back(plain.size() > 2 ? count_of(plain.size(), "random term") : "random " + in_words(plain));
  if (!slopes.empty()) names.emplace_back("random slopes");
  if (const auto& repeated = outline.repeated) {
    names.push_back(fmt::format("{}{} covariance{}", repeated->is_heterogeneous ? "heterogeneous " : "",
                                repeated->covariance, unless_empty(" by ", repeated->by)));
  }
  if (const auto& spatial = outline.spatial) {
    names.push_back(fmt::format("{0} × {0} field{1}{2}", spatial->covariance, unless_empty(" by ", spatial->by),
                                spatial->has_nugget ? " with a nugget" : ""));
  }
  if (!outline.variances.empty()) names.push_back("variances by " + outline.variances);
  return names;
}

/// The wording follows the fitted correlations, so it holds for a structure of any name.
std::string correlation_summary(const FitResult& fit) {
  std::set<std::string> all;
  std::set<std::string> successive;
  double low = kNull;
  double high = kNull;
  const std::string* first = nullptr;
  for (const Correlation& pair : fit.correlations) {
    const bool is_successive = first == nullptr || *first != pair.first;
    first = &pair.first;
    if (std::isnan(pair.estimate)) continue;
    all.insert(fixed(pair.estimate, 3));
    if (is_successive) successive.insert(fixed(pair.estimate, 3));
    low = std::fmin(low, pair.estimate);
    high = std::fmax(high, pair.estimate);
  }
  if (all.empty()) return "";
  if (all.size() == 1) return ", and the correlation of any two is " + *all.begin();
  if (successive.size() == 1) return ", and the correlation of successive ones is " + *successive.begin();
  return fmt::format(", and their correlations run from {} to {}", fixed(low, 3), fixed(high, 3));
}

std::string slope_methods(const ModelOutline& outline, const FitResult& fit) {
  std::string text;
  for (const auto& [units, numbers] : slopes_by_units(outline)) {
    const bool has_intercept = std::ranges::count(outline.random, units, &ModelOutline::RandomTerm::name) > 0;
    std::set<std::string> names{units};
    for (const std::string& number : numbers) names.insert(fmt::format("{}:{}", units, number));
    const auto correlated = static_cast<std::size_t>(std::ranges::count_if(
        fit.random_correlations, [&](const Correlation& pair) { return names.contains(pair.second); }));
    const std::size_t effects = numbers.size() + (has_intercept ? 1 : 0);
    text += fmt::format(" Each level of {} had {}{} on {}{}.", units, has_intercept ? "a random intercept and " : "",
                        numbers.size() > 1 ? "random slopes" : "a random slope", in_words(numbers),
                        effects == 1                                ? ""
                        : correlated == 0                           ? ", which were independent"
                        : 2 * correlated == effects * (effects - 1) ? ", which were correlated"
                                                                    : ", some of which were correlated");
  }
  return text;
}

std::string repeated_methods(const ModelOutline::Repeated& repeated) {
  std::string text =
      fmt::format(" The values of each {} over {} were modelled as repeated measures, with {} covariance{}.",
                  repeated.subject, repeated.time, with_article(short_title(repeated.covariance_summary)),
                  repeated.is_heterogeneous ? " and a variance for each " + repeated.time : "");
  if (!repeated.by.empty()) text += fmt::format(" Each level of {} had its own covariance parameters.", repeated.by);
  if (!repeated.passed_over.empty()) {
    text += fmt::format(" This structure was the first of a list that could be fitted, after {}.",
                        in_words(repeated.passed_over));
  }
  return text;
}

std::string field_methods(const ModelOutline::Spatial& spatial) {
  return fmt::format(
      " Variation across the field was modelled as a normal random effect at each place, whose correlation was the "
      "product of {} structure over {} and another over {}, {} independent plot errors (a nugget).{}",
      with_article(short_title(spatial.covariance_summary)), spatial.row, spatial.column,
      spatial.has_nugget ? "with" : "without",
      spatial.by.empty()
          ? ""
          : fmt::format(" Each level of {} was a separate field, with its own variance and correlations.", spatial.by));
}

}  // namespace

std::string mixed_model_title(const Analysis& analysis, const FitResult& fit) {
  const ModelOutline& outline = analysis.outline;
  const bool is_mixed = !outline.random.empty() || outline.repeated || outline.spatial;
  std::vector<std::string> parts = covariance_names(outline);
  parts.insert(parts.begin(), fmt::format("{} model ({})",
                                          is_mixed                     ? "Mixed"
                                          : std::isnan(fit.dispersion) ? "Linear"
                                                                       : "Generalized linear",
                                          fitting_name(analysis, fit)));
  const std::map<std::string, std::string> methods{{"kenward-roger", "Kenward–Roger df"},
                                                   {"satterthwaite", "Satterthwaite df"},
                                                   {"welch", "Welch df"},
                                                   {"sandwich", "sandwich standard errors"}};
  if (const auto method = methods.find(fit.df_method); method != methods.end()) parts.push_back(method->second);
  return join(parts, ", ");
}

std::string units_of(const ModelOutline::RandomTerm& term) {
  return term.slope.empty() ? term.name : term.name.substr(0, term.name.size() - term.slope.size() - 1);
}

std::string where_intercept_holds(const ModelOutline& outline, const std::string& term) {
  std::vector<std::string> zeros = slopes_by_units(outline)[term];
  for (std::string& number : zeros) number = number.substr(0, number.find('^')) + " = 0";
  zeros.erase(std::unique(zeros.begin(), zeros.end()), zeros.end());
  return unless_empty(" at ", in_words(zeros));
}

bool is_field_the_residual(const Analysis& analysis) {
  if (!analysis.outline.spatial) return false;
  const VarianceComponent* nugget = find_term(analysis.fits[analysis.leading_fit].variance_components, "residual");
  return !analysis.outline.spatial->has_nugget || (nugget != nullptr && nugget->variance == 0);
}

void add_covariance_sentences(const Result& result, const Analysis& analysis, Finding& finding) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  for (const ModelOutline::RandomTerm& term : analysis.outline.random) {
    const VarianceComponent* component = find_term(fit.variance_components, term.name);
    if (term.slope.empty() || component == nullptr) continue;
    const char* verdict = component->verdict == Verdict::found                              ? "varies"
                          : component->verdict == Verdict::not_found || component->on_bound ? "was not shown to vary"
                                                                                            : "is allowed to vary";
    finding.remarks.push_back(fmt::format(
        "The slope of {} on {} {} from one {} to another ({}).", response_name(result, analysis), term.slope, verdict,
        units_of(term),
        component->on_bound ? "its variance is estimated as 0"
                            : "SD " + significant(std::sqrt(component->variance)) +
                                  unless_null(component->p, "; likelihood-ratio " + p_statement(component->p))));
  }
  if (const auto& spatial = analysis.outline.spatial) {
    const bool is_flat = spatial->has_nugget &&
                         std::ranges::all_of(of_term(fit.variance_components, "spatial"), &VarianceComponent::on_bound);
    finding.remarks.push_back(is_flat
                                  ? "The model allows for a trend across the field, but its variance is estimated as 0."
                                  : fmt::format("The results allow for a trend across {}, by the plots' {} and {}.",
                                                spatial->by.empty() ? "the field" : "the field of each " + spatial->by,
                                                spatial->row, spatial->column));
  }
}

std::vector<std::string> correlation_sentences(const Analysis& analysis) {
  const FitResult& fit = analysis.fits[analysis.leading_fit];
  std::vector<std::string> sentences;
  if (const auto& repeated = analysis.outline.repeated) {
    sentences.push_back(fmt::format(
        "The error allows for the correlation of the values of one {} over {}{}.", repeated->subject, repeated->time,
        repeated->is_heterogeneous ? ", and for a variance at each " + repeated->time : ""));
    if (!repeated->by.empty())
      sentences.push_back(fmt::format("Each level of {} has its own covariance.", repeated->by));
    const auto known =
        std::ranges::find_if(fit.error_variances, [](const ErrorVariance& time) { return !std::isnan(time.variance); });
    if (repeated->has_one_variance && known != fit.error_variances.end()) {
      sentences.push_back(fmt::format("{} {} is {}{}.",
                                      analysis.outline.random.empty() ? "Their" : "Apart from the random terms, their",
                                      std::isnan(fit.dispersion) ? "variance" : "dispersion",
                                      significant(known->variance), correlation_summary(fit)));
    }
  }
  if (const auto& spatial = analysis.outline.spatial) {
    sentences.push_back(fmt::format("The error allows for the correlation of plots by their {} and {}{}.", spatial->row,
                                    spatial->column, unless_empty(", within each ", spatial->by)));
    sentences.emplace_back(!spatial->has_nugget ? "There is no nugget, so the residual is the field's variation."
                           : is_field_the_residual(analysis)
                               ? "The nugget is estimated as 0, so the residual SD is that of the field."
                               : "The residual is the nugget: what the field's trend leaves.");
  }
  return sentences;
}

std::string covariance_methods(const Analysis& analysis) {
  const ModelOutline& outline = analysis.outline;
  return slope_methods(outline, analysis.fits[analysis.leading_fit]) +
         (outline.repeated ? repeated_methods(*outline.repeated) : "") +
         (outline.spatial ? field_methods(*outline.spatial) : "");
}

}  // namespace lacuna::engine
