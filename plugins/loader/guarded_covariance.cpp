#include "plugins/loader/guarded_covariance.hpp"

#include <algorithm>
#include <cmath>

namespace lacuna::loader {
namespace {

struct CollectedParameters final : ParameterList {
  void add(Text label, double start, double lower, double upper) override {
    all.push_back({label.str(), start, lower, upper});
  }
  std::vector<CovarianceParameter> all;
};

}  // namespace

GuardedCovariance::GuardedCovariance(Plugin plugin, std::shared_ptr<const Options> options)
    : plugin_(std::move(plugin)),
      options_(std::move(options)),
      structure_(plugin_.create<CovarianceStructure>(*options_)) {
  plugin_.guard("traits or capability", [&] {
    traits_ = structure_->traits();
    derivatives_ = find_capability<ExactDerivatives>(*structure_);
    if (const auto* sparse = find_capability<SparseInverse>(*structure_)) bandwidth_ = sparse->bandwidth();
  });
}

std::vector<CovarianceParameter> GuardedCovariance::parameters(const Positions& positions) const {
  CollectedParameters list;
  plugin_.guard("parameters", [&] { structure_->parameters(positions, list); });
  for (const auto& [label, start, lower, upper] : list.all) {
    if (label.empty() || !std::isfinite(start) || !(lower <= start && start <= upper && lower < upper))
      plugin_.fail("gave its parameter \"" + label + "\" no label, or a start that is not within its bounds");
  }
  return std::move(list.all);
}

void GuardedCovariance::start(const Positions& positions, const ResidualMoments& seen, Out theta) const {
  plugin_.guard("start", [&] { structure_->start(positions, seen, theta); });
}

void GuardedCovariance::fill(const Positions& positions, In theta, Out matrix) const {
  constexpr double kUnset = -1.2345e300;  // NaN would do, but a structure may give that where it does not exist
  std::fill(matrix.begin(), matrix.end(), kUnset);
  plugin_.guard("fill", [&] { structure_->fill(positions, theta, matrix); });
  if (std::find(matrix.begin(), matrix.end(), kUnset) != matrix.end())
    plugin_.fail("left an entry of its matrix unset");
  const std::size_t n = positions.size();
  for (std::size_t a = 0; a < n; ++a) {
    if (!has(kHasVariances) && std::abs(matrix[a * n + a] - 1) > 1e-9)
      plugin_.fail("gave a diagonal that is not 1; it must give correlations, or have the trait kHasVariances");
    for (std::size_t b = a; b < n; ++b) {
      const double entry = matrix[a * n + b];
      if (std::abs(entry - matrix[b * n + a]) > 1e-9 * (1 + std::abs(entry)))
        plugin_.fail("gave a matrix that is not symmetric");
    }
  }
}

void GuardedCovariance::derivative(const Positions& positions, In theta, std::size_t i,
                                   const CovarianceParameter& range, Out matrix) const {
  if (derivatives_ == nullptr) return difference(positions, theta, i, range, matrix);
  std::fill(matrix.begin(), matrix.end(), 0.0);
  plugin_.guard("derivative", [&] { derivatives_->derivative(positions, theta, i, matrix); });
}

void GuardedCovariance::difference(const Positions& positions, In theta, std::size_t i,
                                   const CovarianceParameter& range, Out matrix) const {
  const double step = 1e-5 * std::max(1.0, std::abs(theta[i]));
  const double above = std::min(theta[i] + step, range.upper);
  const double below = std::max(theta[i] - step, range.lower);
  std::vector<double> near(theta.begin(), theta.end());
  std::vector<double> other(matrix.size());
  near[i] = above;
  fill(positions, near, matrix);
  near[i] = below;
  fill(positions, near, other);
  for (std::size_t e = 0; e < other.size(); ++e) matrix[e] = (matrix[e] - other[e]) / (above - below);
}

}  // namespace lacuna::loader
