#include "engine/fitting/mixed/reml.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {

bool Reml::move_to(In theta) {
  has_score_ = has_average_ = false;
  if (!model_.set(theta)) return false;
  if (restriction_ != nullptr) restriction_->update();
  model_.project(y_, projected_y_, restriction_);
  solution_ = model_.solution();
  residuals_ = model_.residuals();
  // y'Py as e'R⁻¹e + u'G⁻¹u, in which the solution's rounding errors are of second order.
  double squares = math::dot(residuals_.values(), projected_y_.values());
  for (std::size_t t = 0; t < model_.random_terms(); ++t) {
    double total = 0;
    for (const int column : model_.equations().effect_columns(t)) total += solution_[column][0] * solution_[column][0];
    squares += total / model_.theta()[t];
  }
  log_likelihood_ = -(model_.log_determinant() + squares +
                      (restriction_ != nullptr ? restriction_->precision().log_determinant : 0)) /
                    2;
  return std::isfinite(log_likelihood_);
}

const std::vector<double>& Reml::score() {
  if (std::exchange(has_score_, true)) return score_;
  const std::size_t m = model_.parameters();
  for (auto* values : {&traces_, &forms_, &score_}) values->resize(m);
  model_.traces(traces_);
  if (restriction_ != nullptr) model_.row_weights_of(restriction_->directions(), variates_);
  for (std::size_t i = 0; i < m; ++i) {
    if (restriction_ != nullptr)
      traces_[i] += math::dot(restriction_->precision().inverse.values(), model_.cross(i, variates_).values());
    forms_[i] = model_.form(i, projected_y_);
    score_[i] = (forms_[i] - traces_[i]) / 2;
  }
  return score_;
}

const std::vector<double>& Reml::traces() {
  score();
  return traces_;
}

