#include "engine/fitting/mixed/small_sample.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/fitting/costs.hpp"

namespace lacuna::engine {
namespace {

double table_form(const Matrix& table, const core::Functional& a, const core::Functional& b) {
  double total = 0;
  for (const auto& [coefficient, weight] : a.entries) total += weight * b(table.row(coefficient));
  return total;
}

bool is_on_a_bound(In theta, const ParameterBounds& bounds) {
  for (std::size_t i = 0; i < theta.size(); ++i) {
    if (theta[i] <= bounds.lower[i] || theta[i] >= bounds.upper[i]) return true;
  }
  return false;
}

}  // namespace

SmallSamplePlan::SmallSamplePlan(const MixedModel& model, DfMethod asked) {
  const ModelFamily& family = model.variance().family();
  const bool is_welch = asked == DfMethod::by_size && family.experiment().errors.by && has_separate_groups(family);
  is_large = !costs::can_afford_exact_df(model, !model.variance().has_correlated_errors() && !is_welch);
  const bool is_adjusted = asked == DfMethod::kenward_roger || (asked == DfMethod::by_size && !is_large);
  rule = is_welch                      ? DfRule::welch
         : is_adjusted                 ? DfRule::kenward_roger
         : asked == DfMethod::sandwich ? DfRule::sandwich
                                       : DfRule::satterthwaite;
}

SmallSample::SmallSample(const RestrictedLikelihood& likelihood, SmallSamplePlan plan, double unit,
                         std::vector<double> along_sigma)
    : likelihood_(likelihood), plan_(plan), unit_(unit), along_sigma_(std::move(along_sigma)) {
  const VarianceModel& variances = model().variance();
  // Where each group's variance is its own mean square, average information is the expected.
  const bool average_serves =
      (plan.rule == DfRule::welch && !model().is_weighted()) || (plan.is_large && !is_adjusted());
  information_ = variances.has_correlated_errors() ? likelihood.observed_information()
                 : average_serves                  ? likelihood.average_information()
                                                   : likelihood.expected_information();
  const ParameterBounds bounds = variances.bounds(likelihood.theta());
  std::size_t free = parameters();
  for (std::size_t i = 0; i < parameters(); ++i) {
    if (!bounds.is_fixed(i)) continue;
    information_.row(i).setZero();
    information_.col(i).setZero();
    --free;
  }
  linalg::SymmetricInverse inverse(information_);
  // The observed information need not be positive definite where an estimate lies on a bound.
  if (!inverse.is_definite() && variances.has_correlated_errors() &&
      (variances.random_parameters() > 0 || is_on_a_bound(likelihood.theta(), bounds)))
    inverse = linalg::SymmetricInverse(information_ = likelihood.average_information());
  is_identified_ = inverse.rank == free;
  covariance_ = std::move(inverse.inverse);
  root_ = linalg::square_root(covariance_);
}

Matrix SmallSample::adjustment(const Matrix& u) const {
  Matrix result = Matrix::Zero(u.cols(), u.cols());
  for (Index c = 0; c < root_.rows() && is_adjusted(); ++c) {
    if (root_(c, c) == 0) continue;
    const Matrix moved = variance_at().combine(root_.row(c), u);
    linalg::add_cross(linalg::view_of(moved), linalg::view_of(equations().project(moved)), result, 2);
  }
  return result;
}

const SmallSample& SmallSample::tabulated() const {
  if (tables_ || (plan_.is_large && !is_adjusted()) || !costs::can_tabulate(model())) return *this;
  if (tabulated_) return *tabulated_;
  const SparseRows picks = constraints_of(model());
  const Matrix directions = solve_for(equations().factor(), picks);
  const Matrix u = weights_of(directions);
  Tables tables{linalg::product(picks, directions), adjustment(u), {}};
  tables.adjusted += tables.plain;
  for (std::size_t i = 0; i < parameters(); ++i) tables.slopes.push_back(variance_at().cross(i, u, u));
  const auto copy = std::make_shared<SmallSample>(*this);
  copy->tables_ = std::make_shared<Tables>(std::move(tables));
  return *(tabulated_ = copy);
}

std::vector<double> SmallSample::times(const core::Functional& c) const {
  std::vector<double> result(model().fixed().coefficients());
  if (tables_) {
    for (const auto& [coefficient, weight] : c.entries)
      math::add_scaled(unit_ * unit_ * weight, tables_->adjusted.row(coefficient), result);
  } else {
    Matrix solved = solve_for(equations().factor(), model().in_columns(c));
    if (is_adjusted()) {
      // Φ_A·l = Φl + 2ΦX'V⁻¹ΣWᵢⱼVᵢPVⱼU, and the equations' solution for v has ΦX'V⁻¹v.
      const Matrix u = weights_of(solved);
      Matrix total = Matrix::Zero(u.rows(), 1);
      for (Index i = 0; i < covariance_.rows(); ++i) {
        const Matrix projected = equations().project(variance_at().combine(covariance_.row(i), u));
        variance_at().add_derivative(i, 2, variance_at().to_effects(projected), total);
      }
      solved += equations().solve(variance_at().to_rows(std::move(total))).coefficients;
    }
    result = model().fixed_part(solved, unit_ * unit_);
  }
  if (!along_sigma_.empty()) math::add_scaled(from_sigma(c), along_sigma_, result);
  return result;
}

double SmallSample::covariance(const core::Functional& a, const core::Functional& b) const {
  if (!tables_ && is_adjusted()) return a(times(b));
  const double own = tables_ ? table_form(tables_->adjusted, a, b)
                             : inverse_form(equations().factor(), model().in_columns(a), model().in_columns(b));
  return unit_ * unit_ * own + from_sigma(a) * from_sigma(b);
}

double SmallSample::df_of(double variance, In gradient) const {
  return 2 * variance * variance / linalg::quadratic_form(covariance_, gradient);
}

void SmallSample::visit_nearby(const std::function<void(std::size_t, double, const MixedEquations&)>& visit) const {
  MixedEquations near = equations();
  for (std::size_t i = 0; i < parameters(); ++i) {
    near.set(likelihood_.nearby(i, information_(i, i)), variance_at().row_weights());
    visit(i, near.variance().theta()[i] - likelihood_.theta()[i], near);
  }
}

Spread SmallSample::spread(const core::Functional& c) const {
  std::vector<double> gradient(parameters());
  if (tables_) {
    for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] = table_form(tables_->slopes[i], c, c);
    return {variance(c), df_of(table_form(tables_->plain, c, c), gradient)};
  }
  const core::Functional own = model().in_columns(c);
  const Matrix solved = solve_for(equations().factor(), own);
  const Matrix u = weights_of(solved);
  for (std::size_t i = 0; i < gradient.size(); ++i) gradient[i] = variance_at().form(i, u, u);
  return {unit_ * unit_ * (own(solved) + adjustment(u)(0, 0)) + std::pow(from_sigma(c), 2),
          df_of(own(solved), gradient)};
}

