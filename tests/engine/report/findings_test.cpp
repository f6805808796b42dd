// The words of a report, for results that are set by hand.
#include "engine/report/words/findings.hpp"

#include "engine/report/arranged.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

using Form = TermTest::Form;

TermTest judged(const std::string& term, Form form, std::vector<std::size_t> factors, double p) {
  TermTest test{term, "treatment", 2, kNull, 4.5, p};
  test.df_error = 10.26;
  test.form = form;
  test.factors = std::move(factors);
  test.verdict = p < 0.05 ? Verdict::found : Verdict::not_found;
  return test;
}

AdjustedMean mean_at(const std::string& term, const std::string& level, double estimate) {
  AdjustedMean mean;
  static_cast<Interval&>(mean) = {estimate, 1, estimate - 2, estimate + 2};
  mean.term = term;
  mean.level = level;
  return mean;
}

class Findings : public testing::Test {
 protected:
  Findings() {
    analysis.response = "y";
    analysis.factors = {"a", "b", "rep"};
    fit.converged = true;
    fit.sigma = 1;
    fit.label = "ls";
    fit.distribution = "normal";
  }

  engine::Finding finding() const { return engine::finding_of(result, analysis); }
  /// With single spaces, so that a match does not depend on where lines break.
  std::string text() const {
    std::stringstream out;
    write_text(out, result);
    std::string joined;
    for (std::string word; out >> word;) joined += word + " ";
    return joined;
  }
  std::string page() const {
    std::ostringstream out;
    write_html(out, result);
    return out.str();
  }

  Result result;
  Analysis& analysis = result.analyses.emplace_back();
  FitResult& fit = analysis.fits.emplace_back();
};

TEST_F(Findings, AnInteractionLeadsAndSimpleEffectsFollow) {
  fit.tests = {judged("a", Form::main_effect, {0}, 0.001), judged("a:b", Form::interaction, {0, 1}, 0.01)};
  fit.tests[0].is_qualified = true;
  fit.within = "b";
  fit.simple_effects = {{"a", "x", 2, 10, 9, 0.002, Verdict::found}, {"a", "z", 2, 10, 1, 0.4, Verdict::not_found}};
  fit.means = {mean_at("a", "A", 1)};
  fit.means[0].letters = "qq";
  fit.precision = {{"a", "tukey"}};
  EXPECT_THAT(
      finding().verdicts,
      ElementsAre(AllOf(HasSubstr("an interaction of a and b"), HasSubstr("on 2 and 10.3 df")),
                  "The levels of a differ at b \"x\" (p = 0.0020), and were not shown to at \"z\" (p = 0.40)."));
  EXPECT_THAT(text() + page(), Not(HasSubstr("qq")));
}

TEST_F(Findings, AFitThatHasNotConvergedGetsNoVerdict) {
  fit.tests = {judged("a", Form::main_effect, {0}, 0.001)};
  fit.converged = false;
  EXPECT_THAT(finding().verdicts, ElementsAre(HasSubstr("no verdict")));
}

TEST_F(Findings, EachErrorLineFollowsItsTerms) {
  fit.tests = {judged("b", Form::main_effect, {1}, 0.5), judged("a", Form::main_effect, {0}, 0.5)};
  fit.tests[0].stratum = {"residual", 4.5, 0.5};
  fit.tests[1].stratum = {"rep:a", 4.5, 0.5};
  fit.strata = {{"rep:a", 10, 6000, 600, 23.6}, {"residual", 45, 8100, 180, 12.8}};
  fit.variance_method = "reml";
  fit.df_method = "kenward-roger";
  analysis.outline.random = {{"rep:a"}};
  EXPECT_THAT(text(), AllOf(HasSubstr("a 2 4.50 0.5000 error: rep:a 10 6000 600 23.6 "
                                      "b 2 4.50 0.5000 error: residual 45 8100 180 12.8"),
                            HasSubstr("The error for a is the variation among the levels of rep:a."),
                            HasSubstr("by Kenward and Roger's method"), Not(HasSubstr("stratum's F"))));
  fit.tests[1].stratum->f = 7;
  EXPECT_THAT(text(), HasSubstr("stratum's F"));
  EXPECT_THAT(engine::methods_paragraph(result, analysis), AllOf(HasSubstr("REML"), HasSubstr("random term rep:a")));
}

