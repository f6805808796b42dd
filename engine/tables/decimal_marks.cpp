#include "engine/tables/decimal_marks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

char other_mark(char mark) { return mark == '.' ? ',' : '.'; }

}  // namespace

Error cell_error(const DataFile& file, const std::string& column, const CellExample& cell, std::string_view message) {
  return {Fault::bad_input,
          fmt::format("{}: {} in column {} {}", file.place(cell.line), in_quotes(cell.text), shorten(column), message)};
}

bool DecimalMarks::knows(const PlainNumbers& run) const {
  const auto is_known = [](const PlainNumbers::Marked& marked, const Evidence& seen) {
    return (!marked.has_decided || seen.decided) && (marked.ambiguous_rows.empty() || seen.ambiguous);
  };
  return is_known(run.points, evidence('.')) && is_known(run.commas, evidence(',')) &&
         (has_hundreds || !run.has_hundreds);
}

void DecimalMarks::see(const PlainNumbers& run, std::size_t first_row) {
  for (const char mark : {'.', ','}) {
    for (const std::uint32_t row : (mark == '.' ? run.points : run.commas).ambiguous_rows)
      evidence(mark).ambiguous_slots.push_back(static_cast<std::uint32_t>(2 * (first_row + row)));
  }
}

bool DecimalMarks::has_decimals() const {
  return std::any_of(evidence_.begin(), evidence_.end(), [](const Evidence& e) { return e.decided || e.ambiguous; });
}

std::optional<bool> DecimalMarks::separates_thousands(char mark) const {
  if (given_ != 0) return mark != given_;
  const Evidence& own = evidence(mark);
  const Evidence& other = evidence(other_mark(mark));
  if (own.decided) return !other.decided ? std::optional(false) : std::nullopt;
  // One mistyped 2,5 among values like 1.234 must not make thousands of them all.
  if (other.decided) return other.is_grouped || has_hundreds ? std::optional(true) : std::nullopt;
  if (other.ambiguous) return std::nullopt;
  if (file_.decimal_mark == mark) return false;
  if (file_.separator == ',' || file_.is_in_memory()) {
    if (mark == '.') return false;
    return has_hundreds || file_.decimal_mark == '.' ? std::optional(true) : std::nullopt;
  }
  if (file_.decimal_mark != 0) return has_hundreds ? std::optional(true) : std::nullopt;
  return !has_hundreds && (mark == '.' || file_.separator == ';') ? std::optional(false) : std::nullopt;
}

bool DecimalMarks::settle(char mark, std::vector<std::string>& warnings) const {
  const Evidence& seen = evidence(mark);
  if (given_ == other_mark(mark) && seen.decided) {
    throw cell_error(
        file_, column_, seen.decided,
        fmt::format("does not use the decimal mark \"{}\" of data.decimal.\nCorrect the one or the other.", given_));
  }
  if (!seen.ambiguous) return false;
  const std::optional<bool> thousands = separates_thousands(mark);
  if (!thousands) {
    throw cell_error(file_, column_, seen.ambiguous,
                     fmt::format("is ambiguous: its \"{}\" may be a decimal mark or a thousands separator.\n"
                                 "Name the decimal mark, as in data: {{file: ..., decimal: comma}} or decimal: point.",
                                 mark));
  }
  const bool shown_by_column = seen.decided || evidence(other_mark(mark)).decided;
  const bool is_convention = !*thousands && (file_.decimal_mark == mark || (mark == '.' && file_.separator != ';'));
  if (given_ == 0 && !shown_by_column && !is_convention) {
    warnings.push_back(fmt::format(
        "{}: in {} and the like in column {}, the \"{}\" was read as a {}. If that is wrong, set data.decimal.",
        file_.place(seen.ambiguous.line), in_quotes(seen.ambiguous.text), shorten(column_), mark,
        *thousands ? "thousands separator" : "decimal mark"));
  }
  return *thousands;
}

std::vector<std::uint32_t> DecimalMarks::settle(std::vector<std::string>& warnings) const {
  std::vector<std::uint32_t> thousands;
  for (const char mark : {'.', ','}) {
    const std::vector<std::uint32_t>& slots = evidence(mark).ambiguous_slots;
    if (settle(mark, warnings)) thousands.insert(thousands.end(), slots.begin(), slots.end());
  }
  const CellExample& point = evidence('.').decided;
  const CellExample& comma = evidence(',').decided;
  if (point && comma) {
    warnings.push_back(fmt::format(
        "{}: column {} mixes decimal commas ({}) with decimal points ({} on {}). Both were read as decimals.",
        file_.place(comma.line), shorten(column_), in_quotes(comma.text), in_quotes(point.text),
        file_.list_lines({point.line})));
  }
  return thousands;
}

}  // namespace lacuna::engine
