#include "core/solver/constrained_model.hpp"

#include <algorithm>
#include <lacuna/error.hpp>
#include <lacuna/math/vector.hpp>

#include "engine/linalg/matrix_product.hpp"

namespace lacuna::core {

class ConstrainedModel::ProjectingSolver final : public Solver {
 public:
  explicit ProjectingSolver(const ConstrainedModel& model)
      : model_(model),
        weighted_(model.base_.unweighted().matrix()),
        projection_(model.unweighted_),
        multipliers_(model.count_),
        correction_(model.coefficients()) {}

  void least_squares(In y, Out beta, Out residuals) override {
    const auto solve_unweighted = [this](Out b) {
      model_.base_.unweighted().solve(b);
      model_.project(model_.unweighted_, b, multipliers_);
    };
    refined_least_squares(model_, solve_unweighted, y, beta, residuals, correction_);
  }

  // A is positive definite where Cβ = 0 exactly when A and CA⁻¹C' have equally many negative eigenvalues.
  bool factor(In weights) override {
    if (!weighted_.factor(weights, model_.base_.unweighted(), model_.count_)) return false;
    model_.prepare(weighted_, projection_);
    const std::size_t negative = weighted_.negative_eigenvalues();
    return projection_.variance.factor_like(model_.unweighted_.variance, negative) &&
           projection_.variance.negative_pivots() == negative;
  }

  void solve(In rhs, Out beta) override {
    std::copy(rhs.begin(), rhs.end(), beta.begin());
    weighted_.solve(beta);
    model_.project(projection_, beta, multipliers_);
  }

  double log_determinant() const override {
    return weighted_.log_determinant() + projection_.variance.log_determinant();
  }

 private:
  const ConstrainedModel& model_;
  NormalEquations weighted_;
  Projection projection_;
  std::vector<double> multipliers_, correction_;
};

ConstrainedModel::ConstrainedModel(const LinearModel& base, std::vector<double> constraints, In norms)
    : base_(base),
      constraints_(std::move(constraints)),
      count_(constraints_.size() / base.coefficients()),
      unweighted_{constraints_, linalg::SymmetricFactor(count_)} {
  prepare(base.unweighted(), unweighted_);
  std::vector<double> variances(count_);
  for (std::size_t k = 0; k < count_; ++k) variances[k] = unweighted_.variance.matrix()[k * count_ + k];
  unweighted_.variance.factor_revealing_rank(norms.empty() ? In(variances) : norms);
}

void ConstrainedModel::check_size(const LinearModel& base, std::size_t constraints) {
  constexpr std::size_t kMaxEntries = 30'000'000;
  if (std::uint64_t{constraints} * base.coefficients() <= kMaxEntries) return;
  throw Error(Fault::bad_input, "testing a term of " + std::to_string(constraints) + " levels within a model of " +
                                    std::to_string(base.coefficients()) +
                                    " parameters is past the limit of 30,000,000 for their product.\n"
                                    "Use least squares with tests of type 2, or fewer interactions.");
}

void ConstrainedModel::prepare(const NormalEquations& equations, Projection& projection) const {
  const std::size_t p = coefficients();
  std::copy(constraints_.begin(), constraints_.end(), projection.directions.begin());
  for (std::size_t k = 0; k < count_; ++k) equations.solve({projection.directions.data() + k * p, p});
  const Out variance = projection.variance.matrix();
  std::fill(variance.begin(), variance.end(), 0.0);
  linalg::accumulate({count_, count_, p, constraints_.data(), p, 1, projection.directions.data(), 1, p, variance.data(),
                      count_, nullptr, 1, true});
}

void ConstrainedModel::project(const Projection& projection, Out beta, Out multipliers) const {
  const std::size_t p = coefficients();
  for (std::size_t k = 0; k < count_; ++k) multipliers[k] = math::dot({constraints_.data() + k * p, p}, beta);
  projection.variance.solve(multipliers);
  for (std::size_t k = 0; k < count_; ++k) {
    math::add_scaled(-multipliers[k], {projection.directions.data() + k * p, p}, beta);
  }
}

std::vector<In> ConstrainedModel::independent_constraints() const {
  std::vector<In> kept;
  for (std::size_t k = 0; k < count_; ++k) {
    if (!unweighted_.variance.skipped(k)) kept.emplace_back(constraints_.data() + k * coefficients(), coefficients());
  }
  return kept;
}

Solver* ConstrainedModel::new_solver() const { return new ProjectingSolver(*this); }

}  // namespace lacuna::core
