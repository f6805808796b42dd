#include "tests/support/dense_model.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <cmath>
#include <numbers>
#include <random>

namespace lacuna::test {
namespace {

Eigen::RowVectorXd design_row(const RandomVisits::Row& row) {
  Eigen::RowVectorXd x = Eigen::RowVectorXd::Zero(7);
  x[row.g] = x[row.t > 0 ? 2 + row.t : 0] = x[0] = 1;
  x[6] = row.x;
  return x;
}

Dense table_of(std::size_t size, const std::function<double(std::size_t, std::size_t)>& entry) {
  return Dense::NullaryExpr(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size), entry);
}

double step_for(double value) { return 3e-4 * (std::abs(value) + 0.3); }

}  // namespace

RandomVisits::RandomVisits(unsigned seed) {
  std::mt19937 source(seed);
  const auto uniform = [&] { return (static_cast<double>(source()) + 0.5) / 4294967296.0; };
  const auto normal = [&] {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  };
  const int subjects = 12 + static_cast<int>(source() % 4);
  for (int id = 0; id < subjects; ++id) {
    const double own = 1.5 * normal();
    double error = 0;
    for (int t = 0; t < kTimes; ++t) {
      Row row{id, id % 3, t, static_cast<int>(source() % 4), normal(), 0};
      error = 0.4 * error + normal();
      row.y = 10 + row.g + 0.5 * t + row.x + 1.5 * row.c + own + error;
      if (id > 2 && uniform() < 0.15) row.y = std::nan("");
      rows.push_back(row);
    }
  }
}

std::string RandomVisits::csv() const {
  std::string text = "id,g,t,c,x,y\n";
  for (const Row& row : rows) {
    text += fmt::format("s{},g{},{},c{},{},{}\n", row.id + 1, row.g + 1, row.t + 1, row.c + 1, row.x,
                        std::isnan(row.y) ? "NA" : fmt::format("{}", row.y));
  }
  return text;
}

DenseModel::DenseModel(const RandomVisits& visits, RowCovariance of_rows, std::vector<double> at)
    : data(visits), covariance(std::move(of_rows)), theta(std::move(at)) {
  for (const RandomVisits::Row& row : data.rows) {
    if (!std::isnan(row.y)) seen.push_back(row);
  }
  v = table_of(seen.size(), [&](auto a, auto b) { return covariance(theta, seen[a], seen[b]); });
  x.resize(v.rows(), 7);
  y.resize(v.rows());
  for (Eigen::Index i = 0; i < v.rows(); ++i) {
    x.row(i) = design_row(seen[i]);
    y[i] = seen[i].y;
  }
  inverse = v.inverse();
  const Dense weighted = x.transpose() * inverse;
  phi = Dense(weighted * x).inverse();
  p = inverse - weighted.transpose() * phi * weighted;
  beta = phi * weighted * y;
}

DenseModel DenseModel::moved(std::size_t i, double step) const {
  std::vector<double> near = theta;
  near[i] += step;
  return {data, covariance, near};
}

double DenseModel::log_likelihood() const {
  const auto df = static_cast<double>(x.rows() - x.cols());
  return -(std::log(v.determinant() / phi.determinant()) + y.dot(p * y) + df * std::log(2 * std::numbers::pi)) / 2;
}

Eigen::VectorXd DenseModel::score() const {
  return Eigen::VectorXd::NullaryExpr(static_cast<Eigen::Index>(theta.size()), [&](Eigen::Index i) {
    const double step = step_for(theta[i]) / 10;
    return (moved(i, step).log_likelihood() - moved(i, -step).log_likelihood()) / (2 * step);
  });
}

Dense DenseModel::observed_information() const {
  Dense result(theta.size(), theta.size());
  for (Eigen::Index i = 0; i < result.rows(); ++i) {
    const double step = step_for(theta[i]);
    result.col(i) = (moved(i, -step).score() - moved(i, step).score()) / (2 * step);
  }
  return result;
}

Dense DenseModel::derivative(std::size_t i) const {
  const double step = step_for(theta[i]) / 10;
  std::vector<double> above = theta;
  std::vector<double> below = theta;
  above[i] += step;
  below[i] -= step;
  return table_of(seen.size(), [&](auto a, auto b) {
    return (covariance(above, seen[a], seen[b]) - covariance(below, seen[a], seen[b])) / (2 * step);
  });
}

Dense DenseModel::expected_information() const {
  return table_of(theta.size(), [&](auto i, auto j) { return (p * derivative(i) * p * derivative(j)).trace() / 2; });
}

Dense DenseModel::average_information() const {
  const Eigen::VectorXd py = p * y;
  return table_of(theta.size(), [&](auto i, auto j) { return (derivative(i) * py).dot(p * (derivative(j) * py)) / 2; });
}

double DenseModel::predict(const RandomVisits::Row& row) const {
  const Eigen::VectorXd py = p * y;
  double total = design_row(row).dot(beta);
  for (Eigen::Index i = 0; i < py.size(); ++i) total += covariance(theta, row, seen[i]) * py[i];
  return total;
}

DenseModel::Test DenseModel::kenward_roger(const Dense& l, const Dense& information) const {
  const Dense w = information.inverse();
  const Dense u = inverse * x;
  const Dense big_theta = l.transpose() * Dense(l * phi * l.transpose()).inverse() * l;
  std::vector<Dense> vu;
  std::vector<Dense> ps;
  for (std::size_t i = 0; i < theta.size(); ++i) {
    vu.emplace_back(derivative(i) * u);
    ps.emplace_back(-u.transpose() * vu[i]);
  }
  Dense adjusted = phi;
  double a1 = 0;
  double a2 = 0;
  for (Eigen::Index i = 0; i < w.rows(); ++i) {
    for (Eigen::Index j = 0; j < w.rows(); ++j) {
      adjusted += 2 * w(i, j) * phi * (vu[i].transpose() * inverse * vu[j] - ps[i] * phi * ps[j]) * phi;
      const Dense left = big_theta * phi * ps[i] * phi;
      const Dense right = big_theta * phi * ps[j] * phi;
      a1 += w(i, j) * left.trace() * right.trace();
      a2 += w(i, j) * (left * right).trace();
    }
  }
  const auto k = static_cast<double>(l.rows());
  const double b = (a1 + 6 * a2) / (2 * k);
  const double g = ((k + 1) * a1 - (k + 4) * a2) / ((k + 2) * a2);
  const double d = 3 * k + 2 * (1 - g);
  const double mean = 1 / (1 - a2 / k);
  const double variance = 2 / k * (1 + g / d * b) / (std::pow(1 - (k - g) / d * b, 2) * (1 - (k + 2 - g) / d * b));
  const double df = 4 + (k + 2) / (k * variance / (2 * mean * mean) - 1);
  const Dense spread = l * adjusted * l.transpose();
  const Eigen::VectorXd estimates = l * beta;
  return {df / (mean * (df - 2)) * estimates.dot(spread.inverse() * estimates) / k, df, std::sqrt(spread(0, 0))};
}

}  // namespace lacuna::test
