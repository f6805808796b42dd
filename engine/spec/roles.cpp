#include "engine/spec/roles.hpp"

#include <algorithm>
#include <map>

#include "engine/support/text.hpp"

namespace lacuna::engine {
namespace {

std::vector<std::vector<std::string>> columns_of(const std::vector<RoleSpec>& roles) {
  std::vector<std::vector<std::string>> factors;
  for (const RoleSpec& role : roles) {
    factors.emplace_back();
    for (const SpecNode& column : role.columns) factors.back().push_back(column.text);
  }
  return factors;
}

void add_formula_roles(const OptionValues::Entry& entry, std::vector<RoleSpec>& roles) {
  for (const SpecNode& term : entry.node.items) {
    for (const SpecNode& column : term.items) {
      const auto same = [&](const RoleSpec& role) {
        return role.columns.size() == 1 && role.columns[0].text == column.text;
      };
      if (std::none_of(roles.begin(), roles.end(), same)) roles.push_back({entry.spec->name, {column}});
    }
  }
}

/// A name is matched as a table's header is: exactly, or else whatever its case and spacing.
std::string spelling_among(const std::string& name, const std::vector<std::vector<std::string>>& factors) {
  const std::string folded = fold(name);
  std::string found = name;
  for (const std::vector<std::string>& columns : factors) {
    for (const std::string& column : columns) {
      if (column == name) return name;
      if (fold(column) == folded) found = column;
    }
  }
  return found;
}

}  // namespace

std::vector<SpecNode> column_names(const SpecNode& node) {
  std::vector<SpecNode> names;
  for (const SpecNode* item : node.one_or_more()) {
    if (trim(item->as_text()).empty()) item->reject_type("the name of a column");
    names.push_back(*item);
  }
  return names;
}

std::string names_json(const std::vector<SpecNode>& names) {
  SpecNode list;
  list.kind = SpecNode::Kind::list;
  list.items = names;
  return list.to_json(true);
}

std::vector<RoleSpec> read_roles(const PluginChoice& design, const Formula& more) {
  std::vector<RoleSpec> roles;
  for (const OptionValues::Entry& entry : design.options->entries()) {
    if (!is_role(*entry.spec) || (entry.node.is_list() && entry.node.items.empty())) continue;
    if (is_formula(*entry.spec)) {
      add_formula_roles(entry, roles);
    } else if (entry.spec->type == OptionType::factor) {
      roles.push_back({entry.spec->name, column_names(entry.node)});
    } else {
      for (const SpecNode& item : entry.node.items) roles.push_back({entry.spec->name, column_names(item)});
    }
  }
  for (const FormulaTerm& term : more) {
    for (const SpecNode& column : match_factors(term, columns_of(roles)).unknown) roles.push_back({"", {column}});
  }
  return roles;
}

TermFactors match_factors(const FormulaTerm& term, const std::vector<std::vector<std::string>>& factors) {
  std::vector<std::string> names;
  for (const SpecNode& column : term) names.push_back(spelling_among(column.text, factors));
  const auto position = [&](const std::string& name) {
    return static_cast<std::size_t>(std::find(names.begin(), names.end(), name) - names.begin());
  };
  std::multimap<std::size_t, std::size_t> by_position;
  std::vector<bool> is_covered(names.size());
  for (const bool has_several : {true, false}) {
    for (std::size_t f = 0; f < factors.size(); ++f) {
      const std::vector<std::string>& columns = factors[f];
      const auto is_named = [&](const std::string& column) { return position(column) < names.size(); };
      const auto is_open = [&](const std::string& column) { return !is_covered[position(column)]; };
      if ((columns.size() > 1) != has_several || !std::all_of(columns.begin(), columns.end(), is_named) ||
          std::none_of(columns.begin(), columns.end(), is_open)) {
        continue;
      }
      for (const std::string& column : columns) is_covered[position(column)] = true;
      by_position.emplace(position(columns[0]), f);
    }
  }
  TermFactors matched;
  for (const auto& [at, f] : by_position) matched.factors.push_back(f);
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!is_covered[k] && position(names[k]) == k) matched.unknown.push_back(term[k]);
  }
  return matched;
}

}  // namespace lacuna::engine
