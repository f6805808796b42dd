#include "engine/fitting/mixed/restricted_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

void RestrictedLikelihood::set_response(In y, In row_weights) {
  y_ = linalg::column(y);
  row_weights_.assign(row_weights.begin(), row_weights.end());
}

bool RestrictedLikelihood::move_to(In theta) {
  has_gradient_ = has_average_ = false;
  if (!equations_.set(theta, row_weights_)) return false;
  if (constraints_ != nullptr) restriction_.emplace(equations_, *constraints_);
  solution_ = equations_.solve(y_, restriction_ ? &*restriction_ : nullptr);
  // y'Py as e'R⁻¹e + u'G⁻¹u, in which the solution's rounding errors are of second order.
  const double squares = math::dot(solution_.residuals, solution_.projected) +
                         math::dot(solution_.coefficients, equations_.penalty(solution_.coefficients));
  value_ =
      -(equations_.log_determinant() + squares + (restriction_ ? restriction_->precision().log_determinant : 0)) / 2;
  return std::isfinite(value_);
}

const RestrictedLikelihood::Gradient& RestrictedLikelihood::gradient() const {
  if (std::exchange(has_gradient_, true)) return gradient_;
  auto& [traces, forms, score, projected] = gradient_;
  traces = equations_.traces();
  forms.resize(traces.size());
  score.resize(traces.size());
  projected = variance().to_effects(solution_.projected);
  const Matrix u =
      restriction_ ? variance().to_effects(equations_.row_weights_of(restriction_->directions())) : Matrix();
  for (std::size_t i = 0; i < traces.size(); ++i) {
    if (restriction_) traces[i] += math::dot(restriction_->precision().inverse, variance().cross(i, u, u));
    forms[i] = variance().form(i, projected, projected);
    score[i] = (forms[i] - traces[i]) / 2;
  }
  return gradient_;
}

const Matrix& RestrictedLikelihood::average_information() const {
  if (std::exchange(has_average_, true)) return average_;
  const auto m = static_cast<Index>(theta().size());
  const Matrix& py = gradient().projected;
  average_.resize(m, m);
  // A few columns at a time, so that many parameters need no more memory than a few.
  const Index most = std::max<Index>(4, 100'000 / y_.rows());
  Matrix column(py.rows(), 1);
  for (Index first = 0; first < m; first += most) {
    Matrix variates(py.rows(), std::min(most, m - first));
    for (Index k = 0; k < variates.cols(); ++k) {
      column.setZero();
      variance().add_derivative(first + k, 1, py, column);
      variates.col(k) = column;
    }
    variates = variance().to_rows(std::move(variates));
    if (m <= 4) return average_ = linalg::cross(variates, project(variates)) / 2;
    const Matrix projected = variance().to_effects(project(std::move(variates)));
    for (Index i = 0; i < m; ++i)
      average_.block(i, first, 1, projected.cols()) = variance().cross(i, py, projected) / 2;
  }
  return average_;
}

// tr(PVᵢPVⱼ) = Σ(PZe)'Vᵢ(PZΣⱼe), over the unit vectors e of j's effects.
void RestrictedLikelihood::add_expected_information(const VariancePart& part, Matrix& information) const {
  const std::size_t most = std::clamp<std::size_t>(30'000 / y_.rows(), 16, 64);
  const auto through_p = [&](Matrix effects) {
    return variance().to_effects(project(variance().to_rows(std::move(effects))));
  };
  for (std::size_t first = 0; first < part.effects(); first += most) {
    const std::size_t width = std::min(most, part.effects() - first);
    Matrix units = Matrix::Zero(variance().model().effect_rows().rows(), width);
    units.middleRows(part.first_effect + first, width).setIdentity();
    const Matrix left = through_p(units);
    for (std::size_t j = part.first_parameter; j < part.first_parameter + part.parameters; ++j) {
      Matrix right;
      if (!part.axes.empty()) {
        right.setZero(units.rows(), width);
        variance().add_derivative(j, 1, units, right);
        right = through_p(std::move(right));
      }
      for (std::size_t i = j; i < theta().size(); ++i)
        information(j, i) = information(i, j) += variance().form(i, left, part.axes.empty() ? left : right) / 2;
    }
  }
}

// The last parameter needs no products, since θⱼtr(PVᵢPVⱼ) adds up to tr(PVᵢ) over the variances θⱼ.
Matrix RestrictedLikelihood::expected_information() const {
  const VarianceModel& model = variance().model();
  const std::size_t last = model.parameters() - 1;
  Matrix information = Matrix::Zero(last + 1, last + 1);
  for (std::size_t p = 0; p + 1 < model.parts().size(); ++p) add_expected_information(model.parts()[p], information);
  double others = 0;
  for (std::size_t j = 0; j < last; ++j)
    others += model.parameter(j).is_variance ? theta()[j] * information(last, j) : 0;
  if (model.parts().back().term->is_absent) return information;
  const double own = gradient().traces[last] / 2 - others;
  // The difference loses its digits when the last variance is next to nothing.
  if (own > (model.is_sum_of_variances() ? 1e-6 : 1e-3) * others) {
    information(last, last) = own / theta()[last];
  } else {
    add_expected_information(model.parts().back(), information);
  }
  return information;
}

std::vector<double> RestrictedLikelihood::nearby(std::size_t i, double information) const {
  std::vector<double> near = theta();
  const double step = 2e-6 / std::sqrt(std::max(information, 1e-4));
  near[i] += near[i] + step > variance().model().parameter(i).upper ? -step : step;
  return near;
}

Matrix RestrictedLikelihood::observed_information() const {
  const Matrix& average = average_information();
  Matrix slopes(average.rows(), average.rows());
  RestrictedLikelihood near = *this;
  for (Index j = 0; j < slopes.rows(); ++j) {
    if (!near.move_to(nearby(j, average(j, j)))) return average;
    for (Index i = 0; i < slopes.rows(); ++i)
      slopes(j, i) = (gradient().score[i] - near.gradient().score[i]) / (near.theta()[j] - theta()[j]);
  }
  return (slopes + slopes.transpose()) / 2;
}

}  // namespace lacuna::engine
