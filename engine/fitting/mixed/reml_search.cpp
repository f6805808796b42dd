#include "engine/fitting/mixed/reml_search.hpp"

#include <algorithm>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {
namespace {

class RemlAscent {
 public:
  RemlAscent(RestrictedLikelihood& likelihood, const RemlSearch& search)
      : likelihood_(likelihood), model_(likelihood.variance().model()), search_(search) {}

  RemlOutcome run(std::vector<double> start) {
    constexpr int kMostRescalings = 6;
    constexpr int kMostAverageSteps = 15;
    bounds_ = bounds_at(start);
    for (std::size_t i = 0; i < start.size(); ++i) start[i] = is_held(i) ? start[i] : within_bounds(i, start[i]);
    if (!likelihood_.move_to(start)) return {};
    int iterations = 0;
    while (search_.is_cold && !model_.has_correlated_errors() && iterations < kMostRescalings) {
      ++iterations;
      if (rescale() < 0.7) break;
    }

    Matrix information;
    bool is_near = false;  // then the last step's information serves as well as a new one
    for (int steps = 0; steps < search_.iterations && respect_bounds(); ++steps, ++iterations) {
      // Average information converges slowly where it is far from the observed, as in small unbalanced layouts.
      if (steps >= kMostAverageSteps) {
        information = observed_if_definite();
      } else if (!is_near) {
        information = likelihood_.average_information();
      }
      const std::vector<double> target = newton_target(information);
      double gain = 0;
      bool meets_bound = false;
      for (std::size_t i = 0; i < target.size(); ++i) {
        gain += (target[i] - theta()[i]) * score()[i] / 2;
        meets_bound |= target[i] != theta()[i] && (target[i] == bounds_.lower[i] || target[i] == bounds_.upper[i]);
      }
      // Rounding sets a floor under the gain, so the demand eases as the steps go on.
      const double tolerance = std::max(search_.tolerance, steps < kMostAverageSteps + 5 ? 0 : 1e-9);
      if ((std::abs(gain) < tolerance && !meets_bound) || likelihood_.value() + 20 * std::abs(gain) < search_.ceiling)
        return {true, iterations};
      is_near = gain < 1e-3 && !meets_bound;
      if (gain > 0 && climb(target)) continue;
      is_near = false;
      if (std::abs(gain) < 1e-7 || model_.has_correlated_errors() || search_.is_unbounded)
        return {std::abs(gain) < 1e-7, iterations};
      rescale();
    }
    return {false, iterations};
  }

 private:
  const std::vector<double>& theta() const { return likelihood_.theta(); }
  const std::vector<double>& score() const { return likelihood_.gradient().score; }
  ParameterBounds bounds_at(In at) const {
    ParameterBounds bounds = model_.bounds(at);
    for (const VariancePart& part : model_.random_parts()) {
      if (search_.is_unbounded && part.term->is_plain()) bounds.lower[part.first_parameter] = -HUGE_VAL;
    }
    return bounds;
  }
  bool is_held(std::size_t i) const { return i - search_.first_held < search_.held; }
  double within_bounds(std::size_t i, double value) const {
    return std::clamp(value, bounds_.lower[i], bounds_.upper[i]);
  }
  bool is_free(std::size_t i) const {
    return !is_held(i) && (theta()[i] > bounds_.lower[i] || score()[i] > 0) &&
           (theta()[i] < bounds_.upper[i] || score()[i] < 0);
  }

  /// A group's floor moves with the largest variance, so a step to it need not climb.
  bool respect_bounds() {
    std::vector<double> next = theta();
    const ParameterBounds before = std::exchange(bounds_, bounds_at(next));
    for (std::size_t i = 0; i < next.size(); ++i) {
      if (!is_held(i) && ((next[i] == before.lower[i] && !before.is_fixed(i)) || next[i] < bounds_.lower[i]))
        next[i] = bounds_.lower[i];
    }
    return next == theta() || likelihood_.move_to(next);
  }

