#include "engine/tables/number_column.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

using Form = NumberSpelling::Form;

char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

/// Removes a leading <, <=, ≤, >, >= or ≥.
State take_bound(std::string_view& text) {
  for (const std::string_view sign : {"<=", "<", "≤", "＜", ">=", ">", "≥", "＞"}) {
    if (!text.starts_with(sign)) continue;
    text = trim(text.substr(sign.size()));
    return sign[0] == '<' || sign == "≤" || sign == "＜" ? State::below : State::above;
  }
  return State::observed;
}

const char* why_no_number(std::string_view text, State state) {
  if (text.starts_with('='))
    return "is a formula with no saved value.\nOpen the file in a spreadsheet program and save it again.";
  // Taking a non-detect as lost would bias the means upward.
  std::string word = fold(text);
  std::erase(word, '.');
  if (state != State::observed ||
      std::string_view(" nd bdl blq bql bloq lod loq lloq ").find(" " + word + " ") != std::string_view::npos) {
    return "is not a number.\nIf it is past a limit of detection, write that limit, as in <0.05. If it is only lost, "
           "list it under data.missing.";
  }
  return "is not a number.\nCorrect it, or list it under data.missing if it marks a lost value.";
}

}  // namespace

NumberColumnReader::NumberColumnReader(std::string name, const DataSpec& data, std::string file_name, char separator,
                                       char file_mark, std::size_t expected_rows)
    : file_name_(std::move(file_name)), given_mark_(data.decimal), separator_(separator), file_mark_(file_mark) {
  column_.name = std::move(name);
  column_.values.reserve(expected_rows);
  column_.states.reserve(expected_rows);
  for (const std::string& marker : data.missing) {
    markers_.push_back(lower_case(trim(marker)));
    if (const NumberSpelling number = read_spelling(trim(marker)); number.is_number())
      marker_values_.push_back(number.value);
  }
}

void NumberColumnReader::add(std::string_view text, CellType type, std::size_t line) {
  if (text.empty()) return add_missing();
  if (type == CellType::text) {
    if (const NumberSpelling number = read_spelling(text); number.is_number())
      return add_number(number, State::observed, text, line);
  }
  add_unusual(text, type, line);
}

void NumberColumnReader::add_unusual(std::string_view text, CellType type, std::size_t line) {
  if (type == CellType::number) {
    if (const auto value = plain_number(text))
      return add_number({Form::whole, 0, false, *value}, State::observed, text, line);
  }
  if (marks_lost_value(text) || std::find(markers_.begin(), markers_.end(), lower_case(text)) != markers_.end())
    return add_missing();
  std::string_view bound = text;
  const State state = take_bound(bound);
  const NumberSpelling number = read_spelling(bound);
  if (type == CellType::merged) {
    reject(line, text,
           "is in a cell that is merged with the one above.\nUnmerge it, and give each plot its own value or leave it "
           "empty.");
  } else if (!number.is_number()) {
    reject(line, text, why_no_number(text, state));
  } else {
    return add_number(number, state, text, line);
  }
  add_missing();
}

void NumberColumnReader::add_number(const NumberSpelling& number, State state, std::string_view text,
                                    std::size_t line) {
  if (number.form != Form::whole) {
    Evidence& seen = evidence(number.mark);
    Example& example = number.form == Form::decided ? seen.decided : seen.ambiguous;
    if (example.line == 0) example = {std::string(text), line};
    if (number.form == Form::ambiguous)
      seen.ambiguous_rows.push_back(static_cast<std::uint32_t>(column_.values.size()));
    seen.is_grouped = seen.is_grouped || number.is_grouped;
  }
  if (!has_hundreds_ && number.form != Form::ambiguous && std::abs(number.value) >= 100 &&
      std::abs(number.value) < 1000) {
    has_hundreds_ = std::find(marker_values_.begin(), marker_values_.end(), number.value) == marker_values_.end();
  }
  column_.values.push_back(number.value);
  column_.states.push_back(state);
}

