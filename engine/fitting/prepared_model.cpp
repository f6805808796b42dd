#include "engine/fitting/prepared_model.hpp"

#include <cmath>
#include <lacuna/math/vector.hpp>

#include "core/laws/philox_stream.hpp"

namespace lacuna::engine {
namespace {

double measure_error_factor(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& family) {
  const core::LinearModel& model = family->full();
  const std::size_t rows = family->experiment().rows;
  std::vector<State> states(rows, State::missing);
  for (const std::uint32_t row : family->rows()) states[row] = State::observed;
  EstimatorFit fitter(std::make_shared<PreparedFit>(family, recipe.testing({})));
  // Enough for a standard error near 1%. The seed is fixed, since c belongs to the layout.
  const std::size_t least_df = std::max<std::size_t>(1, std::min(model.rank() - 1, model.rows() - model.rank()));
  const std::size_t draws =
      std::clamp<std::size_t>(30'000 / least_df, 4, std::clamp<std::size_t>(20'000'000 / rows, 4, 4000));
  std::vector<double> errors(rows);
  double squares = 0;
  double variances = 0;
  std::size_t failed = 0;
  for (std::size_t draw = 0; draw < draws; ++draw) {
    core::PhiloxStream random(0, core::Purpose::integration, draw, 1);
    recipe.law->sample(random, errors);
    if (!fitter.fit({errors, states})) {
      ++failed;
      continue;
    }
    std::vector<double> fitted = fitter.fitted_values();
    const double mean = math::sum(fitted) / static_cast<double>(fitted.size());
    for (double& value : fitted) value -= mean;
    squares += math::dot(fitted, fitted) / static_cast<double>(model.rank() - 1);
    variances += fitter.result().sigma * fitter.result().sigma;
  }
  return 2 * failed < draws ? squares / variances : kNull;
}

bool has_every_covariate(const Experiment& experiment) {
  return std::all_of(experiment.terms.begin(), experiment.terms.end(),
                     [](const Term& term) { return std::isfinite(math::largest_magnitude(term.values)); });
}

}  // namespace

PreparedModel::PreparedModel(const Experiment& experiment, DfMethod df) : experiment_(experiment), df_(df) {
  if (df != DfMethod::sandwich || experiment.independent_units() != nullptr) return;
  throw Error(Fault::bad_input,
              "tests.df is sandwich, which needs independent subjects: those of repeated, or the levels of a random "
              "term within which any others lie.\nAdd such subjects, or remove df.");
}

std::string PreparedModel::objection_to(FitMethod method) const {
  constexpr double kMostSlopeEntries = 2e7;
  if (method != FitMethod::two_stage && method != FitMethod::penalized_likelihood) return "";
  if (df_ == DfMethod::sandwich) return "the sandwich estimator is that of least squares.\nUse ls, or remove df";
  if (experiment_.field() != nullptr)
    return "its first stage takes each random effect as fixed, and a field has one for each plot.\nUse ls, or write "
           "the field's rows and columns under random in place of spatial";
  for (const VarianceTerm& term : experiment_.random) {
    const double entries =
        static_cast<double>(experiment_.rows) * static_cast<double>(term.levels() * term.columns.size());
    if (method == FitMethod::two_stage && entries > kMostSlopeEntries)
      return "its first stage fits a line to each level of " + term.name + ", and they are too many.\nUse ls";
  }
  return "";
}

const Experiment& PreparedModel::within() const {
  const std::lock_guard lock(mutex_);
  if (within_) return *within_;
  within_.emplace(experiment_.with_all_terms_fixed());
  // Under a skewed law each group's errors have their own mean, which the model must be able to follow.
  const std::optional<Grouping>& groups = experiment_.errors.by;
  const auto spans_groups = [&](const Term& term) {
    return term.data.is_factor() && determines(term.data.codes, term.data.levels, groups->codes);
  };
  if (groups && std::none_of(within_->terms.begin(), within_->terms.end(), spans_groups)) {
    Term& term = within_->terms.emplace_back();
    term.name = groups->name;
    term.factors = groups->factors;
    term.data = {groups->codes, groups->levels(), {}};
  }
  return *within_;
}

bool PreparedModel::is_least_squares(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& family) const {
  const std::lock_guard lock(mutex_);
  if (!least_squares_.contains(recipe.estimator))
    least_squares_[recipe.estimator] =
        EstimatorFit(std::make_shared<PreparedFit>(family, recipe.testing({}))).is_least_squares();
  return least_squares_[recipe.estimator];
}

FitMethod PreparedModel::method(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& family,
                                bool is_censored) const {
  if (experiment_.family) return FitMethod::pseudo_likelihood;
  if (experiment_.has_one_variance()) return FitMethod::estimator;
  if (is_censored && recipe.estimator->maximizes_likelihood()) return FitMethod::penalized_likelihood;
  return !is_censored && is_least_squares(recipe, family) ? FitMethod::reml : FitMethod::two_stage;
}

double PreparedModel::error_factor(const FitRecipe& recipe, const std::shared_ptr<const ModelFamily>& rows) const {
  // A few holes hardly change c, so that of the complete layout serves, and a study measures it once.
  const bool is_nearly_complete = 10 * rows->rows().size() >= 9 * experiment_.rows && has_every_covariate(experiment_);
  const std::tuple key(recipe.estimator, recipe.law, is_nearly_complete ? core::Rows() : rows->rows());
  std::unique_lock lock(mutex_);
  if (const auto found = factors_.find(key); found != factors_.end()) return found->second;
  if (is_nearly_complete && !complete_)
    complete_ = rows->rows().size() == experiment_.rows ? rows : std::make_shared<ModelFamily>(within());
  const std::shared_ptr<const ModelFamily> family = is_nearly_complete ? complete_ : rows;
  lock.unlock();
  const double factor = measure_error_factor(recipe, family);
  lock.lock();
  // An estimated shape gives each sample a law of its own, which nothing else then holds.
  if (factors_.size() > 500)
    std::erase_if(factors_, [](const auto& entry) {
      return std::get<1>(entry.first).use_count() == 1 || !std::get<2>(entry.first).empty();
    });
  return factors_[key] = factor;
}

}  // namespace lacuna::engine
