#include "engine/starter/design_guess.hpp"

#include <algorithm>

#include "engine/starter/blocking_guess.hpp"
#include "engine/starter/further_models.hpp"
#include "engine/starter/interaction_order.hpp"
#include "engine/starter/spec_text.hpp"
#include "engine/starter/unit_guess.hpp"

namespace lacuna::engine {
namespace {

/// An unstructured covariance of more than a few times needs many subjects.
constexpr std::size_t kFewTimes = 6;
constexpr std::size_t kMostTimesUnstructured = 12;

DesignGuess finish(Draft& draft) {
  draft.model.order = highest_order(draft.model, draft.crossings, draft.values);
  if (draft.model.order > 0) {
    draft.explain("{} left out, since the plots cannot both estimate them and leave an error.",
                  draft.model.order == 1 ? "Interactions are"
                                         : fmt::format("Interactions of over {} factors are", draft.model.order));
  }
  if (draft.model.form == ModelGuess::Form::square)
    draft.explain("Rows, columns and treatments form {} squares.",
                  draft.model.blocks.size() > 2 ? "Graeco-Latin" : "Latin");
  if (draft.reasons.empty()) {
    draft.explain("{}{}", draft.model.is_factorial() ? "The factors cross. " : "",
                  draft.model.blocks.empty()    ? "No blocks were found."
                  : draft.has_incomplete_blocks ? "The blocks are incomplete."
                                                : "The treatments lie in blocks.");
  }
  if (draft.roles.is_treatment_a_guess)
    draft.explain("Nothing shows which factor is the treatment: swap them if it is another.");
  if (draft.has_incomplete_blocks && draft.model.random_terms().empty() && !draft.model.is_factorial() &&
      draft.model.blocks.size() == 1)
    draft.offer_random("To recover the information between blocks", draft.model.blocks);

  DesignGuess guess{draft.model, draft.reasons, {}};
  for (const Draft::Option& option : draft.options) {
    guess.alternatives.push_back({option.condition, draft.model, option.doubt});
    option.change(guess.alternatives.back().model);
  }
  return guess;
}

DesignGuess crossover(Draft& draft) {
  draft.model.form = ModelGuess::Form::crossover;
  draft.model.treatments =
      draft.roles.treatments - draft.crossings.constant_in(draft.course.subject, draft.roles.treatments);
  draft.model.are_combined = true;
  draft.model.blocks = {draft.course.subject, {draft.course.time}};
  if (draft.roles.sequence != nullptr && draft.crossings.determines(draft.course.subject, {draft.roles.sequence}) &&
      !includes(draft.course.subject, {draft.roles.sequence}))
    draft.model.sequence = draft.roles.sequence;
  draft.explain("Subjects take treatments in turn.");
  if (draft.course.time->levels > 2) draft.explain("Add carryover: true to fit the treatment before.");
  draft.offer_random("To use the subjects who dropped out after one period", {draft.course.subject});
  return finish(draft);
}

/// A time at which nothing was measured again is a treatment, or a block if each treatment has one row in it.
void place_times(Draft& draft) {
  if (draft.course.time != nullptr) {
    draft.roles.environment = draft.roles.environment - Columns{draft.course.time};
    draft.roles.crossed_blocks = draft.roles.crossed_blocks - draft.course.subject;
  }
  for (const Column time : draft.roles.times - Columns{draft.course.time}) {
    if (draft.course.time != nullptr && !draft.crossings.determines(draft.course.subject, {time})) continue;
    if (draft.crossings.determines(draft.roles.environment + draft.roles.blocks, {time})) continue;
    const bool is_block = draft.roles.blocks.empty() && draft.roles.treatments.size() == 1 &&
                          draft.course.time == nullptr &&
                          draft.crossings.is_unique(draft.roles.environment + draft.roles.treatments + time);
    if (is_block) {
      draft.roles.blocks = {time};
    } else if (crosses_by_plan(time, draft.roles.treatments, draft.crossings) && !draft.roles.are_combined) {
      draft.roles.treatments.push_back(time);
    }
  }
  std::sort(draft.roles.treatments.begin(), draft.roles.treatments.end());
  if (!draft.roles.blocks.empty() || draft.course.time != nullptr) return;
  for (const Column unit : draft.roles.units) {
    if (unit->hint != Hint::subject || !draft.crossings.constant_in({unit}, draft.roles.treatments).empty()) continue;
    draft.roles.blocks = {unit};
    draft.explain("Each {} has several treatments. If they are only numbered from 1 in each group, use one-way.",
                  in_words({unit}));
    return;
  }
}

void add_repeated_measures(Draft& draft) {
  draft.model.subject = draft.course.subject;
  draft.model.time = draft.course.time;
  const std::size_t times = draft.course.time->levels;
  const std::size_t means = draft.crossings.count(draft.roles.treatments) + draft.crossings.count(draft.block);
  const std::size_t subjects_a_time = times <= kFewTimes ? 2 : 5;
  draft.model.is_unstructured =
      times <= kMostTimesUnstructured && draft.crossings.count(draft.course.subject) >= means + subjects_a_time * times;
  draft.explain("The same subjects or plots are measured at each {}.", in_words({draft.course.time}));
}

/// From the largest groups of rows to the smallest.
DesignGuess build_design(Draft draft) {
  if (draft.course.is_crossover) return crossover(draft);
  place_times(draft);
  const Column time = draft.course.time;
  draft.model.treatments = time != nullptr ? draft.roles.treatments + time : draft.roles.treatments;
  draft.model.are_combined = draft.roles.are_combined && time == nullptr;
  add_blocks(draft);
  if (draft.roles.row != nullptr) add_rows_and_columns(draft);
  add_named_units(draft);
  add_environments(draft);
  add_large_plots(draft);
  add_grouped_entries(draft);
  add_subsamples(draft);
  if (time != nullptr) add_repeated_measures(draft);
  return finish(draft);
}

}  // namespace

DesignGuess guess_design(const Survey& survey, const SurveyedColumn& response, bool is_censored) {
  const Crossings crossings(survey.rows());
  const Roles roles = assign_roles(survey, crossings);
  if (roles.treatments.empty()) return {};
  const auto build = [&](const TimeCourse& course) {
    DesignGuess guess = build_design({roles, course, crossings, survey.rows() - response.lost});
    if (!is_censored) {
      offer_further_models(guess, roles, crossings, survey, &response);
      return guess;
    }
    guess.model.make_subjects_random();  // em-ml does not take `repeated`
    for (Alternative& alternative : guess.alternatives) alternative.model.make_subjects_random();
    return guess;
  };
  const TimeCourse course = find_time_course(roles, crossings);
  if (!course.is_presumed) return build(course);

  // Weeks are nearly always times of measurement; dates, stages and years as often have plots of their own.
  const bool is_likely = course.time->hint == Hint::time;
  const std::string time = in_words({course.time});
  DesignGuess guess = build(is_likely ? course : TimeCourse());
  guess.alternatives.push_back(
      {is_likely ? fmt::format("If each {} had its own plots", time)
                 : fmt::format("If each {} used the same plots", time),
       build(is_likely ? TimeCourse() : course).model,
       fmt::format("The table cannot show whether the same plots were measured at each {}, which would give them an "
                   "error stratum of their own. This design assumes that they were{}.",
                   time, is_likely ? "" : " not")});
  return guess;
}

}  // namespace lacuna::engine
