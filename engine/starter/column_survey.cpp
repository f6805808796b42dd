#include "engine/starter/column_survey.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/data_rows.hpp"
#include "engine/tables/number_spelling.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostCells = 4'000'000;
constexpr std::size_t kMostColumns = 1000;

Hint hint_of(const std::string& name) {
  static constexpr std::array<std::pair<Hint, std::string_view>, 11> kWords{{
      {Hint::identifier, " plot id obs observation no nr unit index parcelle parzelle parcela "},
      {Hint::response, " yield y response value result outcome score rendement ertrag rendimiento auc cmax pk "},
      {Hint::treatment,
       " treatment treat trt tmt variety gen genotype entry cultivar hybrid drug formulation diet dose group sorte "
       "traitement tratamiento behandlung "},
      {Hint::block, " block blk bloc blok bloque bloco rep replicate replication wiederholung batch loc location "},
      {Hint::row, " row reihe zeile fila ligne "},
      {Hint::column, " column col range spalte columna colonne "},
      {Hint::subject, " subject subj patient participant volunteer animal cow "},
      {Hint::period, " period per visit periode "},
      {Hint::date, " date datum fecha "},
      {Hint::status, " status censored qualifier flag "},
      {Hint::other_label, " sequence seq square note notes comment comments remarks total sum mean average "},
  }};
  const std::string lower = lower_case(name);
  const std::size_t end = lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
  const std::string word = " " + lower.substr(0, end) + " ";
  for (const auto& [hint, words] : kWords) {
    if (words.find(word) == std::string_view::npos) continue;
    // "plot weight" is no identifier, though "plot no" is.
    const bool has_more =
        end != std::string::npos && lower.size() - end > 4 && !lower.ends_with("number") && !lower.ends_with("name");
    return has_more && hint != Hint::response ? Hint::none : hint;
  }
  return Hint::none;
}

/// `is_one_of_many` if its hint is shared, as in Rep1, Rep2 and Rep3, which hold values and not labels.
void classify(SurveyedColumn& column, bool is_one_of_many) {
  const std::vector<std::string>& labels = column.cells.labels;
  const bool has_numbers =
      std::any_of(labels.begin(), labels.end(), [](const std::string& l) { return read_spelling(l).is_number(); });
  std::vector<std::size_t> counts(labels.size());
  for (const Level code : column.cells.codes) ++counts[code];
  std::size_t numbers = 0;
  std::size_t rarest = SIZE_MAX;
  std::size_t commonest = 0;
  bool counts_up = true;
  bool has_fractions = false;
  for (std::size_t level = 0; level < labels.size(); ++level) {
    if (has_numbers ? marks_lost_value(labels[level]) : labels[level].empty()) {  // among words, - can be a level
      column.lost += counts[level];
      continue;
    }
    const bool is_bound = labels[level][0] == '<' || labels[level][0] == '>';
    const NumberSpelling number = read_spelling(trim(std::string_view(labels[level]).substr(is_bound ? 1 : 0)));
    ++column.levels;
    numbers += number.is_number() ? counts[level] : 0;
    column.has_bounds = column.has_bounds || (is_bound && number.is_number());
    counts_up = counts_up && number.value == static_cast<double>(column.levels);
    has_fractions = has_fractions || number.value != std::floor(number.value);
    rarest = std::min(rarest, counts[level]);
    commonest = std::max(commonest, counts[level]);
  }

  const std::size_t present = column.cells.codes.size() - column.lost;
  const bool is_numeric = 4 * numbers > 3 * present;
  const bool repeats = column.levels >= 2 && 4 * column.levels <= 3 * present && column.lost < present / 4 + 1;
  const bool is_balanced = rarest >= 2 && commonest <= (has_fractions ? rarest + 1 : 2 * rarest + 1);
  const bool names_role =
      column.hint != Hint::none && column.hint != Hint::response && column.hint != Hint::identifier && !is_one_of_many;
  column.is_factor =
      repeats && column.hint != Hint::response && (!is_numeric || names_role || counts_up || is_balanced);
  column.is_measurement = is_numeric && column.levels >= 2 && !column.is_factor && !names_role &&
                          column.hint != Hint::identifier && !(counts_up && commonest == 1);
}

}  // namespace

std::vector<SurveyedColumn> survey_columns(const DataFile& file) {
  std::vector<SurveyedColumn> columns(std::min(file.header.size(), kMostColumns));
  DataRows rows(file);
  Record record;
  for (std::size_t cells = 0; cells < kMostCells && rows.next(record); cells += columns.size()) {
    for (std::size_t c = 0; c < columns.size(); ++c) columns[c].cells.add(record.field(c));
  }
  for (std::size_t c = 0; c < columns.size(); ++c) {
    columns[c].cells.name = file.header[c];
    columns[c].hint = hint_of(file.header[c]);
    const auto stem = [](const std::string& name) {
      return name.substr(0, name.find_last_not_of("0123456789IV _") + 1);
    };
    classify(columns[c], std::count_if(file.header.begin(), file.header.end(), [&](const std::string& name) {
                           return stem(name) == stem(file.header[c]);
                         }) > 1);
    if (file.header[c].empty() || std::count(file.header.begin(), file.header.end(), file.header[c]) > 1) {
      columns[c].is_factor = columns[c].is_measurement = false;
    }
  }
  return columns;
}

std::size_t count_pairs(const SurveyedColumn& first, const SurveyedColumn& second) {
  std::vector<std::pair<Level, Level>> pairs(first.cells.codes.size());
  for (std::size_t row = 0; row < pairs.size(); ++row) pairs[row] = {first.cells.codes[row], second.cells.codes[row]};
  std::sort(pairs.begin(), pairs.end());
  return static_cast<std::size_t>(std::unique(pairs.begin(), pairs.end()) - pairs.begin());
}

}  // namespace lacuna::engine
