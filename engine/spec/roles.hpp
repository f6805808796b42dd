// The factors that a spec asks for, and their columns.
#pragma once

#include "engine/spec/formula.hpp"
#include "engine/spec/plugin_choice.hpp"

namespace lacuna::engine {

/// A design's role, and the columns whose combinations are its levels.
struct RoleSpec {
  std::string role;  ///< empty for a column that only `adjust-for`, `random`, `variances` or `repeated` names
  std::vector<SpecNode> columns;
};

/// One name or a list of names.
std::vector<SpecNode> column_names(const SpecNode& node);
std::string names_json(const std::vector<SpecNode>& names);

/// The design's factors, and after them one for each other column that the terms of `more` need.
std::vector<RoleSpec> read_roles(const PluginChoice& design, const Formula& more);

/// A term as factors, in the order written.
struct TermFactors {
  std::vector<std::size_t> factors;
  std::vector<SpecNode> unknown;  ///< the columns that no factor accounts for
};

/// `factors` has each factor's columns. One with several, such as [rep, block], serves a term that names them all.
TermFactors match_factors(const FormulaTerm& term, const std::vector<std::vector<std::string>>& factors);

}  // namespace lacuna::engine
