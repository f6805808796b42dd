#include "engine/report/words/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/report/number_style.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::string method_of(const std::string& author) {
  return static_cast<char>(std::toupper(author[0])) + author.substr(1) + "'s method";
}

}  // namespace

std::string shape_aside(const FitResult& fit) {
  std::vector<std::string> shapes;
  for (const Setting& shape : fit.shape) {
    if (shape.json == "null") continue;
    const std::optional<double> value = plain_number(shape.json);
    shapes.push_back(shape.name + " = " + (value ? fmt::format("{:.4g}", *value) : plain_setting(shape)));
  }
  return shapes.empty() ? "" : " (" + join(shapes, ", ") + ")";
}

std::string law_name(const FitResult& fit) { return fit.distribution + shape_aside(fit); }

std::string fit_name(const Analysis& analysis, const FitResult& fit) {
  const auto same_label = [&](const FitResult& other) { return other.label == fit.label; };
  const bool is_unique = std::count_if(analysis.fits.begin(), analysis.fits.end(), same_label) == 1;
  return is_unique ? fit.label : fit.label + " with " + law_name(fit);
}

std::string adjustment_name(const FitResult& fit, const std::string& adjust) {
  return method_of(adjust == "tukey" && fit.df_method == "welch" ? "Games and Howell" : adjust);
}

std::string df_method_name(const FitResult& fit) {
  if (fit.df_method == "residual") return "";
  if (fit.df_method == "sandwich") return method_of("Bell and McCaffrey");
  return method_of(fit.df_method == "kenward-roger" ? "Kenward and Roger" : fit.df_method);
}

std::string response_name(const Result& result, const Analysis& analysis) {
  const Transform transform = transform_of(result);
  return transform.is_identity() ? analysis.response : transform.name() + "(" + analysis.response + ")";
}

std::string mean_kind(const Result& result) {
  const Transform transform = transform_of(result);
  return transform.is_identity() || transform.is_link() ? ""
         : transform.gives_ratios()                     ? "geometric "
                                                        : "back-transformed ";
}

std::string data_summary(const Result& result, const Analysis& analysis) {
  if (analysis.observed + analysis.missing + analysis.censored == 0) return result.data;
  return fmt::format("{}, {} design: {} observed, {} missing{}", result.data, result.design, analysis.observed,
                     analysis.missing, analysis.censored > 0 ? fmt::format(", {} censored", analysis.censored) : "");
}

std::vector<std::string> factor_names(const Analysis& analysis, const std::vector<std::size_t>& factors) {
  std::vector<std::string> names;
  names.reserve(factors.size());
  for (const std::size_t f : factors) names.push_back(analysis.factors[f]);
  return names;
}

std::string in_words(std::vector<std::string> items, const std::string& conjunction, std::size_t most) {
  if (items.size() < 2) return join(items, "");
  const std::string last = items.size() > most + 1 ? fmt::format("{} more", items.size() - most) : items.back();
  items.resize(std::min(most, items.size() - 1));
  return fmt::format("{} {} {}", join(items, ", "), conjunction, last);
}

std::string held_numbers(const FitResult& fit) {
  std::vector<std::string> parts;
  parts.reserve(fit.held.size());
  for (const HeldNumber& number : fit.held) {
    parts.push_back(number.is_mean ? fmt::format("{} at {:.6g} (its mean)", number.name, number.value)
                                   : fmt::format("{} at {}", number.name, number.value));
  }
  return in_words(parts, "and", 30);
}

std::string averaging_sentence(const Result& result, const Analysis& analysis, const std::vector<std::string>& terms) {
  std::vector<std::string> others = factor_names(analysis, analysis.outline.fixed_factors);
  const std::string own = ":" + join(terms, ":") + ":";
  std::erase_if(others, [&](const std::string& name) { return own.find(":" + name + ":") != std::string::npos; });
  const std::string held = held_numbers(analysis.fits[analysis.leading_fit]);
  if (others.empty()) return held.empty() ? "" : " The results hold " + held + ".";
  return fmt::format(" The results are averaged {} over {}{}{}.",
                     result.weights == "equal" ? "equally" : "in the observed proportions", in_words(others, "and", 30),
                     held.empty() ? "" : ", with ", held);
}

std::string trend_equation(const Result& result, const Analysis& analysis, const TrendCurve& curve) {
  // Far from 0 the terms nearly cancel, so each needs more digits.
  const auto [low, high] = std::ranges::minmax(curve.doses);
  const double lost =
      static_cast<double>(curve.degree) * std::log10(std::max(std::abs(low), std::abs(high)) / (high - low));
  const int digits = std::clamp(5 + static_cast<int>(std::lround(lost)), 5, 15);
  std::string text = fmt::format("{} = {:.{}g}", response_name(result, analysis), curve.coefficients[0], digits);
  for (std::size_t k = 1; k < curve.coefficients.size(); ++k) {
    text += fmt::format(" {} {:.{}g} {}{}", curve.coefficients[k] < 0 ? '-' : '+', std::abs(curve.coefficients[k]),
                        digits, curve.term, k > 1 ? fmt::format("^{}", k) : "");
  }
  return text;
}

bool is_non_inferiority(const Result& result) {
  const std::vector<double>& limits = result.equivalence_limits;
  return limits.size() == 2 &&
         (std::isinf(limits[1] - limits[0]) || (transform_of(result).gives_ratios() && limits[0] == 0));
}

}  // namespace lacuna::engine
