#include "engine/analysis/within_environments.hpp"

#include <cmath>
#include <numeric>

#include "engine/checks/checks.hpp"
#include "engine/inference/fit_result.hpp"
#include "engine/model/environment_roles.hpp"
#include "engine/model/resolve_questions.hpp"
#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// A response's values under another model of the same plots.
class Remodelled final : public Response {
 public:
  Remodelled(const Response& source, Experiment model) : source_(source) {
    static_cast<ResponseValues&>(*this) = source;
    name = source.name;
    experiment = std::move(model);
    transform = source.transform;
    type_two = source.type_two;
    censored_ = source.censored();
  }

  std::size_t data_row(std::size_t row) const override { return source_.data_row(row); }
  std::size_t line(std::size_t row) const override { return source_.line(row); }
  std::string place(std::size_t row) const override { return source_.place(row); }

 private:
  const Response& source_;
};

/// The factors of the environments that `within` names.
std::vector<std::size_t> held_places(const SpecNode& within, const Experiment& experiment,
                                     const EnvironmentRoles& roles) {
  std::vector<std::size_t> held;
  for (const std::size_t f : roles.place) {
    const FactorColumn& factor = experiment.factors[f];
    for (const SpecNode* name : within.one_or_more()) {
      const auto is_named = [&](const std::string& text) { return fold(text) == fold(name->text); };
      if (is_named(factor.name)) {
        held.push_back(f);
        break;
      }
      if (std::ranges::any_of(factor.columns, is_named)) {
        name->reject(
            fmt::format("{} is only a part of the environment {}.\nWrite within: {}, or give the design its "
                        "site and its year apart, as in environment: site, year: year.",
                        name->text, factor.name, factor.name));
      }
    }
  }
  return held;
}

}  // namespace

std::unique_ptr<WithinEnvironments> WithinEnvironments::if_asked(const AnalysisSpec& spec, const Response& data) {
  const Experiment& experiment = data.experiment;
  const std::optional<EnvironmentRoles> roles = EnvironmentRoles::of(experiment);
  if (!roles || !spec.comparisons.within) return nullptr;
  const SpecNode& within = *spec.comparisons.within;
  const std::vector<std::size_t> held = held_places(within, experiment, *roles);
  if (held.empty()) return nullptr;
  const FactorColumn& entry = experiment.factors[roles->entry];
  if (experiment.treatment() == experiment.terms.size()) {
    within.reject(
        fmt::format("{0} is random, so it has no means to compare in each {1}.\nTake {0} out of random, or "
                    "remove within.",
                    entry.name, experiment.name_of(held)));
  }
  if (std::uint64_t{experiment.cell_count(held)} * entry.labels.size() > limits::kLevels) {
    within.reject(
        fmt::format("{} by {} is past the limit of {} combinations of levels.\nRemove within, and choose an "
                    "environment with data.where.",
                    entry.name, experiment.name_of(held), limits::kLevels));
  }
  return std::make_unique<WithinEnvironments>(spec, data, roles->entry, held);
}

WithinEnvironments::WithinEnvironments(const AnalysisSpec& spec, const Response& data, std::size_t entry,
                                       const std::vector<std::size_t>& held)
    : spec_(spec),
      entry_(data.experiment.factors[entry].name),
      place_(data.experiment.name_of(held)),
      data_(std::make_unique<Remodelled>(data, with_fixed_interaction(data.experiment, entry, held))),
      questions_(resolve_questions(spec.comparisons, data_->experiment, spec.transform)),
      prepared_(data_->experiment, spec.inference.df) {}

ComparisonSpec WithinEnvironments::other_comparisons() const {
  ComparisonSpec others = spec_.comparisons;
  others.within.reset();
  return others;
}

void WithinEnvironments::add(const FitContext& main, const core::Rows& rows, FitResult& result) const {
  const auto family = std::make_shared<const ModelFamily>(data_->experiment, rows);
  if (family->full().rank() >= rows.size()) {
    spec_.comparisons.within->reject(
        fmt::format("no level of {} has two values in one {}, so there is no error to compare them by there.\nRemove "
                    "within. The report still has the table of entries by environments.",
                    entry_, place_));
  }
  check_error_structure(*family, spec_.comparisons.within->place() + ": within each " + place_);

  FitRecipe recipe = main.fit().recipe();
  recipe.terms.resize(data_->experiment.terms.size());
  std::iota(recipe.terms.begin(), recipe.terms.end(), 0);
  InferenceSettings settings = main.trial.settings;
  settings.test_type = recipe.test_type = 2;  // simple effects are the same under each, and type 3 needs every cell
  const std::string name = fmt::format("{} within each {}", main.name, place_);
  const FitPointer fit = FitterCache(prepared_, family).make(recipe, data_->sample())->fit(data_->sample());
  if (fit->result().status == FitStatus::refused) {
    throw Error(Fault::unanalysable, fmt::format("{}: {} cannot fit {}: {}.\nRemove comparisons.within.",
                                                 data_->place(kNoRow), name, data_->name, fit->result().reason.view()));
  }
  const Trial trial{prepared_, data_->sample(), main.trial.censoring, main.trial.law,   nullptr,
                    *fit,      settings,        main.trial.execution, main.trial.choice};
  describe_simple_effects({*data_, questions_, main.extras, trial, main.remarks, name}, result);
  // An entry that was not grown there has no comparison.
  std::erase_if(result.simple_comparisons,
                [](const SimpleComparison& pair) { return std::isnan(pair.estimate) && !pair.one_sided; });
  main.remarks.note(
      "The comparisons within each {0} come from a second model, in which {0}:{1} is fixed. They speak of that {0} "
      "alone, and {2}.",
      place_, entry_,
      data_->experiment.errors.by ? "use the error variances by " + data_->experiment.errors.by->name
                                  : std::string("use the error variance of the whole trial"));
}

}  // namespace lacuna::engine
