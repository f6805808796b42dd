#include "engine/spec/covariate_keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engine/spec/plugin_choice.hpp"
#include "engine/spec/roles.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

constexpr int kHighestPower = 6;

struct EntryPart {
  std::string name;
  std::optional<std::string> exponent;
};

/// The parts between colons, as in dose^2:variety. Backticks quote a name.
std::vector<EntryPart> split_entry(std::string_view text) {
  std::vector<EntryPart> parts(1);
  bool is_quoted = false;
  for (const char c : text) {
    EntryPart& part = parts.back();
    if (c == '`') {
      is_quoted = !is_quoted;
    } else if (c == ':' && !is_quoted) {
      parts.emplace_back();
    } else if (c == '^' && !is_quoted && !part.exponent) {
      part.exponent.emplace();
    } else {
      (part.exponent ? *part.exponent : part.name) += c;
    }
  }
  for (EntryPart& part : parts) part.name = std::string(trim(part.name));
  return parts;
}

bool looks_like_term(const SpecNode& entry) { return entry.text.find_first_of(":^") != std::string::npos; }

const SpecNode* find_number(const std::vector<SpecNode>& columns, const std::string& name) {
  const SpecNode* found = nullptr;
  for (const SpecNode& column : columns) {
    if (column.text == name) return &column;
    if (fold(column.text) == fold(name)) found = &column;
  }
  return found;
}

int read_exponent(const SpecNode& entry, const EntryPart& part) {
  for (int exponent = 1; exponent <= kHighestPower; ++exponent) {
    if (trim(part.exponent.value_or("1")) == std::to_string(exponent)) return exponent;
  }
  entry.reject(
      fmt::format("the power in {} must be a whole number from 1 to {}.\nFor any other function of {}, add a column "
                  "to the table.",
                  in_quotes(entry.text), kHighestPower, part.name));
}

CovariateTerm read_covariate_term(const SpecNode& entry, const std::vector<SpecNode>& columns) {
  CovariateTerm term{entry, {}};
  const std::vector<EntryPart> parts = split_entry(entry.text);
  for (const EntryPart& part : parts) {
    if (part.name.empty())
      entry.reject(in_quotes(entry.text) + " lacks a name.\nWrite a term as in dose^2 or baseline:visit.");
    const auto is_same = [&](const EntryPart& other) { return fold(other.name) == fold(part.name); };
    if (std::count_if(parts.begin(), parts.end(), is_same) > 1) {
      entry.reject(fmt::format("{0} names {1} twice.\nName it once. The square of a number is {1}^2.",
                               in_quotes(entry.text), part.name));
    }
    if (const SpecNode* number = find_number(columns, part.name)) {
      term.powers.push_back({*number, read_exponent(entry, part)});
    } else if (part.exponent) {
      entry.reject(
          fmt::format("{0} is no column, and covariates does not list {1} as a number.\nList it by itself too, as in "
                      "covariates: [{1}, {2}].",
                      in_quotes(entry.text), part.name, entry.text));
    } else {
      term.factors.push_back(scalar_node(part.name, entry));
    }
  }
  if (term.powers.empty()) {
    entry.reject(
        fmt::format("{} is no column, and has none of the numbers that covariates lists.\nList its number by itself "
                    "too, as in covariates: [{}, {}]. A term of factors alone belongs under adjust-for.",
                    in_quotes(entry.text), parts[0].name, entry.text));
  }
  return term;
}

/// R's x * f would name the factor by itself too, as if it were a number.
void refuse_star(const SpecNode& entry, const DataFile& file) {
  const std::size_t star = entry.text.find('*');
  if (star == std::string::npos) return;
  const std::string first(trim(std::string_view(entry.text).substr(0, star)));
  if (matching_columns(file, first).empty()) return;
  entry.reject(fmt::format("{} is no column, and covariates takes no *.\nList each term, as in [{}, {}:{}].",
                           in_quotes(entry.text), first, first, trim(std::string_view(entry.text).substr(star + 1))));
}

}  // namespace

CovariateKeys read_covariate_keys(const SpecNode& spec, const DataFile* file) {
  CovariateKeys keys;
  if (const SpecNode* node = spec.find("adjust-for")) keys.adjust_for = parse_formula(*node);
  const SpecNode* node = spec.find("covariates");
  if (node == nullptr) return keys;
  for (const SpecNode* item : node->one_or_more()) {
    if (item->is_map()) item->reject_type("a column or a term, such as baseline:visit, with no space after the colon");
  }
  if (node->as_texts().empty()) return keys;
  const std::vector<SpecNode> entries = column_names(*node);
  const auto is_in_file = [&](const SpecNode& entry) {
    return file != nullptr && !matching_columns(*file, entry.text).empty();
  };
  const auto is_column = [&](const SpecNode& entry) { return !looks_like_term(entry) || is_in_file(entry); };
  std::copy_if(entries.begin(), entries.end(), std::back_inserter(keys.columns), is_column);
  for (const SpecNode& entry : entries) {
    if (file != nullptr && !is_in_file(entry)) refuse_star(entry, *file);
    try {
      keys.terms.push_back(is_column(entry) ? CovariateTerm{entry, {{entry}}}
                                            : read_covariate_term(entry, keys.columns));
    } catch (const Error&) {
      if (file != nullptr) throw;
      keys.columns.push_back(entry);  // what is no term may yet be a column's name
      keys.terms.push_back({entry, {{entry}}});
    }
  }
  return keys;
}

}  // namespace lacuna::engine
