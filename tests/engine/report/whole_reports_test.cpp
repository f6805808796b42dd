// What a reader is told, from a spec and a table to the finished report.
#include <random>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// With single spaces, so that a match does not depend on where lines break.
std::string report_of(const Result& result) {
  std::stringstream out;
  write_text(out, result);
  std::string joined;
  for (std::string word; out >> word;) joined += word + " ";
  return joined;
}

std::string page_of(const Result& result) {
  std::ostringstream out;
  write_html(out, result);
  return out.str();
}

/// Columns r, a and b, fully crossed. Each value is `mean_at` its cell, plus noise within ±0.5; a null one has no row.
std::string crossed_table(int rs, int as, int bs, const std::function<double(int, int, int)>& mean_at) {
  std::mt19937 noise(7);
  std::string table = "r,a,b,id,y\n";
  for (int r = 0; r < rs; ++r) {
    for (int a = 0; a < as; ++a) {
      for (int b = 0; b < bs; ++b) {
        const double y = mean_at(r, a, b) + static_cast<double>(noise() % 1000) / 1000 - 0.5;
        if (!std::isnan(y)) table += fmt::format("R{0},A{1},B{2},S{0}{1},{3}\n", r, a, b, y);
      }
    }
  }
  return table;
}

/// Effects of the units r × a that no main effect explains.
double unit_effect(int r, int a) { return (r * r + 3 * a * r + a) % 5; }

TEST(WholeReport, ASplitPlotHasTheTextbooksTableAndItsTwoErrorsOfADifference) {
  const Result result = run("response: y\ndesign: {name: split-plot, block: r, main: a, sub: b}",
                            crossed_table(4, 3, 3, [](int r, int a, int b) { return 20 + unit_effect(r, a) + 2 * b; }));
  const std::string text = report_of(result);
  EXPECT_THAT(text, testing::ContainsRegex(" a 2 .* error: r:a 6 .* b 2 .* a:b 4 .* error: residual 18 .* total 35"));
  EXPECT_THAT(text, AllOf(HasSubstr("The error for a is the variation among the levels of r:a."),
                          HasSubstr("two means at the same a."), Not(HasSubstr("approximate")),
                          Not(HasSubstr("one environment"))));
  EXPECT_LT(text.find("levels of b differ"), text.find("do not show"));
}

TEST(WholeReport, IncompleteBlocksAreNotCalledTheWholeError) {
  const Result result =
      run("response: y\ndesign: {name: rbd, treatment: a, block: r}\nrandom: r",
          crossed_table(8, 4, 1, [](int r, int a, int) { return r % 4 == a ? kNull : r * r % 5 + a; }));
  EXPECT_THAT(report_of(result), HasSubstr("residual variation."));
  EXPECT_THAT(report_of(result), Not(HasSubstr("among the levels of r.")));
  EXPECT_THAT(result.analyses[0].notes, Not(mentions("absent")));
}

TEST(WholeReport, SaysThatDifferencesChangeBetweenEnvironments) {
  const Result result = run("response: y\ndesign: {name: multi-environment, environment: r, treatment: a, block: b}",
                            crossed_table(4, 3, 3, [](int r, int a, int) { return 20 + unit_effect(r, a); }));
  EXPECT_THAT(report_of(result), HasSubstr("change from one environment to another (r:a: variance"));
}

TEST(WholeReport, NamesTheEmptyCellBehindAMeanThatCannotBeEstimated) {
  const Result result = run("response: y\ndesign: {name: factorial, factors: [a, b]}",
                            crossed_table(2, 3, 3, [](int, int a, int b) { return a == 1 && b == 2 ? kNull : a + b; }));
  EXPECT_THAT(report_of(result),
              HasSubstr(R"(The cell "A1:B2" of a:b is empty, so there is no mean for a "A1" or b "B2".)"));
}

TEST(WholeReport, AnInteractionWithinAFactorIsNamedSo) {
  const Result result = run("response: y\ndesign: {name: general, treatments: r / (a * b)}",
                            crossed_table(2, 2, 2, [](int, int, int) { return 5; }) + "R0,A0,B0,S,5\nR1,A1,B1,S,5.2\n");
  EXPECT_THAT(report_of(result), HasSubstr("an interaction of a and b within r"));
}

TEST(WholeReport, SimpleEffectsAreThoseOfTheInteractionThatWasFound) {
  const std::string spec = "response: y\ndesign: {name: factorial, factors: [a, b, r], order: 2}";
  const FitResult fit =
      fit_of(spec + "\nconfidence: 0.999", crossed_table(3, 2, 4, [](int r, int a, int b) { return r + 5 * a * b; }));
  EXPECT_EQ(fit.within, "b");  // a has two levels, so it is the one compared
  EXPECT_THAT(fit.simple_effects, AllOf(testing::SizeIs(4), testing::Each(testing::Field(&SimpleEffect::term, "a"))));
}

