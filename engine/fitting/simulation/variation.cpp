#include "engine/fitting/simulation/variation.hpp"

#include <algorithm>
#include <lacuna/math/normal.hpp>

namespace lacuna::engine {
namespace {

/// values += Zu. Each unit's u is made from its own independent numbers, which `draw` gives.
template <class Draw>
void add_term(const TermRoots& roots, Draw draw, Out values) {
  const VarianceTerm& term = *roots.term;
  const std::size_t height = term.axes.empty() ? 1 : term.axes[0].levels();
  const std::size_t width = term.axes.size() < 2 ? 1 : term.axes[1].levels();
  thread_local std::vector<double> effects;
  effects.resize(term.levels() * height * width);
  draw(Out(effects));

  std::vector<Level> groups(term.by ? term.levels() : 0);
  for (std::size_t row = 0; row < values.size() && term.by; ++row) groups[term.codes[row]] = term.group_of(row);
  for (std::size_t unit = 0; unit < term.levels(); ++unit) {
    const std::vector<linalg::Matrix>& own = roots.groups[term.by ? groups[unit] : 0];
    Eigen::Map<linalg::Matrix> u(&effects[unit * height * width], height, width);
    if (own.empty() || term.axes.empty()) {
      u *= own.empty() ? 0 : own[0](0, 0);
      continue;
    }
    u = linalg::cross(own[0], u);
    if (own.size() > 1) u = linalg::product(u, own[1]);
  }
  for (std::size_t row = 0; row < values.size(); ++row) {
    const double* u = &effects[term.codes[row] * height * width];
    term.for_each_entry(row, [&](Level a, Level b, double z) { values[row] += z * u[a * width + b]; });
  }
}

}  // namespace

void Variation::draw_errors(RandomStream& errors, RandomStream& outliers, Out values) const {
  const double centre = law->has_moments() ? law->moments().mean : 0;
  if (correlated_errors) {
    std::fill(values.begin(), values.end(), centre);
    const auto draw = [&](Out numbers) {
      law->sample(errors, numbers);
      for (double& number : numbers) number -= centre;
    };
    add_term(*correlated_errors, draw, values);
  } else {
    law->sample(errors, values);
  }
  for (std::size_t row = 0; row < values.size() && is_log_normal; ++row)
    values[row] = std::expm1(values[row] - 0.5) / std::sqrt(std::expm1(1.0));
  if (outlier_fraction > 0) {
    std::vector<double> chances(values.size());
    outliers.uniform(chances);
    for (std::size_t row = 0; row < values.size(); ++row)
      values[row] *= chances[row] < outlier_fraction ? outlier_scale : 1;
  }
  for (std::size_t row = 0; row < scales.size(); ++row) values[row] = centre + scales[row] * (values[row] - centre);
}

void Variation::add_random_effects(RandomStream& source, Out values) const {
  const auto draw = [&](Out numbers) { math::sample_normal(source, numbers); };
  for (const TermRoots& term : random) add_term(term, draw, values);
}

void Variation::draw_values(RandomStream& source, In sizes, double dispersion, Out predictors) const {
  RandomBits bits(source);
  for (std::size_t row = 0; row < predictors.size(); ++row) {
    const double own = scales.empty() ? dispersion : dispersion * scales[row] * scales[row];
    predictors[row] =
        sizes[row] > 0 ? family->draw(bits, family->expectation(predictors[row], sizes[row], inverse_shape), own) : 0;
  }
}

}  // namespace lacuna::engine
