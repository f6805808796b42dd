#include "engine/fitting/mixed/two_stage.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "engine/fitting/mixed/mixed_fit.hpp"
#include "engine/fitting/mixed/scaled_model.hpp"

namespace lacuna::engine {
namespace {

class TwoStage final : public MixedFit {
 public:
  TwoStage(std::shared_ptr<const ModelFamily> models, FitRecipe what, const PreparedModel& prepared)
      : MixedFit(std::move(models), std::move(what)),
        prepared_(prepared),
        within_(std::make_shared<ModelFamily>(prepared.within(), family().rows())),
        groups_(error_groups(family())),
        scales_(*std::max_element(groups_.begin(), groups_.end()) + 1),
        row_scales_(y_.size(), 1) {}

  FitMethod method() const override { return FitMethod::two_stage; }
  std::size_t error_df() const override { return y_.size() - within_->full().rank(); }

  void standardized_residuals(std::vector<double>& z) const override { first_stage_->standardized_residuals(z); }
  std::vector<double> fitted_values() const override {
    std::vector<double> fitted = first_stage_->fitted_values();
    for (std::size_t i = 0; i < fitted.size(); ++i) fitted[i] *= row_scales_[i];
    return fitted;
  }
  std::vector<double> leverages() const override {
    if (!scaled_) return engine::leverages(*within_);
    std::vector<double> result = inverse_diagonal(within_->full(), scaled_->equations(), family().rows());
    for (std::size_t i = 0; i < result.size(); ++i) result[i] /= row_scales_[i] * row_scales_[i];
    return result;
  }
  const EstimatorFit* estimator_fit() const override { return &*first_stage_; }

 private:
  void estimate(const TableSample& sample) override {
    prepare(prepared_.df());
    const bool is_settled = fit_first_stage(sample);
    if (fit_.status == FitStatus::refused) return;
    if (!has_factor_) error_factor_ = prepared_.error_factor(recipe(), within_);
    has_factor_ = true;
    if (std::isnan(error_factor_))
      return void(
          refuse("most fits to samples of its own law fail, so its precision here is unknown.\nUse another estimator"));

    std::vector<double> variances(scales_.size());
    for (std::size_t j = 0; j < variances.size(); ++j)
      variances[j] = error_factor_ * std::pow(first_stage_->result().sigma * scales_[j], 2);
    if (!is_grouped()) fit_.sigma = first_stage_->result().sigma;
    fit_working_model(pseudo_response(variances), is_grouped() ? In(variances) : In());
    if (has_converged() && !is_settled) fit_.status = FitStatus::not_converged;
  }

  double shape_criterion(const TableSample& sample) override {
    if (!fit_first_stage(sample)) return kNull;
    double total = first_stage_->shape_criterion();
    for (std::size_t i = 0; i < y_.size() && is_grouped(); ++i) total -= std::log(row_scales_[i]);
    return total;
  }

  bool is_grouped() const { return scales_.size() > 1; }

  /// Each group's Σ(1 − leverage).
  std::vector<double> group_df() const {
    if (!is_grouped()) return {static_cast<double>(error_df())};
    std::vector<double> df(scales_.size());
    const std::vector<double> used = leverages();
    for (std::size_t i = 0; i < used.size(); ++i) df[groups_[i]] += 1 - used[i];
    return df;
  }

  bool run_estimator(const TableSample& sample) {
    const bool has_converged = first_stage_->fit(sample);
    fit_.iterations += first_stage_->result().iterations;
    if (first_stage_->result().status == FitStatus::refused) refuse(first_stage_->result().reason.str());
    return has_converged;
  }

  /// Gives the scales a root mean square of 1, and the rows theirs. Returns false if the model is then singular.
  bool apply_scales() {
    const double floor = is_separate_ ? 1e-12 : std::sqrt(kGroupFloor);
    const double largest = math::largest_magnitude(scales_);
    for (double& scale : scales_) scale = std::max(scale, floor * largest);
    double squares = 0;
    for (const Level group : groups_) squares += scales_[group] * scales_[group];
    for (double& scale : scales_) scale /= std::sqrt(squares / static_cast<double>(groups_.size()));
    for (std::size_t i = 0; i < groups_.size(); ++i) row_scales_[i] = scales_[groups_[i]];
    first_stage_.reset();
    return scaled_.emplace(within_->full(), row_scales_).is_sound();
  }

