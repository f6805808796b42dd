#pragma once

#include "engine/starter/column_survey.hpp"

namespace lacuna::engine {

/// Parts of a spec, as YAML.
struct DesignGuess {
  std::string design;
  std::string reason;
  std::string stack = {};  ///< for a wide table
};

/// The designs that the layout suggests, the most particular first.
std::vector<DesignGuess> guess_designs(const std::vector<SurveyedColumn>& columns);

/// In quotes unless it is a plain word.
std::string yaml_text(const std::string& text);
/// A name that no column has.
std::string unused_name(std::string name, const std::vector<SurveyedColumn>& columns);

}  // namespace lacuna::engine
