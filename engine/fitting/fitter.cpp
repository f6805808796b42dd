#include "engine/fitting/fitter.hpp"

#include "engine/fitting/mixed/mixed_fit.hpp"
#include "engine/fitting/mixed/two_stage.hpp"
#include "engine/fitting/one_stratum.hpp"

namespace lacuna::engine {

Fit& Fitter::unshared_fit() {
  if (latest_.use_count() == 1) return *latest_;
  switch (method()) {
    case FitMethod::estimator: return *(latest_ = one_stratum(family_, recipe_));
    case FitMethod::reml: return *(latest_ = reml_fit(family_, recipe_, model_.df()));
    case FitMethod::two_stage: return *(latest_ = two_stage(family_, recipe_, model_));
    case FitMethod::pseudo_likelihood: return *(latest_ = pseudo_likelihood(family_, recipe_, model_.df()));
    case FitMethod::penalized_likelihood: break;
  }
  return *(latest_ = censored_mixed(family_, recipe_, model_.df()));
}

FitPointer Fitter::fit(const TableSample& sample) {
  unshared_fit().estimate(sample);
  return latest_;
}

FitterCache::Entry* FitterCache::entry_for(const FitRecipe& recipe, const TableSample& sample, bool& is_censored) {
  select_rows(model_.experiment(), sample, recipe.estimator->uses_censored(), rows_);
  if (rows_.empty()) return nullptr;
  constexpr std::size_t kRowBudget = 100'000;
  constexpr std::size_t kOverhead = 100;
  constexpr std::size_t kAlwaysKept = 8;
  if (kept_ > kAlwaysKept && kept_ * (rows_.size() + kOverhead) > kRowBudget) {
    entries_.clear();
    kept_ = 0;
  }
  auto found = entries_.find(rows_);
  if (found == entries_.end()) {
    const bool is_built = built_ && built_->rows() == rows_;
    found =
        entries_
            .emplace(rows_, Entry{is_built ? built_ : std::make_shared<ModelFamily>(model_.experiment(), rows_), {}})
            .first;
    ++kept_;
  }
  const auto count = [&](State state) {
    return static_cast<std::size_t>(std::count(sample.states.begin(), sample.states.end(), state));
  };
  const std::size_t exact = count(State::observed);
  is_censored = recipe.estimator->uses_censored() && exact + count(State::missing) < sample.states.size();
  const std::size_t uncensored = exact + (is_censored ? count(State::between) : 0);
  return uncensored > found->second.family->full().rank() + sample.filled ? &found->second : nullptr;
}

std::shared_ptr<Fitter> FitterCache::find(const FitRecipe& recipe, const TableSample& sample) {
  bool is_censored = false;
  Entry* entry = entry_for(recipe, sample, is_censored);
  if (entry == nullptr) return nullptr;
  for (const std::shared_ptr<Fitter>& fitter : entry->fitters) {
    if (fitter->is_censored() == is_censored && fitter->recipe() == recipe) return fitter;
  }
  ++kept_;
  return entry->fitters.emplace_back(std::make_shared<Fitter>(model_, entry->family, recipe, is_censored));
}

std::shared_ptr<Fitter> FitterCache::make(const FitRecipe& recipe, const TableSample& sample) {
  bool is_censored = false;
  const Entry* entry = entry_for(recipe, sample, is_censored);
  return entry != nullptr ? std::make_shared<Fitter>(model_, entry->family, recipe, is_censored) : nullptr;
}

FitPointer fit_model(const PreparedModel& model, const FitRecipe& recipe, const TableSample& sample,
                     std::shared_ptr<const ModelFamily> built) {
  const std::shared_ptr<Fitter> fitter = FitterCache(model, std::move(built)).make(recipe, sample);
  return fitter ? fitter->fit(sample) : nullptr;
}

}  // namespace lacuna::engine
