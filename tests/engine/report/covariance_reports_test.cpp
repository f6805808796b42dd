// What the reports say and draw of random slopes, covariances over time and fields.
#include <cmath>
#include <map>
#include <random>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kRats = "response: weight\ndesign: {name: one-way, treatment: diet}\ncovariates: [day, day:diet]\n";
const std::string kVarieties = "response: yield\ndesign: {name: rbd, treatment: variety, block: rep}\n";

/// The result, and its text with single spaces and its page.
struct Shown {
  Shown(const std::string& spec, const std::string& data) {
    RunOptions options;
    options.diagnostics = true;
    result = run(spec, data, options);
    std::stringstream out;
    write_text(out, result);
    for (std::string word; out >> word;) text += word + " ";
    std::ostringstream html;
    write_html(html, result);
    page = html.str();
  }
  const Analysis& analysis() const { return result.analyses[0]; }
  const FitResult& fit() const { return analysis().fits[0]; }

  Result result;
  std::string text, page;
};

Shown rats_with(const std::string& keys) {
  return {kRats + keys, read_file(source_file("examples/data/growth-curves.csv"))};
}

Shown visits_with(const std::string& keys) {
  return {
      "data: {file: data.csv, stack: {columns: [week 2, week 4, week 6, week 8], as: week}}\nresponse: score\n"
      "design: {name: factorial, factors: [arm, week]}\n" +
          keys,
      read_file(source_file("examples/data/repeated.csv"))};
}

TEST(CovarianceReport, SlopesAreNamedAsSlopes) {
  const Shown shown = rats_with("random: (day | rat)");
  EXPECT_THAT(shown.text,
              AllOf(HasSubstr("Mixed model (REML), random slopes, Kenward–Roger df"),
                    HasSubstr("on day varies from one rat to another (SD 0.253"), HasSubstr("among the lines of rat"),
                    HasSubstr("intercepts, at day = 0"),
                    HasSubstr("rat rat:day " + fmt::format("{:.3f}", shown.fit().random_correlations[0].estimate))));
  EXPECT_THAT(shown.page, AllOf(HasSubstr("a random intercept and a random slope on day, which were correlated"),
                                HasSubstr("effects of rat on the slope on day"), HasSubstr("<b>diet low-fat</b>")));
  EXPECT_THAT(rats_with("random: (day || rat)").page, HasSubstr("on day, which were independent"));
  EXPECT_THAT(rats_with("random: (0 + day | rat)").page, HasSubstr("rat had a random slope on day."));
}

TEST(CovarianceReport, AUnitsLineHasTheFixedSlopePlusItsOwn) {
  const Shown shown = rats_with("random: (day | rat)");
  const UnitLines::Group& control = shown.analysis().unit_lines.at(0).groups.at(0);
  ASSERT_EQ(control.treatment, "control");
  EXPECT_EQ(control.lines.size(), 6U);
  const std::vector<UnitLines::Point>& line = control.lines[0];
  EXPECT_NEAR(line[1].number, 7, 1e-9);
  EXPECT_NEAR(line[1].value, 173, 1e-9);
  const auto own = std::ranges::find(shown.fit().random_effects, "rat:day", &RandomEffect::term);
  const auto fixed = std::ranges::find(shown.fit().slopes, "control", &Slope::level);
  EXPECT_NEAR((line[1].fitted - line[0].fitted) / 7, fixed->estimate + own->estimate, 1e-8);
}

TEST(CovarianceReport, ManyUnitsAreThinnedAndTheirNamesStayText) {
  std::mt19937 noise(3);
  std::string table = "rat,diet,day,weight\n";
  for (int rat = 0; rat < 200; ++rat) {
    for (int day = 0; day < 4; ++day)
      table += fmt::format("r{},<i>{},{},{}\n", rat, rat % 2, day,
                           rat % 11 + day * (rat % 7) + static_cast<int>(noise() % 3));
  }
  EXPECT_THAT(Shown(kRats + "random: (day | rat)", table).page,
              AllOf(HasSubstr("diet &lt;i&gt;1 (20 of 100)"), Not(HasSubstr("<i>"))));
}

TEST(CovarianceReport, CorrelationsAreSummedUpAsTheStructureAllows) {
  const auto text = [](const std::string& name) {
    return visits_with("repeated: {subject: patient, time: week, covariance: " + name + "}").text;
  };
  EXPECT_THAT(text("unstructured"), HasSubstr("Mixed model (REML), unstructured covariance, Kenward–Roger df"));
  EXPECT_THAT(text("compound-symmetry"), HasSubstr("correlation of any two"));
  EXPECT_THAT(text("ar1"), AllOf(HasSubstr("of successive ones"), HasSubstr("week rho 0.")));
  EXPECT_THAT(text("antedependence"), AllOf(HasSubstr("correlations run from"), Not(HasSubstr("successive"))));
}

