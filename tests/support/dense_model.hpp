// The textbook formulas of a mixed model, with every matrix written out, on seeded random layouts.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <string>
#include <vector>

namespace lacuna::test {

using Dense = Eigen::MatrixXd;

/// Subjects `id` in three groups `g`, each seen at four times `t` by one of four raters `c`, with a covariate `x`.
/// About an eighth of the values are lost.
struct RandomVisits {
  struct Row {
    int id, g, t, c;  ///< from 0
    double x, y;      ///< y is NaN if lost
  };
  static constexpr int kTimes = 4;
  static constexpr const char* kFixed = "design: {name: general, treatments: g + t}\ncovariates: [x]\n";

  explicit RandomVisits(unsigned seed);
  std::string csv() const;

  std::vector<Row> rows;
};

/// The covariance of two rows' responses.
using RowCovariance =
    std::function<double(const std::vector<double>& theta, const RandomVisits::Row& a, const RandomVisits::Row& b)>;

/// The model of `RandomVisits::kFixed` at one θ. Its coefficients are the constant, g2, g3, t2, t3, t4 and x.
struct DenseModel {
  DenseModel(const RandomVisits& visits, RowCovariance of_rows, std::vector<double> at);

  /// The restricted log likelihood, with its constant.
  double log_likelihood() const;
  /// These two are by central differences of `log_likelihood`.
  Eigen::VectorXd score() const;
  Dense observed_information() const;
  /// ∂V/∂θᵢ, by central differences.
  Dense derivative(std::size_t i) const;
  /// ½tr(PVᵢPVⱼ), and ½y'PVᵢPVⱼPy.
  Dense expected_information() const;
  Dense average_information() const;
  /// The best linear unbiased prediction of a lost row.
  double predict(const RandomVisits::Row& row) const;

  struct Test {
    double f, df, se;  ///< `se` is that of the first row of L
  };
  /// Kenward and Roger (1997), sections 2 and 3, for Lβ = 0 where θ has the covariance `information`⁻¹.
  Test kenward_roger(const Dense& l, const Dense& information) const;

  const RandomVisits& data;
  RowCovariance covariance;
  std::vector<double> theta;
  std::vector<RandomVisits::Row> seen;
  Dense x, v, inverse, phi, p;
  Eigen::VectorXd y, beta;

 private:
  DenseModel moved(std::size_t i, double step) const;
};

}  // namespace lacuna::test
