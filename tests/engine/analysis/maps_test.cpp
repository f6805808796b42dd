// What an analysis adds to its fits for the reports: maps, the model's outline and verdicts.
#include <cmath>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

Analysis mapped(const std::string& spec, const std::string& data) {
  RunOptions options;
  options.diagnostics = true;
  return analysis_of("response: y\n" + spec, data, options);
}

/// Three treatments in rows 1, 2 and 4 of two columns, at each of some sites.
std::string field_data(int sites) {
  std::string data = "site,t,Field Row,col,y\n";
  for (int i = 0; i < 6 * sites; ++i) {
    data += fmt::format("s{},t{},{},{},{}\n", i / 6, i % 3, 1 << (i % 3), i % 2 + 1,
                        i == 4 ? "" : std::to_string(i * i % 11));
  }
  return data;
}

TEST(FieldMap, FindsColumnsThatTheSpecDoesNotName) {
  const Analysis analysis = mapped("design: {name: one-way, treatment: t}", field_data(1));
  ASSERT_EQ(analysis.fields.size(), 1);
  const LayoutMap& field = analysis.fields[0];
  EXPECT_THAT(field.rows, ElementsAre("1", "2", "3", "4"));
  ASSERT_EQ(field.plots.size(), 6);
  EXPECT_EQ(field.plots[2].mark, LayoutMap::Mark::missing);  // row 2, column 1
  EXPECT_EQ(field.plots[5].row, 3);
  EXPECT_EQ(field.plots[5].treatment, "t2");
  EXPECT_NEAR(field.plots[5].value, 3, 1e-12);
}

TEST(FieldMap, HasAFieldForEachSiteAndNoneWherePlacesClash) {
  const Analysis analysis = mapped("design: {name: rbd, treatment: t, block: site}", field_data(2));
  ASSERT_EQ(analysis.fields.size(), 2);
  EXPECT_EQ(analysis.fields[1].title, "site s1");
  const std::string without_sites = "design: {name: one-way, treatment: t}";
  EXPECT_THAT(mapped(without_sites, field_data(2)).fields,
              ElementsAre(testing::Field(&LayoutMap::title, "site s0"), testing::Field(&LayoutMap::title, "site s1")));
  EXPECT_THAT(mapped(without_sites, field_data(1) + "s0,t0,1,1,7\n").fields, IsEmpty());
}

TEST(FieldMap, ALongStripLiesOnItsSide) {
  std::string data = "t,row,col,y\n";
  for (int i = 0; i < 40; ++i) data += fmt::format("t{},{},1,{}\n", i % 4, i + 1, i * i % 11);
  const Analysis analysis = mapped("design: {name: one-way, treatment: t}", data);
  ASSERT_EQ(analysis.fields.size(), 1);
  EXPECT_EQ(analysis.fields[0].column_name, "row");
  EXPECT_EQ(analysis.fields[0].columns.size(), 40);
}

std::string three_factors(double interaction) {
  std::string data = "a,b,c,y\n";
  for (int i = 0; i < 24; ++i)
    data +=
        fmt::format("{},{},{},{}\n", i % 2, i / 2 % 2, i / 4 % 2, std::floor(i / 8.0) + (i % 4 == 3 ? interaction : 0));
  return data;
}

TEST(ModelOutline, NamesEveryInteractionThatIsLeftOut) {
  const std::string design = "design: {name: cell-means, factors: [a, b, c], interactions: ";
  EXPECT_THAT(mapped(design + "none}", three_factors(0)).outline.omitted, ElementsAre("a:b", "a:c", "b:c", "a:b:c"));
  EXPECT_THAT(mapped(design + "all}", three_factors(0)).outline.omitted, IsEmpty());
}

TEST(Verdicts, AnInteractionQualifiesOnlyTheTermsWithinIt) {
  const Analysis analysis =
      mapped("design: {name: cell-means, factors: [a, b, c], interactions: all}", three_factors(20));
  std::vector<std::string> qualified;
  for (const TermTest& test : analysis.fits[0].tests) {
    if (test.is_qualified) qualified.push_back(test.term);
    EXPECT_EQ(test.form, test.factors.size() > 1 ? TermTest::Form::interaction : TermTest::Form::main_effect);
    EXPECT_NEAR(test.ms / analysis.fits[0].ms_error, test.f, 1e-9);
  }
  EXPECT_THAT(qualified, ElementsAre("a", "b"));
}

TEST(Verdicts, AColonInAColumnsNameMakesNoInteraction) {
  std::ostringstream out;
  write_text(out, run("response: y\ndesign: {name: one-way, treatment: 'N:P'}", "N:P,y\nA,1\nA,2\nB,50\nB,52\n"));
  EXPECT_THAT(out.str(), HasSubstr("The levels of N:P differ"));
}

}  // namespace
}  // namespace lacuna::test
