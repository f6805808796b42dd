#include "engine/spec/formula.hpp"

#include <random>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

std::string expanded(const std::string& yaml) {
  std::string names;
  for (const auto& term : engine::parse_formula(*engine::parse_spec("f: " + yaml, "spec.yaml").find("f")))
    names += (names.empty() ? "" : " ") + engine::term_name(term);
  return names;
}

std::string formula_fault(const std::string& yaml) {
  return error_of([&] { expanded(yaml); });
}

// From R: attr(terms(~ FORMULA, keep.order = TRUE), "term.labels").
TEST(Formulas, ExpandAsInR) {
  EXPECT_EQ(expanded("a * b * c"), "a b a:b c a:c b:c a:b:c");
  EXPECT_EQ(expanded("a / b / c"), "a a:b a:b:c");
  EXPECT_EQ(expanded("(a + b) / c"), "a b a:b:c");
  EXPECT_EQ(expanded("a / (b * c)"), "a a:b a:c a:b:c");
  EXPECT_EQ(expanded("a:(b + c)"), "a:b a:c");
  EXPECT_EQ(expanded("a + b:c * d"), "a b:c d b:c:d");
  EXPECT_EQ(expanded("a*b*c-a:b:c"), "a b a:b c a:c b:c");
  EXPECT_EQ(expanded("(a + b):(a + b)"), "a a:b b");
}

TEST(Formulas, TheSameColumnsInAnyOrderAreOneTermNamedAsFirstWritten) {
  EXPECT_EQ(expanded("a + b:a + a:b"), "a b:a");
  EXPECT_EQ(expanded("a * b - b:a"), "a b");
  EXPECT_EQ(expanded("[rep:row, rep:col, row:rep]"), "rep:row rep:col");
}

TEST(Formulas, NamesMayHoldSpacesAndInBackticksOperators) {
  EXPECT_EQ(expanded("main plot :größe"), "main plot:größe");
  EXPECT_EQ(expanded("'`N-rate (kg/ha)` * 2024'"), "N-rate (kg/ha) 2024 N-rate (kg/ha):2024");
}

TEST(Formulas, FaultsPointAtThePlace) {
  EXPECT_THAT(formula_fault("é + * b"), AllOf(Fails(2, "spec.yaml:1:4"), HasSubstr("name at character 5")));
  EXPECT_THAT(formula_fault("a:(b + c"), Fails(2, "closing bracket at its end"));
  EXPECT_THAT(formula_fault("a) + b"), Fails(2, "operator at character 2"));
  EXPECT_THAT(formula_fault("a + `b"), Fails(2, "closing backtick"));
  EXPECT_THAT(formula_fault("(1 | rep)"), Fails(2, "random: rep:block"));
  EXPECT_THAT(formula_fault("[rep: row]"), Fails(2, "no space after a colon"));
  EXPECT_THAT(formula_fault("a - a"), Fails(2, "leaves no term"));
}

TEST(Formulas, AHyphenatedNameIsNeverCutShort) { EXPECT_THAT(formula_fault("block + N-rate"), Fails(2, "backticks")); }

TEST(Formulas, SizeAndNestingAreLimited) {
  EXPECT_THAT(formula_fault(std::string(40, '(') + "a" + std::string(40, ')')), Fails(2, "32 brackets"));
  EXPECT_THAT(formula_fault("a*b*c*d*e*f*g*h*i*j"), Fails(2, "512 terms"));
  EXPECT_THAT(formula_fault(std::string(10'001, 'a')), Fails(2, "10000 bytes"));
  std::string wide = "a";
  for (int k = 0; k < 64; ++k) wide += fmt::format(":c{}", k);
  EXPECT_THAT(formula_fault(wide), Fails(2, "64 columns"));
}

TEST(Formulas, WhatAResultListsReadsBackTheSame) {
  std::mt19937 random(1);
  const std::array<const char*, 5> operands{"a", "b c", "`d-e`", "(a + f)", "(f / `d-e`)"};
  for (int round = 0; round < 50; ++round) {
    std::string text = operands[random() % 5];
    for (int k = 0; k < 4; ++k) text += "+*/:"[random() % 4] + std::string(operands[random() % 5]);
    const engine::Formula formula = engine::parse_formula(engine::parse_spec("'" + text + "'", "spec.yaml"));
    EXPECT_EQ(expanded(engine::formula_json(formula)), expanded("'" + text + "'")) << text;
  }
}

}  // namespace
}  // namespace lacuna::test
