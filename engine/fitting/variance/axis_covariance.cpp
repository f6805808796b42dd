#include "engine/fitting/variance/axis_covariance.hpp"

#include <algorithm>
#include <cmath>
#include <lacuna/engine/values.hpp>

namespace lacuna::engine {
namespace {

/// Each value's regression on the one before it leaves independent innovations.
double invert_chain(const Matrix& sigma, const std::vector<int>& positions, Out tridiagonal) {
  double total = 0;
  for (std::size_t k = 0; k < positions.size(); ++k) {
    const int now = positions[k];
    const int before = positions[k > 0 ? k - 1 : 0];
    const double slope = k > 0 ? sigma(now, before) / sigma(before, before) : 0;
    const double innovation = sigma(now, now) - slope * sigma(now, before);
    if (!(innovation > 1e-10 * sigma(now, now))) return kNull;
    total += std::log(innovation);
    tridiagonal[3 * k] = 1 / innovation;
    if (k == 0) continue;
    tridiagonal[3 * k - 3] += slope * slope / innovation;
    tridiagonal[3 * k - 2] = tridiagonal[3 * k - 1] = -slope / innovation;
  }
  return total;
}

}  // namespace

AxisCovariance::AxisCovariance(const Axis& axis, std::vector<Level> levels, bool is_scaled, double floor)
    : axis_(&axis), positions_(axis, std::move(levels)), level_positions_(axis.levels(), -1) {
  const Positions positions = positions_.view();
  for (std::size_t a = 0; a < positions.size(); ++a) level_positions_[positions_.levels()[a]] = static_cast<int>(a);
  variances_ = is_scaled || axis.structure->has(kHasVariances) ? 0 : axis.is_heterogeneous ? positions.size() : 1;
  for (std::size_t a = 0; a < variances_; ++a) {
    const std::string label = axis.is_heterogeneous ? "variance " + positions.labels[a].str() : "variance";
    parameters_.push_back({{label, 1, floor, HUGE_VAL}, true});
  }
  for (const loader::CovarianceParameter& own : axis.structure->parameters(positions)) parameters_.push_back({own});
}

void AxisCovariance::start(double variance, const Matrix& sums, const Matrix& counts, Out theta) const {
  const auto reset = [&] {
    for (std::size_t i = 0; i < theta.size(); ++i) theta[i] = i < variances_ ? variance : parameters_[i].start;
  };
  reset();
  if (!linalg::SymmetricInverse(correlations(theta)).is_definite())
    axis_->structure->plugin().fail(
        "gave NaN, or a matrix that is not positive definite, at its parameters' starting values");
  if (counts.size() == 0) return;
  Matrix products = sums.array() / counts.array().max(1.0);
  for (std::size_t a = 0; a < variances_ && axis_->is_heterogeneous; ++a) theta[a] = products(a, a) + 1e-3 * variance;
  products.array() /= scales(theta).array();
  const Out own = theta.slice(variances_, theta.size() - variances_);
  for (int round = 0; round < 100; ++round) {
    axis_->structure->start(positions_.view(), {products, counts}, own);
    for (std::size_t i = variances_; i < theta.size(); ++i)
      theta[i] = std::clamp(theta[i], parameters_[i].lower, parameters_[i].upper);
    if (linalg::SymmetricInverse(correlations(theta)).is_definite()) return;
    products *= 0.9;
    products.diagonal() /= 0.9;
  }
  reset();
}

Matrix AxisCovariance::correlations(In theta) const {
  Matrix matrix(size(), size());
  axis_->structure->fill(positions_.view(), theta.slice(variances_, theta.size() - variances_), matrix);
  return matrix;
}

Matrix AxisCovariance::scales(In theta) const {
  if (variances_ <= 1) return Matrix::Constant(size(), size(), variances_ == 0 ? 1 : theta[0]);
  const Matrix deviations = linalg::column(theta.slice(0, variances_)).cwiseSqrt();
  return linalg::product(deviations, deviations.transpose());
}

Matrix AxisCovariance::at(In theta) const { return correlations(theta).cwiseProduct(scales(theta)); }

std::vector<SparseRows> AxisCovariance::derivatives(In theta) const {
  std::vector<SparseRows> result;
  const Matrix factors = scales(theta);
  const Matrix sigma = variances_ > 0 ? at(theta) : Matrix();
  Matrix slopes(size(), size());
  for (std::size_t i = 0; i < theta.size(); ++i) {
    if (i >= variances_) {
      axis_->structure->derivative(positions_.view(), theta.slice(variances_, theta.size() - variances_),
                                   i - variances_, parameters_[i], slopes);
      slopes.array() *= factors.array();
    } else if (variances_ == 1) {
      slopes = sigma / theta[0];
    } else {
      slopes.setZero();
      slopes.row(i) += sigma.row(i) / (2 * theta[i]);
      slopes.col(i) += sigma.col(i) / (2 * theta[i]);
    }
    result.push_back(linalg::sparse(slopes));
  }
  return result;
}

SparseRows AxisCovariance::precision_pattern(const std::vector<int>& positions) const {
  const std::size_t count = positions.size();
  const bool has_gaps = static_cast<std::size_t>(positions_.view().lag(positions.front(), positions.back())) >= count;
  // A chain stays a chain where values are left out, but a wider band fills in.
  std::size_t band = std::min(axis_->structure->bandwidth(), count);
  if (band > 1 && has_gaps) band = count;
  SparseRows pattern;
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = a - std::min(a, band); b < std::min(count, a + band + 1); ++b) pattern.add(b, 0);
    pattern.end_row();
  }
  return pattern;
}

double invert_on_pattern(const Matrix& sigma, const std::vector<int>& positions, SparseRows& precision) {
  if (precision.values.size() + 2 == 3 * positions.size()) return invert_chain(sigma, positions, precision.values);
  const linalg::SymmetricInverse own(sigma(positions, positions));
  for (std::size_t a = 0; a < positions.size(); ++a) {
    for (int e = precision.starts[a]; e < precision.starts[a + 1]; ++e)
      precision.values[e] = own.inverse(a, precision.columns[e]);
  }
  return own.is_definite() ? own.log_determinant : kNull;
}

}  // namespace lacuna::engine
