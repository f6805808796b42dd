#include "engine/report/html/axis.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lacuna::engine::html {

void Axis::include(double value) {
  if (!std::isfinite(value)) return;
  low_ = std::min(low_, value);
  high_ = std::max(high_, value);
}

double Axis::margin() const {
  return high_ > low_ ? std::max(0.05 * (high_ - low_), 1e-14 * std::abs(high_)) : std::max(0.5, std::abs(high_) / 10);
}

double Axis::share(double value) const { return (value - low_ + margin()) / (high_ - low_ + 2 * margin()); }

std::vector<Axis::Tick> Axis::ticks() const {
  if (!given_ticks.empty() || low_ > high_) return given_ticks;
  const double low = low_ - margin();
  const double high = high_ + margin();
  const double size = std::max(std::abs(low), std::abs(high));
  const double rough = (high - low) / (size > 1e4 * (high - low) || size > 1e5 ? 3 : 5.5);  // long labels need room
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
  const int digits = std::clamp(static_cast<int>(std::log10(size / power)) + 2, 6, 16);
  std::vector<Tick> ticks;
  for (int k = 0; k < 8; ++k) {
    const double value = (std::ceil(low / step) + k) * step + 0.0;
    if (value <= high) ticks.push_back({value, fmt::format("{:.{}g}", value, digits)});
  }
  return ticks;
}

}  // namespace lacuna::engine::html
