#include "engine/starter/reading_guess.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {
namespace {

template <class Test>
void keep_rows(Survey& survey, Test is_kept) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < survey.rows(); ++row) {
    if (is_kept(row)) rows.push_back(row);
  }
  if (!rows.empty() && rows.size() < survey.rows()) survey.take_rows(rows);
}

/// Whether each label is typed once, above the empty cells of its group.
bool is_typed_once(const SurveyedColumn& column) {
  if (!column.can_be_named || column.levels < 2 || 3 * column.lost < column.rows()) return false;
  if (!column.names_role() && (column.hint != Hint::none || column.is_numeric != column.counts_up)) return false;
  std::vector<std::size_t> runs;
  for (std::size_t row = 0; row < column.rows(); ++row) {
    if (!column.label(row).empty()) runs.push_back(0);
    if (runs.empty() && row > 0) return false;  // the first row may hold units
    if (!runs.empty()) ++runs.back();
  }
  const auto [shortest, longest] = std::minmax_element(runs.begin(), runs.end());
  if (column.names_role()) return 2 * static_cast<std::size_t>(std::count(runs.begin(), runs.end(), 1)) < runs.size();
  return *shortest >= 2 && 2 * *longest <= 3 * *shortest;
}

void fill_down(SurveyedColumn& column) {
  LabelColumn filled;
  filled.name = column.name();
  std::string_view above;
  for (std::size_t row = 0; row < column.rows(); ++row) {
    if (!column.label(row).empty()) above = column.label(row);
    filled.add(above);
  }
  column.cells = std::move(filled);
  column.classify();
}

bool names_quantity(const std::string& label) {
  const Hint hint = hint_of(label);
  return label.size() > 1 && (hint == Hint::response || hint == Hint::measure);
}

bool lists_traits(const SurveyedColumn& column) {
  if (!column.is_factor || column.is_numeric || !column.has_hint({Hint::trait, Hint::none})) return false;
  const std::vector<std::string>& labels = column.cells.labels;
  if (column.hint == Hint::trait) return true;
  if (labels.size() > 100 || words_of(labels[0]) == words_of(labels[1])) return false;
  const auto quantities = static_cast<std::size_t>(std::count_if(labels.begin(), labels.end(), names_quantity));
  return quantities >= 2 && 2 * quantities >= labels.size();
}

void choose_trait(Survey& survey, ReadingGuess& reading) {
  const auto column = std::find_if(survey.columns.begin(), survey.columns.end(), lists_traits);
  if (column == survey.columns.end()) return;
  std::vector<std::string> traits = column->cells.labels;
  std::erase(traits, "");
  std::stable_partition(traits.begin(), traits.end(), [](const auto& t) { return hint_of(t) == Hint::response; });
  reading.trait_column = column->name();
  reading.trait = traits[0];
  reading.doubts.push_back(
      fmt::format("Column {} names several quantities, which cannot be analysed as one: {}. data.where keeps {}.",
                  shorten(column->name()), list_some(traits), shorten(traits[0])));
  keep_rows(survey, [&](std::size_t row) { return column->label(row) == traits[0]; });
}

/// By its name, or else by having lost values, or else by being last. Counts and scores may have passed for levels.
SurveyedColumn* choose_response(Survey& survey) {
  const auto merit = [](const SurveyedColumn& c) {
    const bool may_be_score = c.is_factor && c.is_numeric && c.has_hint({Hint::none, Hint::measure});
    const bool has_holes = c.has_bounds || (c.lost > 0 && 2 * c.lost < c.rows());
    const bool is_size = fold(c.name()) == "n";
    return std::tuple(c.is_measurement ? 2 : static_cast<int>(may_be_score), c.hint == Hint::response,
                      c.hint != Hint::baseline && !is_size, c.hint == Hint::measure, has_holes);
  };
  SurveyedColumn& best = *std::max_element(survey.columns.rbegin(), survey.columns.rend(),
                                           [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
  return std::get<0>(merit(best)) > 0 ? &best : nullptr;
}

/// Codes such as -999 that lie far from all the other values.
std::vector<std::string> find_missing_codes(const SurveyedColumn& response) {
  const auto is_code = [](double x) { return x == -99 || std::abs(x) == 999 || std::abs(x) == 9999; };
  std::vector<std::string> codes;
  double lowest = HUGE_VAL;
  double highest = 0;
  for (const std::string& label : response.cells.labels) {
    const double number = number_in(label);
    if (is_code(number)) codes.push_back(label);
    if (is_code(number) || std::isnan(number)) continue;
    lowest = std::min(lowest, number);
    highest = std::max(highest, std::abs(number));
  }
  std::erase_if(codes, [&](const std::string& code) {
    const double number = number_in(code);
    return !(number < 0 && lowest >= 0) && std::abs(number) < 10 * highest;
  });
  return codes;
}

/// Fillers, totals and rows of units are no part of the layout.
void drop_unlabelled_rows(Survey& survey, ReadingGuess& reading) {
  std::vector<bool> is_dropped(survey.rows());
  for (const SurveyedColumn& column : survey.columns) {
    const std::vector<std::string>& labels = column.cells.labels;
    if (!column.is_factor || &column == reading.response ||
        std::none_of(labels.begin(), labels.end(), marks_lost_value))
      continue;
    bool drops_values = false;
    for (std::size_t row = 0; row < survey.rows(); ++row) {
      if (!marks_lost_value(column.label(row))) continue;
      const bool has_value = !std::isnan(number_in(reading.response->label(row)));
      if (has_value && !(column.names_role() && column.label(row).empty())) continue;
      is_dropped[row] = true;
      drops_values = drops_values || has_value;
    }
    if (drops_values) reading.unlabelled.push_back(column.name());
  }
  keep_rows(survey, [&](std::size_t row) { return !is_dropped[row]; });
}

}  // namespace

ReadingGuess guess_reading(Survey& survey) {
  ReadingGuess reading;
  for (SurveyedColumn& column : survey.columns) {
    if (!is_typed_once(column)) continue;
    fill_down(column);
    reading.fill_down.push_back(column.name());
  }
  choose_trait(survey, reading);
  reading.stacking = stack_if_wide(survey);
  if (!reading.stacking.doubt.empty()) reading.doubts.push_back(reading.stacking.doubt);

  SurveyedColumn* response = choose_response(survey);
  if (response == nullptr) return reading;
  reading.response = response;
  drop_unlabelled_rows(survey, reading);
  response->is_factor = false;
  reading.missing = find_missing_codes(*response);
  if (!reading.missing.empty()) {
    reading.doubts.push_back(
        fmt::format("{} in column {} is taken to mark a lost value. If it is a real one, remove "
                    "data.missing.",
                    list_some(reading.missing), shorten(response->name())));
  }
  return reading;
}

}  // namespace lacuna::engine