std::vector<Spread> SmallSample::spreads(const core::Functional& shared, Span<const core::Functional> own) const {
  const std::size_t m = parameters();
  if (tables_) {
    std::vector<Spread> result = Uncertainty::spreads(shared, own);
    Matrix forms(own.size(), m + 1);
    std::vector<double> with_shared(tables_->plain.rows());
    for (std::size_t i = 0; i <= m; ++i) {
      const Matrix& table = i < m ? tables_->slopes[i] : tables_->plain;
      for (std::size_t k = 0; k < with_shared.size(); ++k) with_shared[k] = shared(table.row(k));
      const double of_shared = shared(with_shared);
      for (std::size_t k = 0; k < own.size(); ++k)
        forms(k, i) = of_shared + 2 * own[k](with_shared) + table_form(table, own[k], own[k]);
    }
    for (std::size_t k = 0; k < own.size(); ++k) result[k].df = df_of(forms(k, m), {&forms(k, 0), m});
    return result;
  }
  if (!is_adjusted() && costs::prefers_differences(own.size(), m, equations().factor().entries()))
    return spreads_by_differences(shared, own);
  std::vector<Spread> result;
  for (const core::Functional& c : own) {
    core::Functional whole = shared;
    whole.add(c, 1);
    result.push_back(spread(whole));
  }
  return result;
}

// Many variances come cheaply from the selected inverse, and their derivatives from that at nearby θ.
std::vector<Spread> SmallSample::spreads_by_differences(const core::Functional& shared,
                                                        Span<const core::Functional> own) const {
  const std::size_t m = parameters();
  if (nearby_.empty())
    visit_nearby(
        [&](std::size_t, double step, const MixedEquations& near) { nearby_.emplace_back(step, near.factor()); });
  const core::Functional common = model().in_columns(shared);
  Matrix variances(own.size(), m + 1);
  for (std::size_t i = 0; i <= m; ++i) {
    const linalg::SparseFactor& factor = i < m ? nearby_[i].second : equations().factor();
    const Matrix with_shared = solve_for(factor, common);
    const double of_shared = common(with_shared);
    for (std::size_t k = 0; k < own.size(); ++k) {
      const core::Functional c = model().in_columns(own[k]);
      variances(k, i) = of_shared + 2 * c(with_shared) + inverse_form(factor, c, c);
    }
  }
  const double shared_from_sigma = from_sigma(shared);
  std::vector<Spread> result(own.size());
  std::vector<double> gradient(m);
  for (std::size_t k = 0; k < own.size(); ++k) {
    for (std::size_t i = 0; i < m; ++i) gradient[i] = (variances(k, i) - variances(k, m)) / nearby_[i].first;
    result[k] = {unit_ * unit_ * variances(k, m) + std::pow(shared_from_sigma + from_sigma(own[k]), 2),
                 df_of(variances(k, m), gradient)};
  }
  return result;
}

DfIngredients SmallSample::df_ingredients(const std::vector<core::Functional>& functionals) const {
  const SparseRows constraints = constraints_of(model(), functionals);
  const Restriction restriction(equations(), constraints);
  const Matrix u = weights_of(restriction.directions());
  DfIngredients result{restriction.variance(), covariance_, {}};
  for (std::size_t i = 0; i < parameters(); ++i) result.derivatives.push_back(variance_at().cross(i, u, u));
  return result;
}

}  // namespace lacuna::engine
