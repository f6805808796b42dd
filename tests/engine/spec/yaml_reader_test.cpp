#include "engine/spec/spec_node.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

TEST(SpecQuotes, AnUnclosedOneSwallowsNoKeys) {
  for (const char* text : {"a: 1\nb: \"x\nc: 2\n", "a: 1\nb: 'x\n", "a: é\nb: \"x\nc: y\"\n", "a:\n  - 'it''s\n"})
    EXPECT_THAT(error_of([&] { engine::parse_spec(text, "s"); }), AllOf(Fails(2, "s:2:"), HasSubstr("quote"))) << text;
}

TEST(SpecQuotes, AClosedOneMayRunOverLines) {
  EXPECT_EQ(engine::parse_spec("a: \"x \\\" y\n  z\"\nb: 'it''s'\n", "s").find("a")->text, "x \" y z");
}

}  // namespace
}  // namespace lacuna::test
