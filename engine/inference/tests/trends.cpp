#include "engine/inference/tests/trends.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/inference/resampling/monte_carlo.hpp"

namespace lacuna::engine {
namespace {

constexpr std::array kDegreeNames{"linear", "quadratic", "cubic"};
constexpr std::size_t kCurvePoints = 41;

/// Polynomials of degree 0 upward that are orthonormal on the first `count` of `x`, with their values at all of it.
std::vector<std::vector<double>> orthonormal_polynomials(In x, std::size_t count, std::size_t degree) {
  std::vector<std::vector<double>> basis;
  for (std::size_t k = 0; k <= degree; ++k) {
    std::vector<double> next(x.size(), 1);
    if (k > 0) math::multiply(x, basis.back(), next);
    const In fitted = In(next).slice(0, count);
    for (int pass = 0; pass < 2; ++pass) {
      for (const std::vector<double>& earlier : basis) math::add_scaled(-math::dot(fitted, earlier), earlier, next);
    }
    const double length = std::sqrt(math::dot(fitted, fitted));
    for (double& value : next) value /= length;
    basis.push_back(std::move(next));
  }
  return basis;
}

}  // namespace

void add_trends(const FitContext& context, const IntervalRule& rule, FitResult& result) {
  if (!context.questions.trend) return;
  const auto& [factor, doses] = *context.questions.trend;
  const Experiment& experiment = context.experiment();
  const std::string& name = experiment.factors[factor].name;
  const Marginals& means = context.family().marginals({factor});
  std::vector<std::size_t> levels;
  for (std::size_t level = 0; level < doses.size(); ++level) {
    if (means.estimable[level]) levels.push_back(level);
  }
  if (levels.size() < doses.size())
    context.remarks.warn("The trend of {} leaves out the levels whose means cannot be estimated.", name);
  if (levels.size() < 2) return;
  const auto [low, high] = std::minmax_element(
      levels.begin(), levels.end(), [&all = doses](std::size_t a, std::size_t b) { return all[a] < all[b]; });
  const double lowest = doses[*low];
  const double range = doses[*high] - lowest;
  std::vector<double> x;
  x.reserve(levels.size() + kCurvePoints);
  for (const std::size_t level : levels) x.push_back((doses[level] - lowest) / range);
  for (std::size_t k = 0; k < kCurvePoints; ++k) x.push_back(static_cast<double>(k) / (kCurvePoints - 1));
  const std::vector<std::vector<double>> basis =
      orthonormal_polynomials(x, levels.size(), std::min(kDegreeNames.size(), levels.size() - 1));

  const auto contrast = [&](In weights) {
    core::Functional c;
    for (std::size_t k = 0; k < levels.size(); ++k) c.add(means.own[levels[k]], weights[k]);
    c.merge();
    return c;
  };
  std::size_t term = experiment.treatment();
  for (std::size_t t = 0; t < experiment.terms.size(); ++t)
    term = experiment.terms[t].factors == std::vector{context.questions.trend->factor} ? t : term;
  const auto add = [&](const char* label, const std::vector<core::Functional>& contrasts) {
    const JointTest test = rule.test(term, contrasts);
    result.trends.push_back({name, label, test.df, test.df_error, test.f, test.p});
    return reaches_level(test.p, context.confidence());
  };
  TrendCurve curve{name, doses, 0, {}};
  for (std::size_t degree = 1; degree < basis.size(); ++degree) {
    if (add(kDegreeNames[degree - 1], {contrast(basis[degree])})) curve.degree = degree;
  }
  // What the polynomials leave of each later level spans the rest.
  std::vector<core::Functional> deviations;
  for (std::size_t k = basis.size(); k < levels.size(); ++k) {
    std::vector<double> weights(x.size());
    weights[k] = 1;
    for (const std::vector<double>& polynomial : basis) math::add_scaled(-polynomial[k], polynomial, weights);
    deviations.push_back(contrast(weights));
  }
  if (!deviations.empty()) add("deviations", deviations);

  std::vector<double> values(x.size(),
                             context.data.centre + means.shared(context.fit().expected()) - rule.pooled_bias());
  for (std::size_t degree = 0; degree <= curve.degree; ++degree)
    math::add_scaled(contrast(basis[degree])(context.fit().expected()), basis[degree], values);
  for (std::size_t k = levels.size(); k < x.size(); ++k) curve.curve.push_back({lowest + range * x[k], values[k]});
  result.trend_curves.push_back(std::move(curve));
}

}  // namespace lacuna::engine