const Block& Reml::average_information() {
  if (std::exchange(has_average_, true)) return average_;
  const std::size_t m = model_.parameters();
  const std::size_t n = y_.rows();
  average_.reset(m, m);
  // A few columns at a time, so that many variance groups need no more memory than a few.
  const std::size_t most = std::max<std::size_t>(4, 100'000 / n);
  const bool is_whole = m <= std::min<std::size_t>(most, 4);
  for (std::size_t first = 0; first < m; first += most) {
    const std::size_t width = std::min(most, m - first);
    variates_.reset(n, width);
    for (std::size_t k = 0; k < width; ++k) {
      column_.reset(n, 1);
      model_.add_times(first + k, 1, projected_y_, column_);
      for (std::size_t row = 0; row < n; ++row) variates_[row][k] = column_[row][0];
    }
    model_.project(variates_, projected_, restriction_);
    if (is_whole) add_cross(variates_, projected_, average_, 0.5);
    for (std::size_t i = 0; i < m && !is_whole; ++i) {
      const Derivative& sides = model_.derivative(i);
      column_.reset(sides.left.rows(), 1);
      gather(sides.right_side(), projected_y_, column_);
      variates_.reset(sides.left.rows(), width);
      gather(sides.left, projected_, variates_);
      Block row(1, width);
      add_cross(column_, variates_, row, 0.5);
      std::copy_n(row[0], width, average_[i] + first);
    }
  }
  return average_;
}

std::size_t Reml::expected_information_cost() const {
  std::size_t count = 0;
  for (std::size_t j = 0; j + 1 < model_.parameters(); ++j) count += model_.derivative(j).left.rows();
  return count;
}

// With Vⱼ = Σff', tr(PVᵢPVⱼ) = Σ(Pf)'Vᵢ(Pf). The last parameter needs no products, since Σⱼθⱼtr(PVᵢPVⱼ) = tr(PVᵢ).
Block Reml::expected_information() {
  const std::size_t m = model_.parameters();
  const std::size_t last = m - 1;
  const std::size_t most = std::clamp<std::size_t>(30'000 / y_.rows(), 16, 64);
  score();
  Block information(m, m);
  for (std::size_t j = 0; j < last; ++j) {
    const SparseRows& f = model_.derivative(j).left;
    for (std::size_t first = 0; first < f.rows(); first += most) {
      variates_.reset(y_.rows(), std::min(most, f.rows() - first));
      for (std::size_t k = 0; k < variates_.width(); ++k) {
        for (int e = f.starts[first + k]; e < f.starts[first + k + 1]; ++e) variates_[f.columns[e]][k] = f.values[e];
      }
      model_.project(variates_, projected_);
      for (std::size_t i = j; i < m; ++i) information[j][i] = information[i][j] += model_.form(i, projected_) / 2;
    }
  }
  const std::vector<double>& theta = model_.theta();
  const double others = math::dot({information[last], m}, theta);
  information[last][last] = (traces_[last] / 2 - others) / theta[last];
  if (information[last][last] * theta[last] > 1e-6 * others) return information;

  // The difference has lost its digits, as when the last variance is next to nothing.
  information[last][last] = 0;
  const SparseRows& f = model_.derivative(last).left;
  for (std::size_t k = 0; k < f.rows(); ++k) {
    column_.reset(y_.rows(), 1);
    column_[f.columns[k]][0] = f.values[k];
    model_.project(column_, projected_);
    information[last][last] += model_.form(last, projected_) / 2;
  }
  return information;
}

double Reml::small_step(std::size_t i) { return 2e-6 / std::sqrt(std::max(average_information()[i][i], 1e-4)); }

Block Reml::observed_information() {
  const std::size_t m = model_.parameters();
  const std::vector<double> theta = model_.theta();
  const std::vector<double> here = score();
  const Block average = average_information();
  std::vector<double> steps(m);
  for (std::size_t j = 0; j < m; ++j) steps[j] = small_step(j);
  Block information(m, m);
  bool is_known = true;
  for (std::size_t j = 0; j < m && is_known; ++j) {
    std::vector<double> near = theta;
    near[j] += steps[j];
    is_known = move_to(near);
    for (std::size_t i = 0; i < m && is_known; ++i) {
      const double half = (here[i] - score()[i]) / steps[j] / 2;
      information[i][j] += half;
      information[j][i] += half;
    }
  }
  move_to(theta);
  average_ = average;
  has_average_ = true;
  return is_known ? information : average;
}

/// A group's floor moves with the largest variance, so a step to it need not climb.
bool Reml::respect_bounds() {
  std::vector<double> theta = model_.theta();
  const std::vector<double> before = std::exchange(bounds_, model_.lower_bounds(theta));
  for (std::size_t i = 0; i < theta.size(); ++i) {
    const bool was_on_bound = i < before.size() && theta[i] == before[i];
    if (!is_held(i) && (was_on_bound || theta[i] < bounds_[i])) theta[i] = bounds_[i];
  }
  return theta == model_.theta() || move_to(theta);
}

double Reml::rescale() {
  score();
  const std::vector<double> before = model_.theta();
  std::vector<double> theta = before;
  double change = 0;
  for (std::size_t i = 0; i < theta.size(); ++i) {
    if (is_held(i) || !(traces_[i] > 0)) continue;
    const double ratio = std::clamp(forms_[i] / traces_[i], 1e-4, 1e4);
    // A variance that explains little hardly changes V, however fast it falls.
    if (ratio > 1 || theta[i] * traces_[i] > 1) change = std::max(change, std::abs(std::log(ratio)));
    theta[i] = std::max(theta[i] * ratio, bounds_[i]);
  }
  if (!move_to(theta)) move_to(before);
  return change;
}

/// Solves for the free parameters. One that would pass its bound is put on it, and the others are solved for again.
std::vector<double> Reml::newton_step(const Block& information) {
  const std::vector<double>& theta = model_.theta();
  const std::size_t m = theta.size();
  std::vector<double> step(m);
  std::vector<std::size_t> free;
  for (std::size_t i = 0; i < m; ++i) {
    if (!is_held(i) && (theta[i] > bounds_[i] || score_[i] > 0)) free.push_back(i);
  }
  while (!free.empty()) {
    Block own(free.size(), free.size());
    std::vector<double> pull(free.size());
    for (const std::size_t i : free) step[i] = 0;
    for (std::size_t a = 0; a < free.size(); ++a) {
      for (std::size_t b = 0; b < free.size(); ++b) own[a][b] = information[free[a]][free[b]];
      own[a][a] *= 1 + 1e-9;
      pull[a] = score_[free[a]] - math::dot({information[free[a]], m}, step);
    }
    const SymmetricInverse solver(own);
    std::size_t first_out = m;
    double least_room = 1;
    for (std::size_t a = 0; a < free.size(); ++a) {
      const std::size_t i = free[a];
      // With no curvature the data give the term nothing to explain, and ℓ falls with it all the way.
      step[i] = solver.inverse[a][a] > 0          ? math::dot({solver.inverse[a], free.size()}, pull)
                : score_[i] < 0 && bounds_[i] > 0 ? -2 * theta[i]
                                                  : 0;
      if (theta[i] + step[i] >= bounds_[i] || (bounds_[i] - theta[i]) / step[i] >= least_room) continue;
      least_room = (bounds_[i] - theta[i]) / step[i];
      first_out = i;
    }
    if (first_out == m) break;
    step[first_out] = bounds_[first_out] - theta[first_out];
    std::erase(free, first_out);
  }
  return step;
}

bool Reml::climb(const std::vector<double>& step) {
  const std::vector<double> start = model_.theta();
  const double least = log_likelihood_ - 1e-12 * (100 + std::abs(log_likelihood_));
  std::vector<double> theta(start.size());
  for (int halvings = 0; halvings < 25; ++halvings) {
    for (std::size_t i = 0; i < theta.size(); ++i) {
      const bool lands = halvings == 0 && step[i] == bounds_[i] - start[i];
      theta[i] = is_held(i) ? start[i]
                 : lands    ? bounds_[i]
                            : std::max(bounds_[i], start[i] + std::ldexp(step[i], -halvings));
    }
    if (move_to(theta) && log_likelihood_ >= least) return true;
  }
  move_to(start);
  return false;
}

bool Reml::maximize(std::vector<double> theta, const Search& search) {
  constexpr int kMostRescalings = 6;
  constexpr int kMostAverageSteps = 15;
  search_ = search;
  bounds_ = model_.lower_bounds(theta);
  for (std::size_t i = 0; i < theta.size(); ++i) theta[i] = is_held(i) ? theta[i] : std::max(theta[i], bounds_[i]);
  iterations_ = 0;
  if (!move_to(theta)) return false;
  while (search.is_cold && model_.is_sum_of_variances() && iterations_ < kMostRescalings) {
    ++iterations_;
    if (rescale() < 0.7) break;
  }
  Block information;
  bool is_near = false;  // then the last step's information serves as well as a new one
  for (int steps = 0; steps < search.iterations && respect_bounds(); ++steps, ++iterations_) {
    score();
    // Average information converges slowly where it is far from the observed, as in small unbalanced layouts.
    if (steps >= kMostAverageSteps || !is_near)
      information = steps < kMostAverageSteps ? average_information() : observed_information();
    if (steps >= kMostAverageSteps) {
      for (std::size_t i = 0; i < theta.size(); ++i) {
        if (!is_held(i) && (model_.theta()[i] > bounds_[i] || score()[i] > 0)) continue;
        for (std::size_t j = 0; j < theta.size(); ++j) information[i][j] = information[j][i] = i == j ? 1 : 0;
      }
      if (SymmetricInverse(information).rank < theta.size()) information = average_information();
      score();
    }
    const std::vector<double> step = newton_step(information);
    const double gain = math::dot(step, score_) / 2;
    bool changes_bound = false;
    for (std::size_t i = 0; i < step.size(); ++i)
      changes_bound = changes_bound || (step[i] < 0 && step[i] == bounds_[i] - model_.theta()[i]);
    // Rounding sets a floor under the gain, so the demand eases as the steps go on.
    const double tolerance = std::max(search.tolerance, steps < kMostAverageSteps + 5 ? 0 : 1e-9);
    if ((std::abs(gain) < tolerance && !changes_bound) || log_likelihood_ + 20 * std::abs(gain) < search.ceiling)
      return true;
    is_near = gain < 1e-3 && !changes_bound;
    if (gain > 0 && climb(step)) continue;
    is_near = false;
    if (std::abs(gain) < 1e-7) return true;
    if (!model_.is_sum_of_variances()) return false;
    rescale();
  }
  return false;
}

}  // namespace lacuna::engine