  /// θᵢ·y'PVᵢPy/tr(PVᵢ), of Fellner (1986) and Schall (1991). Returns the largest ratio's distance from 1.
  double rescale() {
    const RestrictedLikelihood::Gradient& gradient = likelihood_.gradient();
    const std::vector<double> before = theta();
    std::vector<double> next = before;
    double change = 0;
    for (std::size_t i = 0; i < next.size(); ++i) {
      const bool scales_its_part = model_.parameter(i).is_variance && model_.part_of(i).axes.size() != 1;
      if (is_held(i) || !scales_its_part || !(gradient.traces[i] > 0)) continue;
      const double ratio = std::clamp(gradient.forms[i] / gradient.traces[i], 1e-4, 1e4);
      // A variance that explains little hardly changes V, however fast it falls.
      if (ratio > 1 || next[i] * gradient.traces[i] > 1) change = std::max(change, std::abs(std::log(ratio)));
      next[i] = within_bounds(i, next[i] * ratio);
    }
    if (!likelihood_.move_to(next)) likelihood_.move_to(before);
    return change;
  }

  Matrix observed_if_definite() const {
    Matrix information = likelihood_.observed_information();
    for (Index i = 0; i < information.rows(); ++i) {
      if (is_free(i)) continue;
      information.row(i).setZero();
      information.col(i).setZero();
      information(i, i) = 1;
    }
    return linalg::SymmetricInverse(information).is_definite() ? information : likelihood_.average_information();
  }

  /// Solves for the free parameters. One that would pass a bound is put on it, and the others are solved for again.
  std::vector<double> newton_target(const Matrix& information) const {
    const std::size_t m = theta().size();
    std::vector<double> target = theta();
    std::vector<double> pull = score();
    std::vector<std::size_t> free;
    for (std::size_t i = 0; i < m; ++i) {
      if (is_free(i)) free.push_back(i);
    }
    while (!free.empty()) {
      Matrix own(free.size(), free.size());
      for (std::size_t a = 0; a < free.size(); ++a) {
        for (std::size_t b = 0; b < free.size(); ++b)
          own(a, b) = information(free[a], free[b]) * (a == b ? 1 + 1e-9 : 1);
      }
      const Matrix inverse = linalg::SymmetricInverse(own).inverse;
      std::size_t first_out = m;
      double least_room = 1;
      for (std::size_t a = 0; a < free.size(); ++a) {
        const std::size_t i = free[a];
        // With no curvature the data give the term nothing to explain, and ℓ falls with it all the way.
        double step = inverse(a, a) == 0 && score()[i] < 0 && model_.parameter(i).is_variance && bounds_.lower[i] > 0
                          ? -2 * theta()[i]
                          : 0;
        for (std::size_t b = 0; b < free.size(); ++b) step += inverse(a, b) * pull[free[b]];
        target[i] = within_bounds(i, theta()[i] + step);
        if (target[i] == theta()[i] + step || (target[i] - theta()[i]) / step >= least_room) continue;
        least_room = (target[i] - theta()[i]) / step;
        first_out = i;
      }
      if (first_out == m) break;
      std::erase(free, first_out);
      for (const std::size_t i : free) pull[i] -= information(i, first_out) * (target[first_out] - theta()[first_out]);
    }
    return target;
  }

  bool climb(std::vector<double> target) {
    const std::vector<double> start = theta();
    const double least = likelihood_.value() - 1e-12 * (100 + std::abs(likelihood_.value()));
    for (int halvings = 0; halvings < 25; ++halvings) {
      if (likelihood_.move_to(target) && likelihood_.value() >= least) return true;
      for (std::size_t i = 0; i < target.size(); ++i) target[i] = (start[i] + target[i]) / 2;
    }
    likelihood_.move_to(start);
    return false;
  }

  RestrictedLikelihood& likelihood_;
  const VarianceModel& model_;
  const RemlSearch& search_;
  ParameterBounds bounds_;
};

}  // namespace

RemlOutcome maximize(RestrictedLikelihood& likelihood, std::vector<double> theta, const RemlSearch& search) {
  return RemlAscent(likelihood, search).run(std::move(theta));
}

}  // namespace lacuna::engine
