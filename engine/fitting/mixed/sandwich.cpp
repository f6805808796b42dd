#include "engine/fitting/mixed/sandwich.hpp"

#include <cmath>
#include <lacuna/math/f_test.hpp>
#include <lacuna/math/vector.hpp>

#include "engine/fitting/costs.hpp"
#include "engine/linalg/eigensystem.hpp"

namespace lacuna::engine {

Sandwich::Sandwich(const RestrictedLikelihood& likelihood, const Grouping& units, double unit) {
  const MixedModel& model = likelihood.equations().model();
  if (!costs::can_tabulate(model))
    throw Error(
        Fault::unanalysable,
        "the model has too many rows and coefficients for the sandwich estimator.\nUse tests: {df: satterthwaite}.");
  const core::Rows& rows = model.variance().family().rows();
  const SparseRows picks = constraints_of(model);
  root_ = linalg::square_root(linalg::product(picks, solve_for(likelihood.equations().factor(), picks)));
  const std::vector<double> beta = model.fixed_part(likelihood.solution().coefficients, 1);

  std::vector<core::Rows> members(units.levels());
  for (std::uint32_t i = 0; i < rows.size(); ++i) members[units.codes[rows[i]]].push_back(i);
  std::erase_if(members, [](const core::Rows& own) { return own.empty(); });
  Matrix scores(members.size(), root_.rows());
  core::Functional x;
  for (const core::Rows& own : members) {
    Matrix v(own.size(), own.size());
    Matrix design(own.size(), root_.rows());
    Matrix residuals(own.size(), 1);
    for (std::size_t a = 0; a < own.size(); ++a) {
      for (std::size_t b = 0; b <= a; ++b)
        v(a, b) = v(b, a) = likelihood.variance().between(rows[own[a]], rows[own[b]]);
      model.fixed().row_functional(rows[own[a]], x);
      design.row(a) = direction_of(x).transpose();
      residuals(a) = likelihood.response()(own[a]) - x(beta);
    }
    const Matrix whitening = linalg::square_root(linalg::SymmetricInverse(v).inverse);
    UnitRows& added = units_.emplace_back(UnitRows{linalg::product(whitening, design), {}});
    const Matrix unexplained =
        Matrix::Identity(v.rows(), v.rows()) - linalg::product(added.plain, added.plain.transpose());
    added.adjusted = linalg::product(linalg::inverse_square_root(unexplained, 1e-8), added.plain);
    scores.row(units_.size() - 1) = linalg::cross(linalg::product(whitening, residuals), added.adjusted);
  }
  scores = linalg::product(scores, root_) * unit;
  covariance_ = linalg::cross(scores, scores);
  error_df = static_cast<double>(units_.size()) - 1;
}

Matrix Sandwich::direction_of(const core::Functional& c) const {
  Matrix direction = Matrix::Zero(root_.rows(), 1);
  for (const auto& [coefficient, weight] : c.entries) direction += weight * root_.col(coefficient);
  return direction;
}

double Sandwich::covariance(const core::Functional& a, const core::Functional& b) const {
  double total = 0;
  for (const auto& [coefficient, weight] : a.entries) total += weight * b(covariance_.row(coefficient));
  return total;
}

std::vector<double> Sandwich::times(const core::Functional& c) const {
  std::vector<double> result(covariance_.rows());
  for (const auto& [coefficient, weight] : c.entries) math::add_scaled(weight, covariance_.row(coefficient), result);
  return result;
}

// The variance is a quadratic form in the errors, with the eigenvalues of G = diag(bᵢ'bᵢ) − MM', where bᵢ = AᵢXᵢΦc and
// row i of M is bᵢ'XᵢU'. Its df are (trG)²/trG².
double Sandwich::df_along(const Matrix& direction) const {
  Matrix m(units_.size(), direction.rows());
  double trace = 0;
  double squares = 0;
  for (std::size_t i = 0; i < units_.size(); ++i) {
    const Matrix b = linalg::product(units_[i].adjusted, direction);
    m.row(i) = linalg::cross(b, units_[i].plain);
    trace += b.squaredNorm() - m.row(i).squaredNorm();
    squares += b.squaredNorm() * (b.squaredNorm() - 2 * m.row(i).squaredNorm());
  }
  return trace * trace / (squares + linalg::cross(m, m).squaredNorm());
}

std::vector<Spread> Sandwich::spreads(const core::Functional& shared, Span<const core::Functional> own) const {
  std::vector<Spread> result = Uncertainty::spreads(shared, own);
  for (std::size_t k = 0; k < own.size(); ++k) result[k].df = df_along(direction_of(shared) + direction_of(own[k]));
  return result;
}

// Several contrasts have the df at which F's mean is that of their independent t², as in Fai and Cornelius (1996).
// They are made independent under the model too, so that the df do not depend on how they were written.
JointTest Sandwich::test(const std::vector<core::Functional>& constraints, In beta) const {
  JointTest test = Uncertainty::test(constraints, beta);
  Matrix directions(root_.rows(), constraints.size());
  for (std::size_t k = 0; k < constraints.size(); ++k) directions.col(k) = direction_of(constraints[k]);
  const linalg::SymmetricInverse by_model(linalg::cross(directions, directions));
  if (test.df == 0 || test.df < by_model.rank) return {by_model.rank};  // too few units for so many contrasts
  const Matrix whitening = linalg::square_root(by_model.inverse).transpose();
  const Matrix axes =
      linalg::Eigensystem(linalg::cross(whitening, linalg::product(covariances(constraints), whitening))).vectors;
  directions = linalg::product(directions, linalg::product(whitening, axes.rightCols(test.df)));
  double mean = 0;
  double least = HUGE_VAL;
  for (Index k = 0; k < directions.cols(); ++k) {
    const double df = df_along(directions.col(k));
    mean += df / (df - 2);
    least = std::min(least, df);
  }
  test.df_error = least > 2 ? 2 * mean / (mean - static_cast<double>(test.df)) : least;
  test.p = math::f_tail(test.f, static_cast<double>(test.df), test.df_error);
  return test;
}

}  // namespace lacuna::engine
