#include "engine/model/observations/factors.hpp"

#include <unordered_map>

#include "engine/support/limits.hpp"
#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

void warn_of_lookalikes(const Table& table, const LabelColumn& column, const Remarks& remarks) {
  std::unordered_map<std::string, const std::string*> first_with_key;
  std::vector<std::string> pairs;
  for (const std::string& label : column.labels) {
    const NumberSpelling number = read_spelling(label);
    std::string key = number.is_number() ? fmt::format("={}", number.value) : fold(label);
    if (key.ends_with('.') || key.ends_with(',')) key.pop_back();
    const auto [first, is_new] = first_with_key.try_emplace(std::move(key), &label);
    if (!is_new) pairs.push_back(in_quotes(*first->second) + " / " + in_quotes(label));
  }
  if (pairs.empty()) return;
  remarks.warn(
      "{}: some levels of {} differ only in case, spacing or spelling: {}. They were kept apart; if "
      "they are "
      "the same, spell them alike.",
      table.file.name, column.name, list_some(pairs, 4));
}

/// Keeps the order of an R factor's levels, or a pandas Categorical's, less those with no row.
void number_in_order(const LabelColumn& column, const core::Rows& rows, std::vector<Level>& renumbered,
                     std::vector<std::string>& labels) {
  for (const std::uint32_t row : rows) renumbered[column.codes[row]] = 0;
  for (std::size_t code = 0; code < renumbered.size(); ++code) {
    if (renumbered[code] == kUnknownLevel) continue;
    renumbered[code] = static_cast<Level>(labels.size());
    labels.push_back(column.labels[code]);
  }
}

/// Splits each level of `factor` by the labels of `column`.
void refine(FactorColumn& factor, const LabelColumn& column, const core::Rows& rows) {
  std::vector<std::string> labels;
  if (factor.codes.empty()) {
    std::vector<Level> renumbered(column.labels.size(), kUnknownLevel);
    factor.codes.resize(rows.size());
    factor.is_ordered = column.is_ordered;
    if (column.is_ordered) number_in_order(column, rows, renumbered, labels);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      Level& level = renumbered[column.codes[rows[i]]];
      if (level == kUnknownLevel) {
        level = static_cast<Level>(labels.size());
        labels.push_back(column.labels[column.codes[rows[i]]]);
      }
      factor.codes[i] = level;
    }
  } else {
    factor.is_ordered = false;
    std::unordered_map<std::uint64_t, Level> combined;
    for (std::size_t i = 0; i < rows.size() && labels.size() <= limits::kLevels; ++i) {
      const Level part = column.codes[rows[i]];
      const auto [entry, is_new] = combined.try_emplace(factor.codes[i] * std::uint64_t{column.labels.size()} + part,
                                                        static_cast<Level>(labels.size()));
      if (is_new) labels.push_back(factor.labels[factor.codes[i]] + "/" + column.labels[part]);
      factor.codes[i] = entry->second;
    }
  }
  factor.labels = std::move(labels);
  factor.name += (factor.name.empty() ? "" : "/") + column.name;
  factor.columns.push_back(column.name);
}

/// The spec takes Rep and rep for one column, as it nearly always should. The table may have both.
void check_spellings(const AnalysisSpec& spec, const Table& table) {
  const std::vector<std::string>& header = table.file.header;
  const auto in_header = [&](const std::string& name) { return std::count(header.begin(), header.end(), name) > 0; };
  for (const FormulaTerm& term : spec.error_keys.terms()) {
    for (const SpecNode& name : term) {
      const auto is_read = [&](const LabelColumn& column) { return column.name == name.text; };
      if (!in_header(name.text) || std::any_of(table.labels.begin(), table.labels.end(), is_read)) continue;
      for (const LabelColumn& column : table.labels) {
        if (fold(column.name) != fold(name.text) || !in_header(column.name)) continue;
        name.reject(fmt::format("the columns {} and {} differ only in case or spacing.\nRename one of them.",
                                in_quotes(column.name), in_quotes(name.text)));
      }
    }
  }
}

}  // namespace

std::vector<FactorColumn> read_factors(const AnalysisSpec& spec, const Table& table, const core::Rows& rows,
                                       const Remarks& remarks) {
  check_spellings(spec, table);
  std::vector<FactorColumn> factors;
  const LabelColumn* column = table.labels.data();
  for (const RoleSpec& role : spec.roles) {
    FactorColumn factor{role.role, "", {}, {}};
    const LabelColumn* first = column;
    for (; column < first + role.columns.size(); ++column) refine(factor, *column, rows);
    if (factor.labels.size() > limits::kLevels) {
      role.columns[0].reject(fmt::format("{} is past the limit of {} levels.\nCheck that it is not a plot id.",
                                         factor.name, limits::kLevels));
    }
    if (factor.labels.size() == rows.size() && rows.size() > 1 && !role.role.empty()) {
      role.columns[0].reject(
          fmt::format(
              "{} has a different level in each of the {} rows, like a plot id, so it leaves no degrees of freedom "
              "for error.\nFor {}, name a column whose levels repeat.{}",
              factor.name, rows.size(), role.role,
              read_spelling(factor.labels[0]).is_number() ? " A measurement belongs under covariates." : ""),
          Fault::unanalysable);
    }
    for (const FactorColumn& other : factors) {
      if (fold(other.name) == fold(factor.name) && other.codes == factor.codes) {
        role.columns[0].reject(
            fmt::format("{} is named twice in the design.\nGive each role its own column.", in_quotes(factor.name)));
      }
    }
    for (; first < column; ++first) warn_of_lookalikes(table, *first, remarks);
    factors.push_back(std::move(factor));
  }
  return factors;
}

}  // namespace lacuna::engine