void NumberColumnReader::add_missing() {
  column_.values.push_back(std::nan(""));
  column_.states.push_back(State::missing);
}

void NumberColumnReader::reject(std::size_t line, std::string_view text, const std::string& message) {
  if (column_.error) return;
  column_.error.emplace(Fault::bad_input, fmt::format("{}:{}: {} in column {} {}", file_name_, line, in_quotes(text),
                                                      shorten(column_.name), message));
}

std::optional<bool> NumberColumnReader::separates_thousands(char mark) const {
  if (given_mark_ != 0) return mark != given_mark_;
  const Evidence& own = evidence(mark);
  const Evidence& other = evidence(other_mark(mark));
  if (own.decided.line != 0) return other.decided.line == 0 ? std::optional(false) : std::nullopt;
  // One mistyped 2,5 among values like 1.234 must not make thousands of them all.
  if (other.decided.line != 0) return other.is_grouped || has_hundreds_ ? std::optional(true) : std::nullopt;
  if (other.ambiguous.line != 0) return std::nullopt;
  if (file_mark_ == mark) return false;
  if (separator_ == ',')
    return mark == '.' ? std::optional(false) : has_hundreds_ || file_mark_ == '.' ? std::optional(true) : std::nullopt;
  if (file_mark_ != 0) return has_hundreds_ ? std::optional(true) : std::nullopt;
  return !has_hundreds_ && (mark == '.' || separator_ == ';') ? std::optional(false) : std::nullopt;
}

void NumberColumnReader::settle(char mark) {
  const Evidence& seen = evidence(mark);
  if (given_mark_ == other_mark(mark) && seen.decided.line != 0) {
    reject(seen.decided.line, seen.decided.text,
           fmt::format("does not use the decimal mark \"{}\" of data.decimal.\nCorrect the one or the other.",
                       given_mark_));
  }
  if (seen.ambiguous.line == 0) return;
  const std::optional<bool> thousands = separates_thousands(mark);
  if (!thousands) {
    return reject(seen.ambiguous.line, seen.ambiguous.text,
                  fmt::format("is ambiguous: its \"{}\" may be a decimal mark or a thousands separator.\n"
                              "Name the decimal mark, as in data: {{file: ..., decimal: comma}} or decimal: point.",
                              mark));
  }
  if (*thousands) {
    for (const std::uint32_t row : seen.ambiguous_rows) column_.values[row] = std::round(1000 * column_.values[row]);
  }
  const bool shown_by_column = seen.decided.line != 0 || evidence(other_mark(mark)).decided.line != 0;
  const bool is_convention = !*thousands && (file_mark_ == mark || (mark == '.' && separator_ != ';'));
  if (given_mark_ == 0 && !shown_by_column && !is_convention) {
    column_.warnings.push_back(fmt::format(
        "{}:{}: in {} and the like in column {}, the \"{}\" was read as a {}. If that is wrong, set data.decimal.",
        file_name_, seen.ambiguous.line, in_quotes(seen.ambiguous.text), shorten(column_.name), mark,
        *thousands ? "thousands separator" : "decimal mark"));
  }
}

NumberColumn NumberColumnReader::finish() {
  settle('.');
  settle(',');
  const Example& point = evidence('.').decided;
  const Example& comma = evidence(',').decided;
  if (point.line != 0 && comma.line != 0) {
    column_.warnings.push_back(fmt::format(
        "{}:{}: column {} mixes decimal commas ({}) with decimal points ({} on line {}). Both were read as decimals.",
        file_name_, comma.line, shorten(column_.name), in_quotes(comma.text), in_quotes(point.text), point.line));
  }
  for (const double marker : marker_values_) {
    for (std::size_t row = 0; row < column_.values.size(); ++row) {
      if (column_.values[row] != marker || column_.states[row] != State::observed) continue;
      column_.values[row] = std::nan("");
      column_.states[row] = State::missing;
    }
  }
  return std::move(column_);
}

}  // namespace lacuna::engine