TEST_F(Findings, RandomEntriesAreJudgedByTheirVariance) {
  analysis.outline.random = {{"a", true}};
  fit.variance_components = {{"a", 2, 1, 0.8, 6, 0.003, false, Verdict::found}, {"residual", 1}};
  fit.random_effects = {{"a", "low", -1, 0.5}, {"a", "top", 1.5, 0.5}, {"a", "mid", -0.5, 0.5}};
  fit.heritability = 0.812;
  EXPECT_THAT(finding().verdicts, ElementsAre(HasSubstr("of a vary (variance 2.00, 95% interval 0.80 to 6.00")));
  EXPECT_THAT(finding().remarks, AllOf(mentions("highest for \"top\" (+1.500)"), mentions("0.81")));
  const std::string plot = page().substr(page().find("<h2>Predicted effects"));
  EXPECT_LT(plot.find(">top<"), plot.find(">mid<"));
  EXPECT_LT(plot.find(">mid<"), plot.find(">low<"));
}

TEST_F(Findings, ABoundIsNamedAndNotTakenForALevelLeftOut) {
  fit.tests = {judged("a", Form::main_effect, {0}, 0.001)};
  fit.means = {mean_at("a", "control", kNull), mean_at("a", "B", 5), mean_at("a", "C", 9)};
  fit.means[0].is_bound = true;
  fit.means[0].upper = 0.25;
  fit.means[0].se = kNull;
  fit.precision = {{"a", "tukey"}};
  EXPECT_THAT(text(), AllOf(HasSubstr("The levels of a differ"), HasSubstr("only a bound: under 0.2500"),
                            HasSubstr("control 0 – – under 0.25"), Not(HasSubstr("cannot estimate"))));
}

TEST_F(Findings, CorrectedMeansLeadAndSetTheRanks) {
  fit.means = {mean_at("a", "A", 5), mean_at("a", "B", 6)};
  fit.means[0].corrected = 7;
  fit.precision = {{"a", "tukey"}};
  EXPECT_THAT(finding().remarks, mentions("from 6.00 for \"B\" to 7.00 for \"A\""));
  EXPECT_THAT(text(), HasSubstr("uncorrected A 0 7.00 1.00 3.00 to 7.00 5.00 B"));
}

TEST_F(Findings, EquivalenceComesBeforeTheTestOfADifference) {
  result.transform = "log";
  result.equivalence_limits = {0.8, 1.25};
  fit.tests = {judged("a", Form::main_effect, {0}, 0.001)};
  Comparison& pair = fit.comparisons.emplace_back();
  pair.first = "T";
  pair.second = "R";
  pair.equivalence = Equivalence{0.02, true};
  EXPECT_THAT(finding().verdicts,
              ElementsAre(HasSubstr("T is equivalent to R, within 80% to 125%"), HasSubstr("differ")));
}

TEST_F(Findings, TheLikelihoodThatIsPrintedIsTheOneBehindTheAic) {
  fit.log_likelihood = -99;
  fit.maximum_log_likelihood = -10;
  fit.parameters = 4;
  fit.aic = 28;
  EXPECT_THAT(text(), AllOf(HasSubstr("-10.00, with 4 parameters; AIC 28.00"), Not(HasSubstr("-99"))));
  fit.restricted_log_likelihood = -12;
  fit.restricted_aic = 30;
  EXPECT_THAT(text(), AllOf(HasSubstr("-12.00; restricted AIC 30.00"), Not(HasSubstr("28.00"))));
}

TEST(LevelOrder, FollowsTheNumbersOnlyIfAllLabelsHaveOnePattern) {
  std::vector<std::string> doses{"N120", "N0", "N60"};
  EXPECT_TRUE(engine::sort_by_number(doses));
  EXPECT_THAT(doses, ElementsAre("N0", "N60", "N120"));
  std::vector<std::string> mixed{"K2", "N1", "control"};
  EXPECT_FALSE(engine::sort_by_number(mixed));
  EXPECT_THAT(mixed, ElementsAre("K2", "N1", "control"));
}

}  // namespace
}  // namespace lacuna::test
