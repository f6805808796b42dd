#include "engine/starter/column_survey.hpp"

#include <algorithm>
#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/cell_spelling.hpp"
#include "engine/tables/data_rows.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostCells = 4'000'000;
constexpr std::size_t kMostColumns = 1000;
/// More distinct fractions than this were measured, not set.
constexpr std::size_t kMostDoses = 12;

/// Labels such as Rep1, Rep2 and Rep3 say what a column is when its name does not.
Hint hint_of_labels(const std::vector<std::string>& labels) {
  if (labels.size() < 2 || labels[0].size() < 3) return Hint::none;
  const Hint hint = hint_of(labels[0]);
  const bool is_layout = hint == Hint::replicate || hint == Hint::block || hint == Hint::site || hint == Hint::time;
  return is_layout && words_of(labels[0]) == words_of(labels[1]) ? hint : Hint::none;
}

struct Replication {
  std::size_t rarest = SIZE_MAX, commonest = 0, singletons = 0;
};

/// Whether numbers that repeat are levels.
bool numbers_are_levels(const SurveyedColumn& column, const Replication& counts) {
  if (column.hint == Hint::response || column.hint == Hint::baseline) return false;
  if (column.hint == Hint::measure) return counts.rarest >= 3 && counts.rarest == counts.commonest;
  if (column.has_hint({Hint::factor, Hint::time, Hint::occasion, Hint::attribute}))
    return 8 * counts.singletons <= column.levels + 4 && counts.commonest >= 2;
  if (column.has_fractions && column.levels > kMostDoses) return false;
  if (column.names_role() || column.counts_up) return true;
  if (counts.rarest >= 8 && counts.commonest <= 4 * counts.rarest) return true;
  return counts.rarest >= 2 && counts.commonest <= (column.has_fractions ? counts.rarest : 2 * counts.rarest) + 1;
}

}  // namespace

double number_in(std::string_view cell) {
  const CellSpelling spelling = read_cell(cell);
  return spelling.is_value() ? spelling.number.value : std::nan("");
}

bool SurveyedColumn::has_hint(std::initializer_list<Hint> hints) const {
  return std::find(hints.begin(), hints.end(), hint) != hints.end();
}

bool SurveyedColumn::names_role() const {
  return !has_hint({Hint::none, Hint::response, Hint::measure, Hint::baseline}) && !names_aside();
}

void SurveyedColumn::classify() {
  const std::vector<std::string>& labels = cells.labels;
  const bool has_numbers =
      std::any_of(labels.begin(), labels.end(), [](const std::string& l) { return read_spelling(l).is_number(); });
  std::vector<std::size_t> rows_of(labels.size());
  for (const Level code : cells.codes) ++rows_of[code];
  Replication counts;
  std::size_t numbers = 0;
  levels = lost = 0;
  has_fractions = has_bounds = false;
  counts_up = true;
  for (std::size_t level = 0; level < labels.size(); ++level) {
    const CellSpelling cell = read_cell(labels[level]);
    const double number = cell.number.value;
    // Among words, - can be a level.
    if (!cell.is_value() && (has_numbers ? marks_lost_value(labels[level]) : labels[level].empty())) {
      lost += rows_of[level];
      continue;
    }
    ++levels;
    counts_up = counts_up && number == static_cast<double>(levels);
    counts = {std::min(counts.rarest, rows_of[level]), std::max(counts.commonest, rows_of[level]),
              counts.singletons + (rows_of[level] == 1 ? 1 : 0)};
    if (!cell.is_value()) continue;
    numbers += rows_of[level];
    has_bounds = has_bounds || cell.state != State::observed;
    has_fractions = has_fractions || number != std::floor(number);
  }

  const std::size_t present = rows() - lost;
  is_numeric = 4 * numbers > 3 * present || (has_hint({Hint::response, Hint::measure}) && 3 * numbers > present);
  // An augmented design repeats only its checks.
  const bool repeats = hint == Hint::treatment && !has_fractions ? levels < present : 4 * levels <= 3 * present;
  is_factor = can_be_named && levels >= 2 && repeats && lost < present / 4 + 1 && !names_aside() &&
              (!is_numeric || numbers_are_levels(*this, counts));
  const bool may_be_measured =
      !names_role() || has_hint({Hint::factor, Hint::time, Hint::occasion}) || (has_fractions && levels > kMostDoses);
  is_measurement = can_be_named && is_numeric && levels >= 2 && !is_factor && may_be_measured && !names_aside() &&
                   !(counts_up && counts.commonest == 1);
}

Survey::Survey(const DataFile& file) : columns(std::min(file.header.size(), kMostColumns)) {
  DataRows data(file);
  Record record;
  for (std::size_t cells = 0; !is_partial && data.next(record); cells += columns.size()) {
    for (std::size_t c = 0; c < columns.size(); ++c) columns[c].cells.add(record.field(c));
    is_partial = cells > kMostCells;
  }
  for (std::size_t c = 0; c < columns.size(); ++c) {
    SurveyedColumn& column = columns[c];
    column.cells.name = file.header[c];
    column.can_be_named =
        !column.name().empty() && std::count(file.header.begin(), file.header.end(), column.name()) == 1;
    column.hint = hint_of(column.name());
    if (column.hint == Hint::none) column.hint = hint_of_labels(column.cells.labels);
    column.classify();
  }
}

void Survey::take_rows(const std::vector<std::size_t>& rows) {
  for (SurveyedColumn& column : columns) {
    LabelColumn taken;
    taken.name = column.name();
    for (const std::size_t row : rows) taken.add(column.label(row));
    column.cells = std::move(taken);
    column.classify();
  }
}

std::string Survey::unused_name(std::string name) const {
  const auto has_it = [&](const SurveyedColumn& column) { return fold(column.name()) == fold(name); };
  while (std::any_of(columns.begin(), columns.end(), has_it)) name += '_';
  return name;
}

}  // namespace lacuna::engine