TEST(WholeReport, AnInteractionOfThreeFactorsGetsSimpleEffectsToo) {
  const std::string table = crossed_table(2, 2, 2, [](int r, int a, int b) { return 20 * ((r + a + b) % 2); });
  const Result result = run("response: y\ndesign: {name: factorial, factors: [r, a, b]}",
                            table + "R0,A0,B0,S,0.1\nR1,A1,B1,S,20\nR0,A1,B1,S,0.3\n");
  EXPECT_THAT(report_of(result),
              AllOf(HasSubstr("an interaction of r, a and b"), HasSubstr("The levels of a:b differ at r \"R0\"")));
}

TEST(WholeReport, AnInteractionConfoundedWithBlocksGetsNoListOfDashes) {
  const Result result =
      run("response: y\ndesign: {name: factorial, factors: [a, b], block: r}",
          crossed_table(6, 2, 2, [](int r, int a, int b) { return (r + a + b) % 2 == 0 ? kNull : 9 * a; }));
  EXPECT_THAT(report_of(result),
              AllOf(HasSubstr("no verdict on a:b"), Not(HasSubstr("means of y by a:b")), Not(HasSubstr("(across)"))));
}

TEST(WholeReport, EquivalenceIsAnsweredInTheFindingAndInTheTable) {
  const Result result =
      run("response: y\ndesign: {name: one-way, treatment: a}\ntransform: log\nconfidence: 0.9\n"
          "comparisons: {control: A0, equivalence: [0.8, 1.25]}",
          crossed_table(6, 2, 1, [](int, int, int) { return 50; }));
  EXPECT_THAT(report_of(result),
              AllOf(HasSubstr("A1 is equivalent to A0, within 80% to 125%"), Not(HasSubstr("Tukey"))));
  const Folder folder;
  write_folder(folder.path, result);
  EXPECT_THAT(read_file(folder.path / "comparisons.csv"), HasSubstr("equivalence_p,equivalent"));
}

TEST(WholeReport, RepeatedMeasuresGiveEachVisitsMeansAndDifferenceAndTheDropouts) {
  const Result result =
      run("response: y\ndesign: {name: factorial, factors: [a, b]}\nrepeated: {subject: id, time: b, covariance: ar1}",
          crossed_table(6, 2, 3,
                        [](int r, int a, int b) { return r == 0 && a == 1 && b == 2 ? kNull : 9 * a + b + 0.1 * r; }));
  EXPECT_THAT(report_of(result), AllOf(HasSubstr("B2 A1 5/6"), HasSubstr("Comparisons of a at each level of b"),
                                       HasSubstr("B1 A1 1 S01"), Not(HasSubstr("Comparisons of b"))));
  EXPECT_THAT(report_of(result), AllOf(HasSubstr("of a differ at every level of b"), HasSubstr("of successive ones"),
                                       Not(HasSubstr("Error variances by"))));
  EXPECT_THAT(page_of(result), AllOf(HasSubstr("y over b"), HasSubstr("Subjects seen")));
}

TEST(WholeReport, APolynomialIsDrawnOnlyIfTheMeansFollowIt) {
  const auto dose_page = [](const std::function<double(int)>& response) {
    std::string table = "dose,y\n";
    for (int dose = 0; dose < 6; ++dose)
      table += fmt::format("{0},{1}\n{0},{2}\n", dose, response(dose), response(dose) + 1);
    return page_of(run("response: y\ndesign: {name: one-way, treatment: dose}\ncomparisons: {trend: dose}", table));
  };
  EXPECT_THAT(dose_page([](int dose) { return 3 * dose * dose; }), HasSubstr("polynomial of degree 2"));
  EXPECT_THAT(dose_page([](int dose) { return 30 * (dose % 2); }), HasSubstr("only joins them"));
}

TEST(WholeReport, UnequalVariancesNameGamesAndHowell) {
  const Result result = run("response: y\ndesign: {name: one-way, treatment: a}\nvariances: a",
                            crossed_table(5, 3, 1, [](int r, int a, int) { return 10 * a + r * a; }));
  EXPECT_THAT(report_of(result), AllOf(HasSubstr("Games and Howell's method"), Not(HasSubstr("Tukey"))));
  EXPECT_THAT(page_of(result), HasSubstr("Spread by a"));
}

}  // namespace
}  // namespace lacuna::test
