#include "engine/inference/tests/trends.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/inference/resampling/monte_carlo.hpp"
#include "engine/inference/tests/student.hpp"

namespace lacuna::engine {
namespace {

constexpr std::array kDegreeNames{"linear", "quadratic", "cubic"};
constexpr std::size_t kCurvePoints = 41;

/// Polynomials of degree 0 upward that are orthonormal on the first `count` of `x`.
struct OrthonormalPolynomials {
  std::vector<std::vector<double>> values;        ///< at all of `x`
  std::vector<std::vector<double>> coefficients;  ///< of the powers of x

  OrthonormalPolynomials(In x, std::size_t count, std::size_t degree) {
    for (std::size_t k = 0; k <= degree; ++k) {
      std::vector<double> next(x.size(), 1);
      std::vector<double> powers(degree + 1);
      if (k == 0) powers[0] = 1;
      if (k > 0) math::multiply(x, values.back(), next);
      if (k > 0) std::copy_n(coefficients.back().begin(), k, powers.begin() + 1);
      const In fitted = In(next).slice(0, count);
      for (int pass = 0; pass < 2; ++pass) {
        for (std::size_t j = 0; j < k; ++j) {
          const double share = math::dot(fitted, values[j]);
          math::add_scaled(-share, values[j], next);
          math::add_scaled(-share, coefficients[j], powers);
        }
      }
      const double length = std::sqrt(math::dot(fitted, fitted));
      for (double& value : next) value /= length;
      for (double& value : powers) value /= length;
      values.push_back(std::move(next));
      coefficients.push_back(std::move(powers));
    }
  }
};

/// A polynomial in (dose − lowest)/range as one in the dose, by Horner's rule.
std::vector<double> in_doses(In scaled, double lowest, double range) {
  std::vector<double> result(scaled.size());
  for (std::size_t k = scaled.size(); k-- > 0;) {
    for (std::size_t j = result.size(); j-- > 0;)
      result[j] = ((j > 0 ? result[j - 1] : 0) - lowest * result[j]) / range;
    result[0] += scaled[k];
  }
  return result;
}

/// The x at which bx + cx² turns. Fieller's (1954) interval has every x at which the slope b + 2cx is not shown to
/// differ from 0. It takes the df of c, so that it is bounded just where the test finds a quadratic trend.
TrendCurve::Optimum turning_point(const FitContext& context, const IntervalRule& rule, const core::Functional& linear,
                                  const core::Functional& square, double stretch) {
  const double b = linear(context.fit().expected());
  const double c = square(context.fit().expected());
  TrendCurve::Optimum optimum{-b / (2 * c), kNull, kNull, c < 0};
  const Matrix v = rule.uncertainty()->covariances({linear, square});
  const double t2 = std::pow(t_multiplier(context.confidence(), rule.spread(square).df) * stretch, 2);
  const double lead = c * c - t2 * v(1, 1);
  const double middle = b * c - t2 * v(0, 1);
  if (!(lead > 0)) return optimum;
  const double root = std::sqrt(std::max(0.0, middle * middle - lead * (b * b - t2 * v(0, 0))));
  optimum.lower = (-middle - root) / (2 * lead);
  optimum.upper = (-middle + root) / (2 * lead);
  return optimum;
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
  const OrthonormalPolynomials polynomials(x, levels.size(), std::min(kDegreeNames.size(), levels.size() - 1));
  const std::vector<std::vector<double>>& basis = polynomials.values;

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
  std::vector<double> scaled(basis.size());
  scaled[0] = values[0];
  std::vector<core::Functional> powers(basis.size());
  for (std::size_t degree = 0; degree <= curve.degree; ++degree) {
    const core::Functional part = contrast(basis[degree]);
    math::add_scaled(part(context.fit().expected()), basis[degree], values);
    math::add_scaled(part(context.fit().expected()), polynomials.coefficients[degree], scaled);
    for (std::size_t k = 0; k <= degree; ++k) powers[k].add(part, polynomials.coefficients[degree][k]);
  }
  scaled.resize(curve.degree + 1);
  curve.coefficients = in_doses(scaled, lowest, range);
  if (curve.degree == 2) {
    TrendCurve::Optimum optimum = turning_point(context, rule, powers[1], powers[2], rule.pooled_stretch(term, false));
    optimum.is_outside = optimum.estimate < 0 || optimum.estimate > 1;
    for (double* dose : {&optimum.estimate, &optimum.lower, &optimum.upper}) *dose = lowest + range * *dose;
    curve.optimum = optimum;
    if (optimum.is_outside) {
      context.remarks.warn(
          "{}: the quadratic in {} turns at {:.4g}, outside the doses tried ({:g} to {:g}). The data do not show "
          "that the response turns at all.",
          context.name, name, optimum.estimate, lowest, doses[*high]);
    }
  }
  for (std::size_t k = levels.size(); k < x.size(); ++k) curve.curve.push_back({lowest + range * x[k], values[k]});
  result.trend_curves.push_back(std::move(curve));
}

}  // namespace lacuna::engine