  /// The law's own equation for each scale: Σψ(z)z = Σ(1 − leverage).
  bool fit_scales(const TableSample& sample) {
    constexpr int kMostRounds = 30;
    std::fill(scales_.begin(), scales_.end(), 1.0);
    std::vector<double> values(sample.values.size());
    std::vector<double> z(y_.size());
    std::vector<double> psi(y_.size());
    std::vector<double> slope(y_.size());
    for (int round = 0;; ++round) {
      if (!apply_scales()) return refuse("some variance group has no variation to estimate its variance from");
      for (std::size_t i = 0; i < y_.size(); ++i) values[family().rows()[i]] = y_[i] / row_scales_[i];
      bool has_converged = false;
      // The first round is of least squares, so that the estimator does not take a wide group for outliers.
      if (round == 0) {
        std::vector<double> beta(scaled_->coefficients());
        std::unique_ptr<Solver>(scaled_->new_solver())->least_squares(y_, beta, z);
        psi = z;
      } else {
        scaled_values_ = values;
        first_stage_.emplace(std::make_shared<PreparedFit>(within_, recipe().testing({}), &*scaled_));
        has_converged = run_estimator({scaled_values_, sample.states});
        if (fit_.status == FitStatus::refused) return false;
        first_stage_->standardized_residuals(z);
        law().score(z, psi, slope);
      }
      std::vector<double> ratios(scales_.size());
      for (std::size_t i = 0; i < z.size(); ++i) ratios[groups_[i]] += psi[i] * z[i];
      const std::vector<double> df = group_df();
      const double common = math::sum(ratios) / math::sum(df);
      const double floor = is_separate_ ? 0 : 1.001 * std::sqrt(kGroupFloor) * math::largest_magnitude(scales_);
      double change = 0;
      for (std::size_t j = 0; j < ratios.size(); ++j) {
        ratios[j] = std::max(ratios[j] / (std::max(df[j], 1e-9) * common), round == 0 ? 0 : 0.04);
        if (scales_[j] > floor || ratios[j] > 1) change = std::max(change, std::abs(ratios[j] - 1));
      }
      if (round > 0 && (change < 1e-3 || round == kMostRounds)) return has_converged;
      for (std::size_t j = 0; j < ratios.size(); ++j) scales_[j] *= std::sqrt(ratios[j]);
    }
  }

  bool fit_first_stage(const TableSample& sample) {
    begin(sample);
    if (error_df() == 0)
      return refuse(
          "with its random terms taken as fixed, the model leaves no degrees of freedom for error.\nOnly ls applies to "
          "such a layout");
    for (const std::uint32_t row : family().rows()) {
      if (sample.states[row] != State::observed)
        return refuse("censored values with several variances need a likelihood.\nUse em-ml");
    }
    if (is_grouped()) return fit_scales(sample);
    scales_[0] = 1;
    if (!first_stage_) first_stage_.emplace(std::make_shared<PreparedFit>(within_, recipe().testing({})));
    return run_estimator(sample);
  }

  /// ŷ plus the least-squares residuals, with each group's mean square made its variance.
  std::vector<double> pseudo_response(In variances) {
    const Model& model = first_stage_->prepared().model();
    if (!solver_ || is_grouped()) solver_.reset(model.new_solver());
    std::vector<double> beta(model.coefficients());
    solver_->least_squares(first_stage_->sample().values, beta, residuals_);
    if (is_grouped()) solver_.reset();
    std::vector<double> factors(scales_.size());
    for (std::size_t i = 0; i < y_.size(); ++i) factors[groups_[i]] += residuals_[i] * residuals_[i];
    const std::vector<double> df = group_df();
    for (std::size_t j = 0; j < factors.size(); ++j)
      factors[j] = factors[j] > 0 ? std::sqrt(variances[j] * std::max(df[j], 0.0) / factors[j]) : 0;
    for (std::size_t i = 0; i < y_.size(); ++i) residuals_[i] *= factors[groups_[i]];
    if (is_grouped()) {  // unequal factors leave a part that the model could fit, which would move its estimates
      for (std::size_t i = 0; i < y_.size(); ++i) residuals_[i] /= row_scales_[i];
      std::unique_ptr<Solver>(model.new_solver())->least_squares(std::vector<double>(residuals_), beta, residuals_);
    }
    std::vector<double> response = fitted_values();
    for (std::size_t i = 0; i < y_.size(); ++i) response[i] += residuals_[i] * row_scales_[i];
    return response;
  }

  const PreparedModel& prepared_;
  std::shared_ptr<const ModelFamily> within_;
  std::vector<Level> groups_;
  std::vector<double> scales_, row_scales_, scaled_values_;
  std::optional<ScaledModel> scaled_;
  std::optional<EstimatorFit> first_stage_;
  std::unique_ptr<Solver> solver_;
  bool has_factor_ = false;
  bool is_separate_ = has_separate_groups(family());
};

}  // namespace

std::shared_ptr<Fit> two_stage(std::shared_ptr<const ModelFamily> family, FitRecipe recipe,
                               const PreparedModel& prepared) {
  return std::make_shared<TwoStage>(std::move(family), std::move(recipe), prepared);
}

}  // namespace lacuna::engine
