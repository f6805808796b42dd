#include "engine/report/number_style.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lacuna::engine {
namespace {

int magnitude(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

}  // namespace

NumberStyle::NumberStyle(double scale) : scale_(std::isnormal(scale) ? std::abs(scale) : 1) {}

std::string NumberStyle::operator()(double value) const {
  if (!std::isfinite(value)) return kDash;
  if (value == 0 || (scale_ >= 1e-6 && std::abs(value) < 1e12)) {
    return fixed(value, scale_ < 1e-6 ? 0 : std::max(0, 2 - magnitude(scale_)));
  }
  return fmt::format("{:.{}e}", value, std::clamp(magnitude(value) - magnitude(scale_) + 2, 1, 15));
}

std::string NumberStyle::range(double lower, double upper) const {
  if (!std::isfinite(lower)) return std::isfinite(upper) ? "under " + (*this)(upper) : kDash;
  return std::isfinite(upper) ? (*this)(lower) + " to " + (*this)(upper) : "over " + (*this)(lower);
}

std::string unless_null(double value, const std::string& text) { return std::isnan(value) ? "" : text; }

std::string significant(double value) { return NumberStyle(value * 0.1)(value); }

std::string fixed(double value, int decimals) {
  if (!std::isfinite(value)) return kDash;
  if (std::abs(value) >= 1e12) return fmt::format("{:.3e}", value);
  const std::string text = fmt::format("{:.{}f}", value, decimals);
  return text.find_first_not_of("-0.") == std::string::npos && text[0] == '-' ? text.substr(1) : text;
}

std::string degrees_of_freedom(double df) {
  return fixed(df, df >= 1000 || std::abs(df - std::round(df)) < 0.005 ? 0 : 1);
}

std::string p_value(double p) { return p < 1e-4 ? "<0.0001" : fixed(p, 4); }

std::string p_statement(double p) {
  return p < 1e-4 ? "p < 0.0001" : p >= 0.995 ? "p > 0.99" : "p = " + fixed(p, p < 0.1 ? 4 : 2);
}

std::string percent(double fraction) { return fmt::format("{:.6g}%", 100 * fraction); }

std::string plain_setting(const Setting& setting) {
  std::string text = setting.json;
  std::erase(text, '"');
  return text;
}

}  // namespace lacuna::engine
