#include "engine/support/transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lacuna::engine {

std::vector<std::string> Transform::names() { return {"none", "log", "sqrt", "log1p", "logit", "arcsine"}; }

Transform::Transform(std::string_view name, bool percent) {
  const std::vector<std::string> all = names();
  kind_ = static_cast<Kind>(std::find(all.begin(), all.end(), name) - all.begin());
  if (percent && takes_proportions()) whole_ = 100;
}

Transform Transform::link(std::string_view name) {
  Transform result(name);
  result.is_link_ = true;
  return result;
}

std::string Transform::name() const { return names()[static_cast<std::size_t>(kind_)]; }

double Transform::operator()(double value) const {
  switch (kind_) {
    case Kind::none: break;
    case Kind::log: return std::log(value);
    case Kind::sqrt: return std::sqrt(value);
    case Kind::log1p: return std::log1p(value);
    case Kind::logit: return std::log(value / (whole_ - value));
    case Kind::arcsine: return std::asin(std::sqrt(value / whole_));
  }
  return value;
}

double Transform::inverse(double analysed) const {
  switch (kind_) {
    case Kind::none: break;
    case Kind::log: return std::exp(analysed);
    case Kind::sqrt: return analysed < 0 ? 0 : analysed * analysed;
    case Kind::log1p: return std::expm1(analysed);
    case Kind::logit: return whole_ / (1 + std::exp(-analysed));
    case Kind::arcsine: return whole_ * std::pow(std::sin(std::clamp(analysed, 0.0, std::numbers::pi / 2)), 2);
  }
  return analysed;
}

}  // namespace lacuna::engine
