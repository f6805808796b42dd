#include "engine/fitting/mixed/small_sample.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

namespace lacuna::engine {
namespace {

double table_form(const Block& table, const core::Functional& a, const core::Functional& b) {
  double total = 0;
  for (const auto& [coefficient, weight] : a.entries) total += weight * b({table[coefficient], table.width()});
  return total;
}

}  // namespace

void SmallSample::choose_rule() {
  constexpr double kFewSeconds = 5e9;
  const MixedEquations& equations = model_.equations();
  const auto n = static_cast<double>(equations.rows());
  const auto p = static_cast<double>(equations.fixed().coefficients());
  const auto m = static_cast<double>(model_.parameters());
  const bool is_welch = asked_ == DfMethod::by_size && model_.family().experiment().variance_groups &&
                        has_separate_groups(model_.family());
  const double products =
      (model_.is_sum_of_variances() && !is_welch ? static_cast<double>(reml_.expected_information_cost()) : 0) +
      (m + 1) * p;
  const double work = products * (equations.cost() + 4 * n) + m * p * p * (n + m) / 4;
  is_affordable_ = n < 2000 || (work < kFewSeconds && n * p < kMostEntries);
  const bool is_adjusted = asked_ == DfMethod::kenward_roger || (asked_ == DfMethod::by_size && is_affordable_);
  rule_ = is_welch ? DfRule::welch : is_adjusted ? DfRule::kenward_roger : DfRule::satterthwaite;
  is_chosen_ = true;
}

bool SmallSample::update(double unit, std::vector<double> along_sigma) {
  if (!is_chosen_) choose_rule();
  unit_ = unit;
  along_sigma_ = std::move(along_sigma);
  plain_.reset(0, 0);
  entries_.reset();
  nearby_.clear();
  const std::size_t m = model_.parameters();
  gradient_.resize(m);
  // Where each group's variance is its own mean square, average information is the expected.
  const bool average_serves = rule_ == DfRule::welch ? model_.row_weights().empty() || !is_affordable_
                                                     : rule_ == DfRule::satterthwaite && !is_affordable_;
  information_ = !model_.is_sum_of_variances() ? reml_.observed_information()
                 : average_serves              ? reml_.average_information()
                                               : reml_.expected_information();
  SymmetricInverse inverse(information_);
  if (inverse.rank < m && !model_.is_sum_of_variances() && model_.random_terms() > 0)
    inverse = SymmetricInverse(information_ = reml_.average_information());
  covariance_ = inverse.inverse;
  root_ = square_root(covariance_);
  return inverse.rank == m;
}

Block SmallSample::adjustment(const Block& u) {
  Block result(u.width(), u.width());
  if (rule_ != DfRule::kenward_roger) return result;
  // VⱼU is left'·(right·U), whose second half serves every combination.
  std::vector<Block> halves;
  for (std::size_t j = 0; j < root_.rows(); ++j) {
    const Derivative& sides = model_.derivative(j);
    gather(sides.right_side(), u, halves.emplace_back(sides.left.rows(), u.width()));
  }
  for (std::size_t c = 0; c < root_.rows(); ++c) {
    moved_.reset(u.rows(), u.width());
    for (std::size_t j = c; j < root_.rows(); ++j) scatter(model_.derivative(j).left, halves[j], moved_, root_[c][j]);
    model_.project(moved_, projected_);
    add_cross(moved_, projected_, result, 2);
  }
  return result;
}

void SmallSample::expect_many() {
  const MixedEquations& equations = model_.equations();
  const std::size_t p = equations.fixed().coefficients();
  if (plain_.rows() > 0 || (!is_affordable_ && rule_ != DfRule::kenward_roger) ||
      static_cast<double>(std::max(equations.rows(), model_.parameters() * p) * p) > kMostEntries)
    return;
  Block directions(equations.size(), p);
  for (std::size_t k = 0; k < p; ++k) {
    if (equations.column_of(k) >= 0) directions[equations.column_of(k)][k] = 1;
  }
  equations.factored().solve(directions);
  plain_.reset(p, p);
  for (std::size_t k = 0; k < p; ++k) {
    if (equations.column_of(k) >= 0) std::copy_n(directions[equations.column_of(k)], p, plain_[k]);
  }
  model_.row_weights_of(directions, u_);
  adjusted_ = adjustment(u_);
  math::add_scaled(1, plain_.values(), adjusted_.values());
  slopes_.clear();
  for (std::size_t i = 0; i < model_.parameters(); ++i) slopes_.push_back(model_.cross(i, u_));
}

core::Functional SmallSample::in_columns(const core::Functional& c) const {
  core::Functional result;
  model_.equations().add_fixed(c, 1, result);
  return result;
}

InverseEntries& SmallSample::entries() {
  return entries_ ? *entries_ : entries_.emplace(model_.equations().factored());
}

std::vector<double> SmallSample::times(const core::Functional& c) {
  MixedEquations& equations = model_.equations();
  std::vector<double> result(equations.fixed().coefficients());
  if (plain_.rows() > 0) {
    for (const auto& [coefficient, weight] : c.entries)
      math::add_scaled(unit_ * unit_ * weight, {adjusted_[coefficient], result.size()}, result);
  } else {
    Block solved = entries().times(in_columns(c));
    if (rule_ == DfRule::kenward_roger) {
      // Φ_A·l = Φl + 2ΦX'V⁻¹ΣWᵢⱼVᵢPVⱼU, and `project` leaves ΦX'V⁻¹v in its solution.
      model_.row_weights_of(solved, u_);
      Block total(u_.rows(), 1);
      for (std::size_t i = 0; i < root_.rows(); ++i) {
        moved_.reset(u_.rows(), 1);
        for (std::size_t j = 0; j < root_.rows(); ++j) model_.add_times(j, covariance_[i][j], u_, moved_);
        model_.project(moved_, projected_);
        model_.add_times(i, 2, projected_, total);
      }
      model_.project(total, projected_);
      math::add_scaled(1, model_.solution().values(), solved.values());
    }
    equations.take_fixed(solved.values(), unit_ * unit_, result);
  }
  if (!along_sigma_.empty()) math::add_scaled(from_sigma(c), along_sigma_, result);
  return result;
}

double SmallSample::covariance(const core::Functional& a, const core::Functional& b) {
  if (plain_.rows() == 0 && rule_ == DfRule::kenward_roger) return a(times(b));
  const double own = plain_.rows() > 0 ? table_form(adjusted_, a, b) : entries()(in_columns(a), in_columns(b));
  return unit_ * unit_ * own + from_sigma(a) * from_sigma(b);
}

double SmallSample::df_of(double variance, In gradient) const {
  return 2 * variance * variance / quadratic_form(covariance_, gradient);
}

double SmallSample::df_by_rows(double variance, const Block& u) {
  for (std::size_t i = 0; i < gradient_.size(); ++i) gradient_[i] = model_.form(i, u);
  return df_of(variance, gradient_);
}

void SmallSample::visit_nearby(const std::function<void(std::size_t, double)>& visit) {
  const std::vector<double> theta = model_.theta();
  for (std::size_t i = 0; i < theta.size(); ++i) {
    const double step = 2e-6 / std::sqrt(information_[i][i]);
    std::vector<double> near = theta;
    near[i] += step;
    model_.set(near);
    visit(i, step);
  }
  reml_.move_to(theta);
}

Spread SmallSample::spread(const core::Functional& c) {
  if (plain_.rows() > 0) {
    for (std::size_t i = 0; i < gradient_.size(); ++i) gradient_[i] = table_form(slopes_[i], c, c);
    return {variance(c), df_of(table_form(plain_, c, c), gradient_)};
  }
  const core::Functional own = in_columns(c);
  if (!nearby_.empty()) {
    const double plain = entries()(own, own);
    for (std::size_t i = 0; i < nearby_.size(); ++i)
      gradient_[i] = (nearby_[i].second(own, own) - plain) / nearby_[i].first;
    return {variance(c), df_of(plain, gradient_)};
  }
  Block solved(model_.equations().size(), 1);
  own.add_to(solved.values());
  model_.equations().factored().solve(solved);
  model_.row_weights_of(solved, u_);
  const double plain = own(solved.values());
  return {unit_ * unit_ * (plain + adjustment(u_)[0][0]) + std::pow(from_sigma(c), 2), df_by_rows(plain, u_)};
}

std::vector<Spread> SmallSample::spreads(const core::Functional& shared, Span<const core::Functional> own) {
  const std::size_t m = model_.parameters();
  std::vector<Spread> result(own.size());
  if (plain_.rows() > 0) {
    result = Uncertainty::spreads(shared, own);
    Block forms(own.size(), m + 1);
    std::vector<double> with_shared(plain_.rows());
    for (std::size_t i = 0; i <= m; ++i) {
      const Block& table = i < m ? slopes_[i] : plain_;
      for (std::size_t k = 0; k < with_shared.size(); ++k) with_shared[k] = shared({table[k], table.width()});
      const double of_shared = shared(with_shared);
      for (std::size_t k = 0; k < own.size(); ++k)
        forms[k][i] = of_shared + 2 * own[k](with_shared) + table_form(table, own[k], own[k]);
    }
    for (std::size_t k = 0; k < own.size(); ++k) result[k].df = df_of(forms[k][m], {forms[k], m});
    return result;
  }
  // Many variances come cheaply from the selected inverse, and their derivatives from that at nearby θ.
  if (rule_ == DfRule::kenward_roger || own.size() < 10 * m ||
      static_cast<double>(m * model_.equations().factored().entries()) > kMostEntries) {
    for (std::size_t k = 0; k < own.size(); ++k) {
      core::Functional whole = shared;
      whole.add(own[k], 1);
      result[k] = spread(whole);
    }
    return result;
  }
  if (nearby_.empty())
    visit_nearby(
        [&](std::size_t, double step) { nearby_.emplace_back(step, InverseEntries(model_.equations().factored())); });
  const core::Functional common = in_columns(shared);
  Block variances(own.size(), m + 1);
  for (std::size_t i = 0; i <= m; ++i) {
    InverseEntries& inverse = i < m ? nearby_[i].second : entries();
    const Block with_shared = inverse.times(common);
    const double of_shared = common(with_shared.values());
    for (std::size_t k = 0; k < own.size(); ++k) {
      const core::Functional c = in_columns(own[k]);
      variances[k][i] = of_shared + 2 * c(with_shared.values()) + inverse(c, c);
    }
  }
  const double shared_from_sigma = from_sigma(shared);
  for (std::size_t k = 0; k < own.size(); ++k) {
    for (std::size_t i = 0; i < m; ++i) gradient_[i] = (variances[k][i] - variances[k][m]) / nearby_[i].first;
    result[k] = {unit_ * unit_ * variances[k][m] + std::pow(shared_from_sigma + from_sigma(own[k]), 2),
                 df_of(variances[k][m], gradient_)};
  }
  return result;
}

std::vector<Block> SmallSample::covariance_and_derivatives(const std::vector<core::Functional>& functionals) {
  Restriction restriction(model_.equations(), functionals);
  restriction.update();
  model_.row_weights_of(restriction.directions(), u_);
  std::vector<Block> result{restriction.variance()};
  for (std::size_t i = 0; i < model_.parameters(); ++i) result.push_back(model_.cross(i, u_));
  return result;
}

}  // namespace lacuna::engine
