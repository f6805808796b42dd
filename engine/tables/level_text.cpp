#include "engine/tables/level_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/support/text.hpp"

namespace lacuna::engine {

namespace {

/// A fraction with more digits than a spreadsheet shows, cut to those.
std::optional<std::string> to_fifteen_digits(std::string_view text) {
  if (text.size() <= 16 || text.find('.') == std::string_view::npos) return std::nullopt;
  const std::optional<double> number = plain_number(text);
  return number ? std::optional(fmt::format("{:.15g}", *number)) : std::nullopt;
}

}  // namespace

std::string_view typed_level(const DataFile& file, const Record& record, std::size_t column, std::string& scratch) {
  const std::string_view text = record.field(column);
  const CellType type = record.type(column);
  if (type == CellType::uncalculated) {
    throw Error(Fault::bad_input, fmt::format("{}: {} in column {} {}", file.place(record.line), in_quotes(text),
                                              shorten(file.header[column]), kUncalculated));
  }
  std::optional<std::string> shown = type == CellType::text ? std::nullopt : to_fifteen_digits(text);
  if (!shown) return text;
  return scratch = std::move(*shown);
}

void unify_labels(LabelColumn& column) {
  const auto may_change = [](const std::string& label) { return !is_ascii(label) || to_fifteen_digits(label); };
  if (std::none_of(column.labels.begin(), column.labels.end(), may_change)) return;
  LabelColumn keys;
  LabelColumn unified;
  unified.name = column.name;
  unified.is_ordered = column.is_ordered;
  std::vector<Level> levels;
  levels.reserve(column.labels.size());
  for (const std::string& label : column.labels) {
    const std::string spaced = plain_spaced(label);
    levels.push_back(keys.intern(to_fifteen_digits(label).value_or(spaced)));
    if (keys.labels.size() > unified.labels.size()) unified.intern(spaced);
  }
  unified.codes = std::move(column.codes);
  for (Level& code : unified.codes) code = levels[code];
  column = std::move(unified);
}

}  // namespace lacuna::engine
