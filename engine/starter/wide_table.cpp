#include "engine/starter/wide_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/starter/terms.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

/// Columns that hold one quantity, and what their names are levels of.
struct Series {
  Columns columns;
  Hint hint = Hint::none;
  std::string name;
  bool may_be_traits = false;
};

template <class Test>
Columns columns_that(const Survey& survey, Test test) {
  Columns found;
  for (const SurveyedColumn& column : survey.columns) {
    if (test(column)) found.push_back(&column);
  }
  return found;
}

/// A name less its number: Rep1, Rep 2 and "Rep III" have the same.
std::string stem_of(const std::string& name) {
  std::string stem = name;
  const std::size_t last = name.find_last_not_of("IVX");
  if (last == std::string::npos) return "I";
  if (name[last] == ' ' || name[last] == '_' || (name[last] >= 'a' && name[last] <= 'z')) stem.erase(last + 1);
  std::erase_if(stem, [](char c) { return (c >= '0' && c <= '9') || c == '.' || c == ' ' || c == '_'; });
  return stem;
}

/// Reads what the numbers in the names count. It leaves the name empty if they may count separate quantities.
void name_series(Series& series, bool has_treatments) {
  const std::string& first = series.columns[0]->name();
  const auto call = [&](Hint hint, const std::string& name) {
    series.hint = hint;
    series.name = name;
  };
  const std::vector<std::string> words = words_of(first);
  if (words.empty()) {
    const double number = number_in(first);
    return number > 1800 && number < 2200 ? call(Hint::year, "year") : call(Hint::none, "level");
  }
  for (const std::string& word : words) {
    const Hint hint = hint_of(word);
    if (hint == Hint::time || hint == Hint::occasion) return call(Hint::time, word);
    for (const Hint counted : {Hint::replicate, Hint::block, Hint::site, Hint::year, Hint::sample, Hint::treatment}) {
      if (hint == counted) return call(hint, word);
    }
  }
  if (!has_treatments) return;
  if (words[0] == "r" || stem_of(first) == "I") return call(Hint::replicate, "rep");
  const bool is_initial = words[0].size() == 1 && std::string_view("tdwv").find(words[0]) != std::string_view::npos;
  if (series.columns.size() < 3 || !(is_initial || series.columns[0]->has_hint({Hint::response, Hint::measure})))
    return;
  series.may_be_traits = true;
  call(Hint::time, "time");
}

Series find_numbered_series(const Survey& survey) {
  std::map<std::string, Columns> by_stem;
  for (const SurveyedColumn& column : survey.columns) {
    if (column.is_numeric && column.can_be_named) by_stem[stem_of(column.name())].push_back(&column);
  }
  Series longest;
  for (const auto& entry : by_stem) {
    if (entry.second.size() < 2) continue;
    Series series;
    series.columns = entry.second;
    // Whole numbers under Rep1 and Rep2 may pass for levels, so they are judged without their names.
    const auto measured = std::count_if(series.columns.begin(), series.columns.end(), [](Column column) {
      SurveyedColumn unnamed = *column;
      unnamed.hint = Hint::none;
      unnamed.classify();
      return unnamed.is_measurement;
    });
    if (2 * static_cast<std::size_t>(measured) < series.columns.size()) continue;
    const Columns labels = columns_that(survey, [](const SurveyedColumn& c) {
      return c.hint == Hint::treatment || (c.is_factor && c.has_hint({Hint::none, Hint::factor, Hint::attribute}));
    });
    name_series(series, !(labels - series.columns).empty());
    if (!series.name.empty() && series.columns.size() > longest.columns.size()) longest = series;
  }
  return longest;
}

/// With nothing else to compare, the columns of numbers are the treatments, or the blocks of a list of treatments.
Series find_unnumbered_series(const Survey& survey) {
  const Columns measured = columns_that(survey, [](const SurveyedColumn& c) { return c.is_measurement; });
  const Columns compared = columns_that(survey, [](const SurveyedColumn& c) {
    return c.is_factor && !c.has_hint({Hint::replicate, Hint::block});
  });
  if (measured.size() < 2 || !compared.empty()) return {};
  if (survey.columns[0].hint == Hint::treatment) return {measured, Hint::block, "block"};
  return {measured, Hint::treatment, "treatment"};
}

bool tells_rows_apart(const Survey& survey, const Series& series) {
  const Columns labels = columns_that(
      survey, [](const SurveyedColumn& c) { return c.can_be_named && !c.is_measurement && !c.names_aside(); });
  return Crossings(survey.rows()).is_unique(labels - series.columns);
}

/// A column with a label for each line of the wide table becomes a factor.
void name_lines(SurveyedColumn& column, const Survey& survey, const Series& series, bool has_factors) {
  const bool names_treatments = !has_factors && series.hint != Hint::treatment && series.hint != Hint::none;
  if (&column == survey.columns.data() && column.name().empty() && !column.counts_up && !has_factors) {
    column.cells.name = survey.unused_name(names_treatments ? "treatment" : "block");
    column.can_be_named = true;
  }
  if (column.hint == Hint::none) column.hint = names_treatments ? Hint::treatment : Hint::subject;
}

void stack(Survey& survey, const Series& series, const Stacking& names) {
  const std::size_t lines = survey.rows();
  SurveyedColumn levels;
  SurveyedColumn values;
  std::vector<std::size_t> line_of_row;
  for (std::size_t line = 0; line < lines; ++line) {
    for (const Column column : series.columns) {
      levels.cells.add(column->name());
      values.cells.add(column->label(line));
      line_of_row.push_back(line);
    }
  }
  const bool has_factors =
      !(columns_that(survey, [](const SurveyedColumn& c) { return c.is_factor; }) - series.columns).empty();
  std::vector<SurveyedColumn> kept;
  for (SurveyedColumn& column : survey.columns) {
    if (includes(series.columns, {&column})) continue;
    if (!column.is_measurement && !column.is_factor && 4 * column.levels > 3 * lines)
      name_lines(column, survey, series, has_factors);
    kept.push_back(column);
    if (column.is_measurement) kept.back().hint = Hint::baseline;
  }
  survey.columns = std::move(kept);
  survey.take_rows(line_of_row);

  levels.cells.name = names.as;
  levels.hint = series.hint;
  levels.classify();
  levels.is_stacked = levels.is_factor = true;
  levels.is_measurement = false;
  values.cells.name = names.response;
  values.hint = Hint::response;
  values.classify();
  survey.columns.push_back(std::move(levels));
  survey.columns.push_back(std::move(values));
}

}  // namespace

Stacking stack_if_wide(Survey& survey) {
  Series series = find_numbered_series(survey);
  if (series.columns.empty()) series = find_unnumbered_series(survey);
  if (series.columns.empty()) return {};
  Stacking stacking{names_of(series.columns), survey.unused_name(series.name), survey.unused_name("value"), ""};
  const std::string listed = list_some(stacking.columns, 4);
  if (series.hint == Hint::time && !tells_rows_apart(survey, series)) {
    return {{},
            "",
            "",
            fmt::format("{} look like repeated measures, but no column names each row's subject. To analyse them "
                        "together, add one and run init again.",
                        listed)};
  }
  if (series.may_be_traits) {
    stacking.doubt = fmt::format(
        "{} are taken as one response at several times. If they are separate responses, remove stack and repeated, "
        "take {} out of the design, and list them under response.",
        listed, stacking.as);
  }
  stack(survey, series, stacking);
  return stacking;
}

}  // namespace lacuna::engine
