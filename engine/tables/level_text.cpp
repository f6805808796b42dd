#include "engine/tables/level_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/text.hpp"

namespace lacuna::engine {

std::string_view typed_level(const DataFile& file, const Record& record, std::size_t column, std::string& scratch) {
  const std::string_view text = record.field(column);
  const CellType type = record.type(column);
  if (type == CellType::uncalculated) {
    throw Error(Fault::bad_input, fmt::format("{}: {} in column {} {}", file.place(record.line), in_quotes(text),
                                              shorten(file.header[column]), kUncalculated));
  }
  if (type == CellType::text || text.size() <= 16 || text.find('.') == std::string_view::npos) return text;
  const std::optional<double> number = plain_number(text);
  if (!number) return text;
  return scratch = fmt::format("{:.15g}", *number);
}

void unify_spaces(LabelColumn& column) {
  const auto changes = [](const std::string& label) { return !is_ascii(label) && plain_spaced(label) != label; };
  if (std::none_of(column.labels.begin(), column.labels.end(), changes)) return;
  LabelColumn unified;
  unified.name = column.name;
  unified.is_ordered = column.is_ordered;
  std::vector<Level> levels;
  levels.reserve(column.labels.size());
  for (const std::string& label : column.labels) levels.push_back(unified.intern(plain_spaced(label)));
  unified.codes = std::move(column.codes);
  for (Level& code : unified.codes) code = levels[code];
  column = std::move(unified);
}

}  // namespace lacuna::engine
