#include "intervals.hpp"

#include <algorithm>
#include <cmath>

namespace em_ml {

In Intervals::set(In values, In upper) {
  rows_.clear();
  if (upper.empty()) return values;
  double lowest_top = HUGE_VAL;
  double highest_bottom = -HUGE_VAL;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool is_interval = std::isfinite(upper[i]);
    if (is_interval) rows_.push_back({i, values[i], upper[i]});
    lowest_top = std::min(lowest_top, is_interval ? upper[i] : values[i]);
    highest_bottom = std::max(highest_bottom, values[i]);
  }
  // The midpoint of an interval such as 5..1e12 would ruin the start and round away the 5, so keep it among the data.
  const auto [low, high] = std::minmax(lowest_top, highest_bottom);
  points_.assign(values.begin(), values.end());
  for (const Row& row : rows_) {
    points_[row.index] = std::clamp(std::clamp(row.lower / 2 + row.upper / 2, low, high), row.lower, row.upper);
  }
  return points_;
}

double Intervals::narrowest() const {
  double width = empty() ? 0 : HUGE_VAL;
  for (const Row& row : rows_) width = std::min(width, row.upper - row.lower);
  return width;
}

void Intervals::evaluate(In z, double sigma, Out terms) {
  for (Row& row : rows_) {
    const double point = points_[row.index];
    const double lower = z[row.index] - (point - row.lower) / sigma;
    const double upper = std::max(z[row.index] + (row.upper - point) / sigma, std::nextafter(lower, HUGE_VAL));
    row.term = lacuna::math::interval_term(law_, lower, upper);
    row.peak = std::min(std::max(law_.mode(), lower), upper);
    // This ratio is σ, but for the rounding of a narrow width, which it takes out of the probability again.
    terms[row.index] = row.term.log_probability + std::log((row.upper - row.lower) / (upper - lower));
  }
}

void Intervals::derivatives(Out psi, Out slope) const {
  for (const Row& row : rows_) {
    psi[row.index] = row.term.psi;
    slope[row.index] = row.term.slope;
  }
}

void Intervals::stretches(Out by_log_sigma) const {
  for (const Row& row : rows_) by_log_sigma[row.index] = row.term.stretch;
}

void Intervals::move_to_peaks(Out z) const {
  for (const Row& row : rows_) z[row.index] = row.peak;
}

// Newton's share has the term's own second derivatives, and EM's has those of a parabola at the peak.
Intervals::Excess Intervals::linearize(In z, In weights, double blend, Out wz, Out a) const {
  Excess excess;
  for (const Row& row : rows_) {
    const std::size_t i = row.index;
    const double safe = weights[i] - (1 - blend) * row.term.slope;
    const double first = row.term.stretch + 1;
    const double second = (1 - blend) * (row.term.stretch_slope - first) + safe * row.peak * row.peak;
    wz[i] = (1 - blend) * row.term.cross + safe * row.peak;
    a[i] = row.term.psi - wz[i];
    excess.b += first - second - a[i] * z[i];
    excess.c += second - wz[i] * z[i];
  }
  return excess;
}

}  // namespace em_ml
