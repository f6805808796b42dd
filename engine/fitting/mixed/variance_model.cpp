#include "engine/fitting/mixed/variance_model.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

template <class Visit>
void VarianceModel::for_each_part(Visit visit) const {
  for (std::size_t t = 0; t < random_.size(); ++t) visit(*random_[t], t, 1);
  visit(*errors_, random_.size(), errors_->derivatives().size());
}

VarianceModel::VarianceModel(const ModelFamily& family, const core::LinearModel& fixed, In row_weights)
    : family_(family),
      row_weights_(row_weights),
      errors_(family.experiment().repeated ? repeated_errors(family) : independent_errors(family, row_weights)),
      equations_(family, fixed, errors_->links()) {
  for (std::size_t t = 0; t < random_terms(); ++t) random_.push_back(random_effects(family, t));
  for_each_part([&](const CovariancePart& part, std::size_t, std::size_t) {
    for (const Derivative& derivative : part.derivatives()) derivatives_.push_back(&derivative);
  });
}

std::vector<double> VarianceModel::start(In residuals) const {
  std::vector<double> theta(parameters());
  const auto n = static_cast<double>(residuals.size());
  const double whole = n / (n - static_cast<double>(equations_.fixed().rank()));
  for_each_part([&](const CovariancePart& part, std::size_t first, std::size_t count) {
    const double share = random_.empty() ? 1 : first < random_.size() ? 0.5 / static_cast<double>(random_.size()) : 0.5;
    part.start(residuals, whole * share, Out(theta).slice(first, count));
  });
  return theta;
}

std::vector<double> VarianceModel::lower_bounds(In theta) const {
  std::vector<double> bounds(parameters());
  for_each_part([&](const CovariancePart& part, std::size_t first, std::size_t count) {
    part.lower_bounds(theta.slice(first, count), Out(bounds).slice(first, count));
  });
  return bounds;
}

bool VarianceModel::set(In theta) {
  if (theta.data() != theta_.data()) theta_.assign(theta.begin(), theta.end());
  log_determinant_ = 0;
  for_each_part([&](CovariancePart& part, std::size_t first, std::size_t count) {
    log_determinant_ += part.enter(theta.slice(first, count), equations_);
  });
  if (!std::isfinite(log_determinant_) || !equations_.factor()) return false;
  log_determinant_ += equations_.factored().log_determinant();
  return true;
}

void VarianceModel::traces(Out result) {
  equations_.find_traces();
  for_each_part([&](const CovariancePart& part, std::size_t first, std::size_t count) {
    part.traces(In(theta_).slice(first, count), equations_, result.slice(first, count));
  });
}

void VarianceModel::project(const Block& v, Block& out, const Restriction* restriction) {
  equations_.weigh(v, out);
  solution_.reset(equations_.size(), v.width());
  scatter(equations_.design(), out, solution_);
  equations_.factored().solve(solution_);
  if (restriction != nullptr) restriction->project(solution_);
  residuals_ = v;
  gather(equations_.design(), solution_, residuals_, -1);
  equations_.weigh(residuals_, out);
}

void VarianceModel::row_weights_of(const Block& directions, Block& out) {
  left_.reset(equations_.rows(), directions.width());
  gather(equations_.design(), directions, left_);
  equations_.weigh(left_, out);
}

void VarianceModel::add_times(std::size_t i, double factor, const Block& v, Block& out) {
  const Derivative& sides = derivative(i);
  right_.reset(sides.left.rows(), v.width());
  gather(sides.right_side(), v, right_);
  scatter(sides.left, right_, out, factor);
}

const Block& VarianceModel::both_sides(std::size_t i, const Block& v) {
  const Derivative& sides = derivative(i);
  left_.reset(sides.left.rows(), v.width());
  gather(sides.left, v, left_);
  if (sides.is_square()) return left_;
  right_.reset(sides.right.rows(), v.width());
  gather(sides.right, v, right_);
  return right_;
}

double VarianceModel::form(std::size_t i, const Block& v) {
  const Block& right = both_sides(i, v);
  return math::dot(left_.values(), right.values());
}

Block VarianceModel::cross(std::size_t i, const Block& v) {
  const Block& right = both_sides(i, v);
  Block result(v.width(), v.width());
  add_cross(left_, right, result);
  return result;
}

}  // namespace lacuna::engine