TEST(CovarianceReport, EachGroupShowsItsOwnCorrelations) {
  const Shown shown = visits_with(
      "repeated: {subject: patient, time: week, covariance: {name: ar1, heterogeneous: true}, by: arm}\n"
      "tests: {df: sandwich}");
  EXPECT_THAT(shown.text, AllOf(HasSubstr("heterogeneous ar1 covariance by arm, sandwich standard errors"),
                                HasSubstr("Bell and McCaffrey"), Not(HasSubstr("Their variance"))));
  ASSERT_EQ(shown.fit().covariance_parameters.size(), 2U);
  for (const CovarianceParameter& rho : shown.fit().covariance_parameters) {
    EXPECT_THAT(shown.text,
                testing::ContainsRegex(fmt::format("{} week 4 [0-9.]+ [0-9.]+ {:.2f} ", rho.level, rho.estimate)));
  }
  EXPECT_THAT(shown.page, AllOf(HasSubstr("a variance for each week"), HasSubstr("sandwich covariance (CR2)")));
}

TEST(CovarianceReport, AFieldIsNotCalledIndependent) {
  const Shown shown(kVarieties + "spatial: {row: row, column: column}",
                    read_file(source_file("examples/data/field.csv")));
  EXPECT_THAT(shown.text,
              AllOf(HasSubstr("ar1 × ar1 field with a nugget"), HasSubstr("correlation of plots"),
                    HasSubstr("Variance components"), HasSubstr("column rho"), Not(HasSubstr("likelihood ratio"))));
  EXPECT_THAT(shown.page, AllOf(HasSubstr("linear mixed model"), HasSubstr("<b>Fitted trend</b>"),
                                HasSubstr("<b>Residuals</b>"), HasSubstr("The colour key"),
                                HasSubstr("enclose the levels of rep"), HasSubstr("Variogram along each column")));
}

// With no fixed term but the mean, differences in trend plus residual are differences in the values.
TEST(CovarianceReport, EachSitesVariogramIsThatOfItsValues) {
  constexpr int kSide = 8;
  std::mt19937 noise(5);
  std::map<std::array<int, 3>, double> y;
  std::string table = "site,lane,bay,y\n";
  for (int k = 0; k < 2 * kSide * kSide; ++k) {
    const int site = k / (kSide * kSide), lane = k / kSide % kSide, bay = k % kSide;
    y[{site, lane, bay}] = std::sin(0.6 * lane + site) + (1 + site) * std::cos(0.7 * bay + 0.3 * lane) +
                           static_cast<double>(noise() % 1000) / 500;
    table += fmt::format("S{},{},{},{}\n", site, lane, bay, y[{site, lane, bay}]);
  }
  for (const bool has_nugget : {true, false}) {
    const Shown shown(fmt::format("response: y\ndesign: {{name: one-way, treatment: site}}\n"
                                  "spatial: {{row: lane, column: bay, by: site, nugget: {}}}",
                                  has_nugget),
                      table);
    ASSERT_EQ(shown.analysis().fields.size(), 2U);
    const Variogram& along_lanes = shown.analysis().fields[1].variograms.at(0);
    ASSERT_EQ(along_lanes.axis, "bay");
    double squares = 0;
    for (int lane = 0; lane < kSide; ++lane) {
      for (int bay = 2; bay < kSide; ++bay) squares += std::pow(y[{1, lane, bay}] - y[{1, lane, bay - 2}], 2);
    }
    const Variogram::Lag& second = along_lanes.lags.at(1);
    EXPECT_EQ(second.pairs, 48U);
    EXPECT_THAT(second.sample, IsNear(squares / 2 / 48, 1e-6));
    const std::vector<VarianceComponent>& components = shown.fit().variance_components;
    const CovarianceParameter& rho = shown.fit().covariance_parameters.back();
    ASSERT_EQ(rho.term + rho.level, "bayS1");
    EXPECT_THAT(second.fitted, IsNear((has_nugget ? components.at(2).variance : 0) +
                                          components[1].variance * (1 - std::pow(rho.estimate, 2)),
                                      1e-9));
    EXPECT_EQ(shown.page.find("<b>Residuals, site S1</b>") != std::string::npos, has_nugget);
    EXPECT_THAT(shown.text, HasSubstr(has_nugget ? "spatial S1" : "residual S1"));
  }
}

}  // namespace
}  // namespace lacuna::test
