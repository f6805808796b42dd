#include "engine/spec/data_keys.hpp"

#include <algorithm>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

namespace fs = std::filesystem;

char read_separator(const SpecNode& node) {
  const std::string word = lower_case(node.as_text());
  if (word == "tab" || word == "\\t") return '\t';
  if (word == "space" || word == "spaces" || word == "whitespace") return ' ';
  if (word == "comma") return ',';
  if (word == "semicolon") return ';';
  if (word.size() != 1 || word == "\"" || word == "\n" || word == "\r")
    node.reject_type("comma, semicolon, tab, space, or one character in quotes");
  return node.text[0];
}

char read_decimal(const SpecNode& node) {
  const std::string word = lower_case(node.as_text());
  if (word == "," || word == "comma") return ',';
  if (word != "." && word != "point" && word != "dot") node.reject_type("point or comma");
  return '.';
}

std::vector<Mention> mentions_in(const SpecNode& node) {
  std::vector<Mention> mentions;
  for (const SpecNode* item : node.one_or_more()) mentions.push_back(item->mention());
  return mentions;
}

std::vector<RowFilter> read_where(const SpecNode& node) {
  if (!node.is_map()) node.reject_type("a map from columns to the values to keep, such as {year: 2024, site: [A, B]}");
  std::vector<RowFilter> filters;
  filters.reserve(node.keys.size());
  for (std::size_t k = 0; k < node.keys.size(); ++k)
    filters.push_back({node.keys[k].mention(), mentions_in(node.items[k])});
  return filters;
}

}  // namespace

DataSpec read_data(const SpecNode& node, const fs::path& folder) {
  DataSpec data;
  if (node.is_map()) {
    node.allow_keys(
        {"file", "sheet", "missing", "separator", "decimal", "encoding", "stack", "where", "fill-down", "row-names"});
  }
  if (const SpecNode* file = node.is_map() ? node.find("file") : &node) {
    data.name = file->as_text();
    data.path = data.name == "-" ? fs::path("-") : folder / data.name;
    std::string forward = data.name;
    std::replace(forward.begin(), forward.end(), '\\', '/');
    std::error_code ignored;
    if (!fs::exists(data.path, ignored) && fs::exists(folder / forward, ignored)) data.path = folder / forward;
  }
  if (const SpecNode* sheet = node.find("sheet")) data.sheet = sheet->as_text();
  if (const SpecNode* encoding = node.find("encoding")) data.encoding = encoding->as_text();
  if (const SpecNode* missing = node.find("missing")) data.missing = missing->as_texts();
  if (const SpecNode* separator = node.find("separator")) data.separator = read_separator(*separator);
  if (const SpecNode* decimal = node.find("decimal")) data.decimal = read_decimal(*decimal);
  if (const SpecNode* where = node.find("where")) data.where = read_where(*where);
  if (const SpecNode* filled = node.find("fill-down"); filled != nullptr && !filled->as_texts().empty())
    data.fill_down = mentions_in(*filled);
  if (const SpecNode* row_names = node.find("row-names")) data.row_names = row_names->as_flag();
  if (const SpecNode* stack = node.find("stack")) {
    stack->allow_keys({"columns", "as"});
    const SpecNode& columns = stack->require("columns", "[A, B, C]");
    data.stack_columns = columns.as_texts();
    if (data.stack_columns.size() < 2) columns.reject_type("a list of two or more columns");
    data.stack_as = stack->require("as", "variety").as_text();
  }
  return data;
}

}  // namespace lacuna::engine
