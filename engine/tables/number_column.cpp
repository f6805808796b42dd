#include "engine/tables/number_column.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/support/text.hpp"
#include "engine/tables/cell_words.hpp"
#include "engine/tables/level_text.hpp"

namespace lacuna::engine {
namespace {

constexpr std::size_t kMostUnread = 1000;

bool is_labelled_as_summary(const Record& record) {
  return std::any_of(record.fields.begin(), record.fields.end(),
                     [](std::string_view field) { return static_cast<bool>(summary_word(field)); });
}

/// Taking a non-detect as lost would bias the means, so it gets other advice than a mistyped number does.
std::string why_no_number(std::string_view text, CellType type) {
  if (type == CellType::merged) {
    return "is in a cell that is merged with the one above.\nUnmerge it, and give each plot its own value or leave it "
           "empty.";
  }
  if (text.starts_with('=')) return std::string(kUncalculated);
  if (is_error_cell(text))
    return "is what a failed formula leaves.\nCorrect the formula, or clear the cell if the value is lost.";
  const auto [before, digits, after] = split_at_digits(text);
  std::string words = std::string(before).append(after);
  std::erase_if(words, [](char c) { return c == '(' || c == ')' || c == '@'; });
  if (words.empty() && digits.find(':') != std::string_view::npos)
    return "is a time.\nGive it as a number, of seconds for instance.";
  if (yes_or_no(text))
    return "is not a number.\nCorrect it, or for a response of yes or no, add distribution: binomial.";
  const State side = censored_side(words);
  if (side == State::observed)
    return "is not a number.\nCorrect it, or list it under data.missing if it marks a lost value.";
  const bool is_below = side == State::below;
  if (read_spelling(digits).is_number()) {
    return fmt::format(
        "is not a number.\nIf {0} is a limit, write the cell as a bound, {1}{0}. Or give the mark a column "
        "of its own, and name that under censoring.",
        shorten(digits), is_below ? '<' : '>');
  }
  return fmt::format(
      "is not a number.\nIt is past a limit, so write that limit as a bound, as in {0}{1}, or give it in "
      "the spec, as in censoring: {{{2}: {1}}}. Taking it as lost would bias the means.",
      is_below ? '<' : '>', is_below ? "0.05" : "300", is_below ? "below" : "above");
}

}  // namespace

NumberColumnReader::NumberColumnReader(std::string name, const DataFile& file, const DataSpec& data, Words words,
                                       std::size_t expected_rows)
    : file_(file), words_(words), marks_(file, name, data.decimal) {
  column_.name = std::move(name);
  column_.values.reserve(expected_rows);
  column_.states.reserve(expected_rows);
  for (const std::string& marker : data.missing) {
    markers_.push_back(lower_case(trim(marker)));
    if (const NumberSpelling number = read_spelling(trim(marker)); number.is_number())
      marker_values_.push_back(number.value);
  }
}

inline void NumberColumnReader::push(double value, State state) {
  column_.values.push_back(value);
  column_.states.push_back(state);
}

inline void NumberColumnReader::see(const NumberSpelling& number, std::string_view text, std::size_t line,
                                    bool is_upper) {
  marks_.see(number, text, line, static_cast<std::uint32_t>(2 * column_.values.size() + (is_upper ? 1 : 0)));
  if (!marks_.has_hundreds && number.is_in_hundreds()) {
    marks_.has_hundreds = std::find(marker_values_.begin(), marker_values_.end(), number.value) == marker_values_.end();
  }
}

void NumberColumnReader::add(const Record& record, std::size_t column) {
  const std::string_view text = record.field(column);
  const NumberSpelling number = record.type(column) == CellType::text ? read_spelling(text) : NumberSpelling();
  if (!number.is_number() || !no_percent_) return add_unusual(record, column);
  see(number, text, record.line, false);
  push(number.value, State::observed);
}

void NumberColumnReader::add(const PlainNumbers& run) {
  const std::size_t first = column_.values.size();
  marks_.see(run, first);
  column_.values.insert(column_.values.end(), run.values.begin(), run.values.end());
  column_.states.resize(column_.values.size());
  std::transform(run.values.begin(), run.values.end(), column_.states.data() + first,
                 [](double value) { return std::isnan(value) ? State::missing : State::observed; });
}

void NumberColumnReader::add_unusual(const Record& record, std::size_t column) {
  const std::string_view text = record.field(column);
  const CellType type = record.type(column);
  if (type == CellType::binary) return add_ends(record.numbers[column], record.line);
  if (text.empty()) return push(NAN, State::missing);
  CellSpelling cell = type == CellType::merged || type == CellType::uncalculated ? CellSpelling() : read_cell(text);
  // A stored number's point is a decimal point, and says nothing of the cells that were typed as text.
  if (type != CellType::text) cell.number.form = cell.upper.form = NumberSpelling::Form::whole;
  const bool is_plain = cell.state == State::observed && !cell.is_percent;
  if (is_plain) return add_cell(cell, record, column);

  if (marks_lost_value(text)) return push(NAN, State::missing);
  if (std::find(markers_.begin(), markers_.end(), lower_case(text)) != markers_.end()) {
    if (!lost_non_detect_ && censored_side(text) != State::observed) lost_non_detect_.offer(text, record.line);
    return push(NAN, State::missing);
  }
  cell.is_value() ? add_cell(cell, record, column) : add_word(record, column);
}

void NumberColumnReader::add_cell(const CellSpelling& cell, const Record& record, std::size_t column) {
  const std::string_view text = record.field(column);
  if (record.type(column) == CellType::percent) {
    shown_percent_rows_.push_back(column_.values.size());
  } else if (CellExample& kind = cell.is_percent ? typed_percent_ : no_percent_; !kind) {
    const bool is_marker = std::count(marker_values_.begin(), marker_values_.end(), cell.number.value) > 0;
    if (cell.number.value != 0 && !is_marker && !is_labelled_as_summary(record)) kind.offer(text, record.line);
  }
  if (cell.state == State::below && cell.number.value == 0) column_.zero_limit.offer(text, record.line);
  see(cell.number, text, record.line, false);
  if (cell.state == State::between) {
    see(cell.upper, text, record.line, true);
    set_upper(cell.upper.value, text, record.line);
  }
  push(cell.number.value, cell.state);
}

void NumberColumnReader::add_ends(Ends ends, std::size_t line) {
  const auto [lower, upper] = ends;
  if (std::isfinite(lower) && lower == upper) return push(lower, State::observed);
  if (std::isfinite(lower) && upper == HUGE_VAL) return push(lower, State::above);
  if (lower == -HUGE_VAL && std::isfinite(upper)) return push(upper, State::below);
  if ((std::isnan(lower) && std::isnan(upper)) || (lower == -HUGE_VAL && upper == HUGE_VAL))
    return push(NAN, State::missing);
  if (std::isfinite(lower) && std::isfinite(upper)) {
    set_upper(upper, "", line);
    return push(lower, State::between);
  }
  if (lower == upper) {
    reject({fmt::format("{}", lower), line}, "is not a finite number.\nCorrect it, or mark it as lost.");
  } else {
    reject({fmt::format("{}..{}", lower, upper), line},
           "is not an interval.\nGive both ends, and infinity for an open one.");
  }
  push(NAN, State::missing);
}

void NumberColumnReader::add_word(const Record& record, std::size_t column) {
  const std::string_view text = record.field(column);
  if (words_ == Words::answers && record.type(column) != CellType::merged) {
    if (const std::optional<bool> answer = yes_or_no(text)) return push(*answer ? 1 : 0, State::observed);
  }
  if (words_ == Words::bounds && record.type(column) == CellType::text && split_at_digits(text).digits.empty()) {
    if (const State side = censored_side(text); side != State::observed) return push(NAN, side);
  }
  if (!column_.error) {
    Error error =
        cell_error(file_, column_.name, {std::string(text), record.line}, why_no_number(text, record.type(column)));
    if (column_.unread.size() < kMostUnread && is_labelled_as_summary(record)) {
      column_.unread.emplace(column_.values.size(), std::move(error));
    } else {
      column_.error = std::move(error);
    }
  }
  push(NAN, State::missing);
}

void NumberColumnReader::set_upper(double upper, std::string_view text, std::size_t line) {
  intervals_.push_back({column_.values.size(), {std::string(text), line}});
  column_.uppers.resize(column_.values.size());
  column_.uppers.push_back(upper);
}

void NumberColumnReader::reject(const CellExample& cell, std::string_view message) {
  if (!column_.error) column_.error = cell_error(file_, column_.name, cell, message);
}

void NumberColumnReader::settle_marks() {
  try {
    for (const std::uint32_t slot : marks_.settle(column_.warnings)) {
      double& value = (slot % 2 == 0 ? column_.values : column_.uppers)[slot / 2];
      value = std::round(1000 * value);
    }
  } catch (const Error& error) {
    if (!column_.error) column_.error = error;
  }
}

void NumberColumnReader::settle_intervals() {
  bool has_any = false;
  for (auto& [row, cell] : intervals_) {
    const double lower = column_.values[row];
    const double upper = column_.uppers[row];
    if (lower == upper) column_.states[row] = State::observed;
    if (lower > upper) {
      if (cell.text.empty()) cell.text = fmt::format("{}..{}", lower, upper);
      reject(cell, "is an interval whose ends are reversed.\nWrite the lower end first, as in 0.05..0.2.");
    }
    has_any = has_any || lower < upper;
    const std::size_t dots = cell.text.find("..");
    if (intervals_.size() > 2 || dots == std::string::npos || !marks_.has_decimals()) continue;
    if (!is_whole_number(cell.text.substr(0, dots)) || !is_whole_number(cell.text.substr(dots + 2))) continue;
    column_.warnings.push_back(
        fmt::format("{}: {} in column {} was read as a value from {} to {}. If its point was "
                    "typed twice, correct it.",
                    file_.place(cell.line), in_quotes(cell.text), shorten(column_.name), lower, upper));
  }
  column_.uppers.resize(has_any ? column_.values.size() : 0);
}

void NumberColumnReader::settle_percentages() {
  const bool has_shown = !shown_percent_rows_.empty();
  if (typed_percent_) {
    for (const std::size_t row : shown_percent_rows_) column_.values[row] *= 100;
  }
  column_.shows_percent = has_shown && !typed_percent_;
  if (!no_percent_ || (!typed_percent_ && !has_shown)) return;
  column_.warnings.push_back(fmt::format(
      "{}: column {} mixes percentages with plain numbers such as {}. Each percentage was read as {}; check that the "
      "others are on that scale.",
      file_.place(no_percent_.line), shorten(column_.name), in_quotes(no_percent_.text),
      typed_percent_ ? "its number, 45% as 45" : "the fraction that its cell holds, 45% as 0.45"));
}

void NumberColumnReader::apply_markers() {
  for (const double marker : marker_values_) {
    for (std::size_t row = 0; row < column_.values.size(); ++row) {
      if (column_.values[row] != marker || column_.states[row] != State::observed) continue;
      column_.values[row] = NAN;
      column_.states[row] = State::missing;
    }
  }
  if (!lost_non_detect_) return;
  column_.warnings.push_back(fmt::format(
      "{}: {} in column {} was taken as lost, as data.missing says. If it marks a value past a limit, that biases the "
      "means: give the limit instead, under censoring.{}.",
      file_.place(lost_non_detect_.line), in_quotes(lost_non_detect_.text), shorten(column_.name),
      censored_side(lost_non_detect_.text) == State::below ? "below" : "above"));
}

NumberColumn NumberColumnReader::finish() {
  settle_marks();
  settle_intervals();
  apply_markers();
  settle_percentages();
  return std::move(column_);
}

}  // namespace lacuna::engine
