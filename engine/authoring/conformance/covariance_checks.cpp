#include <cmath>

#include "core/laws/philox_stream.hpp"
#include "engine/authoring/conformance/checks.hpp"
#include "engine/fitting/variance/axis_covariance.hpp"

namespace lacuna::conformance {
namespace {

using engine::Index;
using engine::Matrix;

/// The structure at some unevenly spaced times, with θ a little way from its start.
struct StructureTrial {
  StructureTrial(const engine::PluginChoice& choice, std::vector<Level> levels)
      : time{{"time", {}, {"1", "2", "4", "5", "8", "9"}, {}},
             {1, 2, 4, 5, 8, 9},
             std::make_shared<loader::GuardedCovariance>(choice.plugin, choice.options)},
        positions(time, std::move(levels)),
        parameters(structure().parameters(positions.view())),
        theta(parameters.size()) {
    core::PhiloxStream(1, core::Purpose::check).uniform(theta);
    for (std::size_t i = 0; i < theta.size(); ++i) {
      const auto& [label, start, lower, upper] = parameters[i];
      theta[i] = std::clamp(start + 0.05 * theta[i] * std::min(1.0, upper - lower), lower, upper);
    }
  }

  const loader::GuardedCovariance& structure() const { return *time.structure; }
  Matrix empty() const { return Matrix::Zero(positions.view().size(), positions.view().size()); }
  Matrix at(In values) const {
    Matrix matrix = empty();
    structure().fill(positions.view(), values, matrix);
    return matrix;
  }
  Matrix derivative(std::size_t i) const {
    Matrix matrix = empty();
    structure().derivative(positions.view(), theta, i, parameters[i], matrix);
    return matrix;
  }

  engine::Axis time;
  engine::AxisPositions positions;
  std::vector<loader::CovarianceParameter> parameters;
  std::vector<double> theta;
};

const std::vector<Level> kAllTimes{0, 1, 2, 3, 4, 5};

/// How many of the matrices are linearly independent.
std::size_t rank_among(const std::vector<Matrix>& matrices) {
  Matrix products(matrices.size(), matrices.size());
  for (Index k = 0; k < products.size(); ++k)
    products(k) = matrices[k / products.rows()].cwiseProduct(matrices[k % products.rows()]).sum();
  return linalg::SymmetricInverse(products).rank;
}

/// The derivatives of σ²K.
std::vector<Matrix> directions_of(const StructureTrial& trial) {
  std::vector<Matrix> directions;
  if (!trial.structure().has(kHasVariances)) directions.push_back(trial.at(trial.theta));
  for (std::size_t i = 0; i < trial.theta.size(); ++i) directions.push_back(trial.derivative(i));
  return directions;
}

void check_start(const engine::PluginChoice& choice) {
  for (const std::vector<Level>& levels : {kAllTimes, {0}, {0, 1}, {1, 2, 5}}) {
    StructureTrial trial(choice, levels);
    for (std::size_t i = 0; i < trial.theta.size(); ++i) trial.theta[i] = trial.parameters[i].start;
    require(linalg::SymmetricInverse(trial.at(trial.theta)).is_definite(), "it is not, with {} positions",
            levels.size());
    const Matrix counts = trial.empty().array() + 20;
    Matrix products = trial.empty().array() + 0.3;
    products.diagonal().setOnes();
    trial.structure().start(trial.positions.view(), {products, counts}, trial.theta);
    require(linalg::column(trial.theta).allFinite(), "start gave NaN or infinity, with {} positions", levels.size());
  }
}

void check_identified(const engine::PluginChoice& choice) {
  const std::vector<Matrix> directions = directions_of({choice, kAllTimes});
  require(rank_among(directions) == directions.size(), "some parameter has no effect, or the same effect as others");
}

void check_structure_derivatives(const engine::PluginChoice& choice) {
  const StructureTrial trial(choice, kAllTimes);
  Matrix difference = trial.empty();
  for (std::size_t i = 0; i < trial.theta.size(); ++i) {
    trial.structure().difference(trial.positions.view(), trial.theta, i, trial.parameters[i], difference);
    const double error = (trial.derivative(i) - difference).norm();
    require(error <= 1e-4 * difference.norm(), "that by {} is {:.2g} from the differences of fill",
            trial.parameters[i].label, error);
  }
}

void check_band(const engine::PluginChoice& choice) {
  const StructureTrial trial(choice, kAllTimes);
  const Matrix inverse = linalg::SymmetricInverse(trial.at(trial.theta)).inverse;
  for (std::size_t a = 0; a < kAllTimes.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      require(a - b <= trial.structure().bandwidth() || std::abs(inverse(a, b)) < 1e-8 * inverse(a, a),
              "the inverse has {:.2g} at a lag of {}, outside its band", inverse(a, b), a - b);
    }
  }
}

void check_unit_effect(const engine::PluginChoice& choice) {
  const StructureTrial trial(choice, kAllTimes);
  std::vector<Matrix> directions = directions_of(trial);
  const std::size_t rank = rank_among(directions);
  directions.emplace_back(trial.empty().array() + 1);
  const bool includes_it = rank_among(directions) == rank;
  require(includes_it == trial.structure().has(kIncludesUnitEffect), "{} the trait kIncludesUnitEffect",
          includes_it ? "a unit's own effect adds nothing to it, so it needs"
                      : "a unit's own effect is not in it, so it must not have");
}

void check_structure_threads(const engine::PluginChoice& choice) {
  const StructureTrial trial(choice, kAllTimes);
  require_thread_safety([&](std::size_t thread) {
    std::vector<double> theta = trial.theta;
    for (std::size_t i = 0; i < theta.size(); ++i)
      theta[i] = std::lerp(theta[i], trial.parameters[i].start, static_cast<double>(thread) / kThreads);
    const Matrix matrix = trial.at(theta);
    return std::vector(matrix.data(), matrix.data() + matrix.size());
  });
}

}  // namespace

std::vector<Check> covariance_checks() {
  return {{"the matrix is positive definite at the start", check_start},
          {"each parameter has its own effect", check_identified},
          {"exact derivatives, if it gives any", check_structure_derivatives},
          {"a sparse inverse, if it claims one", check_band},
          {"whether it includes a unit's own effect", check_unit_effect},
          {"threads", check_structure_threads}};
}

}  // namespace lacuna::conformance
