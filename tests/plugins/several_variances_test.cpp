// Third parties' plugins with random terms and variance groups. Those in v1 are built on the first release's headers.
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kNoDraws = "response: yield\ntests: {draws: 0}\n";
const std::string kSplitPlot = kNoDraws + "design: {name: split-plot, block: block, main: irrigation, sub: variety}\n";
const std::string kGroups = kNoDraws + "design: {name: one-way, treatment: strain}\nvariances: strain\n";

std::string example_data(const std::string& name) { return read_file(source_file("examples/data") / name); }

void expect_same_means(const FitResult& found, const FitResult& expected, double tolerance, double se_tolerance) {
  ASSERT_EQ(found.means.size(), expected.means.size());
  ASSERT_THAT(found.means, Not(IsEmpty()));
  for (std::size_t k = 0; k < found.means.size(); ++k) {
    EXPECT_NEAR(found.means[k].estimate, expected.means[k].estimate, tolerance * expected.means[k].se) << k;
    EXPECT_THAT(found.means[k].se, IsNear(expected.means[k].se, se_tolerance)) << k;
  }
}

// It then weights nothing down. Its scale is a median's, so its standard errors are only near those of REML.
TEST(Version1Plugins, HuberWithAHugeConstantIsCloseToReml) {
  for (const auto& [spec, data] : {std::pair(kSplitPlot, "split-plot.csv"), {kGroups, "unequal-variances.csv"}}) {
    expect_same_means(fit_of(spec + "estimators: {name: huber, k: 1e6}", example_data(data), with_plugins("v1")),
                      fit_of(spec, example_data(data)), 0.1, 0.4);
  }
}

// Student's t on 7 df, which is lts with p = 4, is the classical stand-in for the logistic law.
TEST(Version1Plugins, TheLogisticLawIsCloseToItsStudentTwin) {
  for (const auto& [spec, data] : {std::pair(kSplitPlot, "split-plot.csv"), {kGroups, "unequal-variances.csv"}}) {
    const std::string keys = spec + "estimators: em-ml\ndistribution: ";
    expect_same_means(fit_of(keys + "logistic", example_data(data), with_plugins("v1")),
                      fit_of(keys + "{name: lts, p: 4}", example_data(data)), 0.1, 0.08);
  }
}

TEST(Version1Plugins, YoudenGivesWhatItsFormulaGives) {
  const std::string csv = read_file(source_file("plugins/examples/data.csv"));
  for (const char* keys : {"random: column", "variances: row"}) {
    const std::string spec = kNoDraws + keys + "\ndesign: ";
    const FitResult found =
        fit_of(spec + "{name: youden, treatment: variety, row: row, column: column}", csv, with_plugins("v1"));
    EXPECT_EQ(found.variance_method, "reml");
    expect_same_means(found, fit_of(spec + "{name: general, treatments: variety, blocks: row + column}", csv), 1e-4,
                      1e-4);
  }
}

TEST(CensoredStrata, APluginIsNeverReplacedInSilence) {
  const std::string csv = example_data("split-plot.csv");
  const std::string keys = kSplitPlot + "censoring: {smallest: 1}\nestimators: ";
  const Analysis own = analysis_of(keys + "em-ml", csv);
  EXPECT_THAT(own.notes, mentions("penalized likelihood fits the model in place of em-ml"));
  const Analysis other = analysis_of(keys + "{name: faulty-estimator, fault: replaced}", csv, with_plugins("faulty"));
  EXPECT_EQ(other.fits[0].sigma, own.fits[0].sigma);
  EXPECT_THAT(other.warnings, mentions("do not come from its code"));
}

TEST(CensoredStrata, AStudyRefusesAtOnceAnEstimatorThatCannotFitThem) {
  const Folder folder;
  const fs::path spec = folder.write("study.yaml",
                                     "design: {name: rbd, treatments: 3, blocks: 6}\nrandom: block\ncensoring: {below: "
                                     "-1}\nestimators: [em-ml, mml]\n");
  EXPECT_THAT(error_of([&] { simulate_file(spec); }),
              Fails(2, "mml cannot fit censored values with several variances"));
}

TEST(ThirdPartyDesign, DeclaresARandomTermAsASpecWould) {
  const std::string csv = example_data("lattice.csv");
  const FitResult found = fit_of(kNoDraws + "design: {name: lattice, treatment: entry, replicate: rep, block: block}",
                                 csv, with_plugins("third-party"));
  EXPECT_EQ(found.variance_components.at(0).term, "rep:block");
  expect_same_means(found,
                    fit_of(kNoDraws + "design: {name: rbd, treatment: entry, block: rep}\nrandom: rep:block", csv),
                    1e-6, 1e-6);
}

}  // namespace
}  // namespace lacuna::test
