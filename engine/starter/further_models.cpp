#include "engine/starter/further_models.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <lacuna/time_order.hpp>

#include "engine/starter/spec_text.hpp"

namespace lacuna::engine {
namespace {

std::vector<Text> label_texts(Column column) { return {column->cells.labels.begin(), column->cells.labels.end()}; }

/// Its levels are numbers, and enough of them to show a trend or a correlation that fades.
bool is_a_scale(Column column) {
  return column != nullptr && column->is_numeric && column->lost == 0 && column->levels > 2;
}

void offer_field(DesignGuess& guess, const Roles& roles, const Crossings& crossings) {
  const bool is_field = guess.model.time == nullptr && guess.model.form != ModelGuess::Form::square &&
                        guess.model.form != ModelGuess::Form::crossover;
  if (!is_field || !is_a_scale(roles.row) || !is_a_scale(roles.column)) return;
  if (crossings.count(roles.environment + roles.row + roles.column) < crossings.rows()) return;
  ModelGuess model = guess.model;
  model.field = {roles.row, roles.column, roles.environment};
  guess.alternatives.push_back({"To allow for neighbouring plots being alike", model});
}

void offer_lines(DesignGuess& guess) {
  ModelGuess model = guess.model;
  const Column time = model.time;
  const auto has_time = [time](const Columns& term) { return includes(term, {time}); };
  if (!is_a_scale(time) || std::ranges::any_of(model.random_terms(), has_time)) return;
  model.treatments = model.treatments - Columns{time};
  if (model.order >= model.treatments.size()) model.order = 0;
  model.covariates = {{time}};
  for (const Column factor : model.treatments) model.covariates.push_back({time, factor});
  model.has_random_lines = true;
  guess.alternatives.push_back(
      {fmt::format("If each subject follows a straight line in {}, to compare the slopes", in_words({time})), model});
}

void offer_baseline(DesignGuess& guess, const Crossings& crossings, const Survey& survey, Column response) {
  ModelGuess model = guess.model;
  if (model.time == nullptr) return;
  const auto found = std::ranges::find_if(survey.columns, [&](const SurveyedColumn& column) {
    return column.hint == Hint::baseline && column.is_measurement && &column != response &&
           crossings.determines(model.subject, {&column});
  });
  if (found == survey.columns.end()) return;
  model.covariates = {{&*found}, {&*found, model.time}};
  model.falls_back_to_toeplitz = model.is_unstructured && TimeOrder::of(label_texts(model.time)).has_value();
  guess.alternatives.push_back(
      {fmt::format("To adjust for {} at each {}", in_words({&*found}), in_words({model.time})), model});
}

}  // namespace

void offer_further_models(DesignGuess& guess, const Roles& roles, const Crossings& crossings, const Survey& survey,
                          Column response) {
  offer_field(guess, roles, crossings);
  offer_baseline(guess, crossings, survey, response);
  offer_lines(guess);
}

}  // namespace lacuna::engine
