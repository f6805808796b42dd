#include "engine/report/words/family_words.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/report/number_style.hpp"
#include "engine/report/words/names.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

bool is_logit(const Result& result) { return result.link == "logit"; }
bool has_exposure(const Result& result) { return result.link == "log" && !result.size.empty(); }
std::string exposure_name(const Result& result) { return plain_number(result.size) ? "exposure" : result.size; }

}  // namespace

std::string mean_heading(const Result& result) {
  return is_logit(result) ? "percent" : has_exposure(result) ? "rate" : "mean";
}

std::string mean_unit(const Result& result) {
  return is_logit(result) ? "%" : has_exposure(result) ? " per unit of " + exposure_name(result) : "";
}

std::string ratio_name(const Result& result) {
  return is_logit(result) ? "odds ratio" : result.is_discrete ? "rate ratio" : "ratio";
}

std::string ratio_range(const Interval& ratio) {
  return NumberStyle(std::fmax(std::fmin(ratio.lower, ratio.upper), 1e-4) / 3).range(ratio);
}

std::string what_bounds(const Result& result) {
  return result.link.empty() ? "censored" : is_logit(result) ? "0 (or its whole total)" : "0";
}

std::string units_sentence(const Result& result) {
  if (result.link.empty()) return "";
  return fmt::format(" They are {}, and were averaged on the {} scale.",
                     is_logit(result)       ? "percentages"
                     : has_exposure(result) ? "rates" + mean_unit(result)
                                            : "in the response's units",
                     result.link);
}

std::string dispersion_sentence(const Result& result, const FitResult& fit) {
  if (std::isnan(fit.dispersion)) return "";
  const std::string value = fmt::format("{:.3g}", fit.dispersion);
  if (!fit.is_dispersion_estimated) return fmt::format("The dispersion is taken as {}, and is not estimated.", value);
  if (!result.is_discrete) return fmt::format("The dispersion is estimated as {}.", value);
  if (!shape_aside(fit).empty() && value == "1") {
    return fmt::format("The counts vary more than chance alone would make them. The {} distribution allows for that.",
                       law_name(fit));
  }
  return fmt::format(
      "The variance of the counts is {} times what the {} distribution alone would give (the dispersion). The tests "
      "and intervals allow for that.",
      value, law_name(fit));
}

std::string family_methods(const Result& result, const FitResult& fit) {
  if (result.link.empty()) return "";
  const std::string size = result.size.empty() ? ""
                           : is_logit(result)  ? ", and the total " + result.size
                                               : ", and the logarithm of " + result.size + " as an offset";
  return fmt::format(
      " The model had the {} link{}. It was fitted by pseudo-likelihood (Wolfinger and O'Connell 1993){}. {}",
      result.link, size, fit.variance_method.empty() ? "" : ", with the working model's variances by REML",
      fmt::format(fmt::runtime(fit.is_dispersion_estimated ? "The dispersion was estimated as {:.3g}."
                                                           : "The dispersion was taken as {:.3g}."),
                  fit.dispersion));
}

}  // namespace lacuna::engine
