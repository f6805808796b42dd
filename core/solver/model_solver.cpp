// The solver that an estimator gets for a linear model.
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/solver/linear_model.hpp"
#include "core/solver/sparse_schur.hpp"

namespace lacuna::core {
namespace {

class AbsorbingSolver : public Solver {
 public:
  explicit AbsorbingSolver(const LinearModel& model) : model_(model), correction_(model.coefficients()) {}

  void least_squares(In y, Out beta, Out residuals) override {
    refined_least_squares(
        model_, [this](Out b) { model_.unweighted().solve(b); }, y, beta, residuals, correction_);
  }
  bool factor(In weights) override { return weighted().factor(weights, model_.unweighted(), 0); }
  void solve(In rhs, Out beta) override {
    std::copy(rhs.begin(), rhs.end(), beta.begin());
    current().solve(beta);
  }
  double log_determinant() const override { return current().log_determinant(); }

 protected:
  /// Made on first use, since least squares never needs it.
  NormalEquations& weighted() const { return weighted_ ? *weighted_ : weighted_.emplace(model_.unweighted().matrix()); }
  const NormalEquations& current() const { return weighted_ ? *weighted_ : model_.unweighted(); }

  const LinearModel& model_;

 private:
  std::vector<double> correction_;
  mutable std::optional<NormalEquations> weighted_;
};

/// Puts off the factorization for as long as conjugate gradients serve.
class IteratingSolver final : public AbsorbingSolver {
 public:
  using AbsorbingSolver::AbsorbingSolver;

  bool factor(In weights) override {
    if (!schur_) schur_.emplace(model_.unweighted());
    weights_.assign(weights.begin(), weights.end());
    if (!std::exchange(is_put_off_, true)) weighted().clear();
    if (!weighted().form(weights, 0) || !schur_->take(weighted().schur_matrix())) return false;
    if (std::all_of(weights.begin(), weights.end(), [](double weight) { return weight > 0; })) return true;
    const SparseSchur::Outcome outcome = schur_->probe();
    return outcome == SparseSchur::Outcome::too_slow ? factor_now() : outcome == SparseSchur::Outcome::solved;
  }

  void solve(In rhs, Out beta) override {
    std::copy(rhs.begin(), rhs.end(), beta.begin());
    current().solve(beta, [this](Out rest) {
      if (is_put_off_ && schur_->solve(rest) == SparseSchur::Outcome::solved) return;
      if (is_put_off_ && !factor_now()) return std::fill(rest.begin(), rest.end(), std::nan(""));
      current().schur().solve(rest);
    });
  }

  double log_determinant() const override {
    return !is_put_off_ || factor_now() ? current().log_determinant() : std::nan("");
  }

 private:
  bool factor_now() const {
    is_put_off_ = false;
    return weighted().factor(weights_, model_.unweighted(), 0);
  }

  std::optional<SparseSchur> schur_;
  std::vector<double> weights_;
  mutable bool is_put_off_ = false;
};

}  // namespace

Solver* LinearModel::new_solver() const {
  constexpr std::size_t kEnoughSteps = 100;
  if (SparseSchur::affordable_steps(matrix_) >= kEnoughSteps) return new IteratingSolver(*this);
  return new AbsorbingSolver(*this);
}

}  // namespace lacuna::core
