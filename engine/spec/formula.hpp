// Formulas name terms: a + b, a:b, a * b, a / b, a * b - a:b. Brackets group, and backticks quote a name.
#pragma once

#include "engine/spec/spec_node.hpp"

namespace lacuna::engine {

/// A term's columns, in the order written. Each stands where its formula does.
using FormulaTerm = std::vector<SpecNode>;
/// No two terms have the same columns.
using Formula = std::vector<FormulaTerm>;

/// Reads a formula, or a list of formulas as their sum. An empty list has no terms.
Formula parse_formula(const SpecNode& node);

/// The numbers left of a bar, whose slopes vary between the levels of a term.
struct RandomSlopes {
  struct Number {
    SpecNode column;
    int power = 1;
    std::string name() const { return power == 1 ? column.text : column.text + "^" + std::to_string(power); }
  };
  FormulaTerm units;
  std::vector<Number> numbers;  ///< they are all correlated, with the intercept if there is one
  bool has_intercept = false;

  /// As in "(days | subject)".
  std::string text() const;
};

/// The same, where a bracket may hold lme4's bars: (x | a), (x || a), (0 + x | a) or (1 | a). An intercept that is
/// correlated with nothing is an ordinary term.
Formula parse_formula(const SpecNode& node, std::vector<RandomSlopes>& slopes);

/// As in "rep:block".
std::string term_name(const FormulaTerm& term);
/// The formula that names this one term: backticks are added where a name needs them.
std::string formula_text(const std::vector<std::string>& columns);
std::string formula_text(const FormulaTerm& term);
/// A JSON list of the terms, which is itself a formula.
std::string formula_json(const Formula& formula);

}  // namespace lacuna::engine
