#include "engine/fitting/fitter.hpp"

#include "engine/fitting/mixed/mixed_fit.hpp"
#include "engine/fitting/mixed/two_stage.hpp"
#include "engine/fitting/one_stratum.hpp"

namespace lacuna::engine {

void Estimations::share(const std::shared_ptr<const ModelFamily>& family) { shared_ = family; }

Estimations::Entry* Estimations::entry_for(const FitRecipe& recipe, const TableSample& sample) {
  select_rows(groundwork_.experiment(), sample.states, recipe.estimator->uses_censored(), rows_);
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
    const bool is_shared = shared_ && shared_->rows() == rows_;
    found =
        entries_
            .emplace(rows_,
                     Entry{is_shared ? shared_ : std::make_shared<ModelFamily>(groundwork_.experiment(), rows_), {}})
            .first;
    ++kept_;
  }
  const auto count = [&](State state) {
    return static_cast<std::size_t>(std::count(sample.states.begin(), sample.states.end(), state));
  };
  const std::size_t exact = count(State::observed);
  is_censored_ = recipe.estimator->uses_censored() && exact + count(State::missing) < sample.states.size();
  const std::size_t uncensored = exact + (is_censored_ ? count(State::between) : 0);
  return uncensored > found->second.family->full().rank() + sample.filled ? &found->second : nullptr;
}

std::shared_ptr<Estimation> Estimations::create(const FitRecipe& recipe,
                                                const std::shared_ptr<const ModelFamily>& family) const {
  if (groundwork_.experiment().has_one_variance()) return one_stratum(family, recipe);
  if (is_censored_ && recipe.estimator->maximizes_likelihood()) return censored_mixed(family, recipe, groundwork_.df());
  if (groundwork_.is_least_squares(recipe, family)) return restricted_likelihood(family, recipe, groundwork_.df());
  return two_stage(family, recipe, groundwork_);
}

std::shared_ptr<Estimation> Estimations::find(const FitRecipe& recipe, const TableSample& sample) {
  Entry* entry = entry_for(recipe, sample);
  if (entry == nullptr) return nullptr;
  for (const Kept& kept : entry->kept) {
    if (kept.is_censored == is_censored_ && kept.estimation->recipe() == recipe) return kept.estimation;
  }
  ++kept_;
  return entry->kept.emplace_back(Kept{create(recipe, entry->family), is_censored_}).estimation;
}

std::shared_ptr<Estimation> Estimations::make(const FitRecipe& recipe, const TableSample& sample) {
  const Entry* entry = entry_for(recipe, sample);
  return entry != nullptr ? create(recipe, entry->family) : nullptr;
}

}  // namespace lacuna::engine
