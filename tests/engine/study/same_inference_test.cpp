// A study measures what users get: a replication's data, analysed with the same draws, gives its figures.
#include "engine/study/study_sampler.hpp"
#include "tests/engine/study/figures.hpp"

namespace lacuna::test {
namespace {

struct Twins {
  std::string name;
  std::string study, analysis;  ///< the keys that only one of them has
  std::string shared;
  std::string draws = "19";
};

std::string table_of_replication(const std::string& spec, std::size_t replication) {
  const loader::Registry registry;
  engine::LayoutSource layouts;
  const engine::Scenario scenario(engine::parse_spec(spec, "spec"), layouts, registry);
  engine::StudySampler sampler(scenario);
  const engine::TableSample sample = sampler.draw(replication);
  std::string csv;
  for (const engine::FactorColumn& factor : scenario.experiment.factors) csv += factor.name + ",";
  csv += "y\n";
  for (std::size_t row = 0; row < sample.values.size(); ++row) {
    using engine::State;
    for (const std::string& level : scenario.experiment.row_levels(row)) csv += level + ",";
    const State state = sample.states[row];
    // A value that is censored by rank is typed as one past its neighbour.
    const bool is_by_rank = scenario.losses.type_two && state == State::above;
    csv += state == State::missing
               ? "\n"
               : fmt::format("{}{}\n", state == State::below ? "<" : "", sample.values[row] + (is_by_rank ? 1 : 0));
  }
  return csv;
}

class SameInference : public testing::TestWithParam<Twins> {};

TEST_P(SameInference, AnAnalysisOfAReplicationGivesItsFigures) {
  const Twins& twins = GetParam();
  const std::string shared = twins.shared + "\nseed: 5\nconfidence: 0.9\n";
  const std::string study = shared + twins.study + "\nreplications: 2\ntests: {draws: " + twins.draws + "}";
  const Folder folder;
  RunOptions options;
  options.replications_file = folder.path / "replications.csv";
  simulate(study, options);
  const std::map<std::string, std::string> row = rows_of(options.replications_file).at(1);
  ASSERT_EQ(row.at("status"), "fitted");

  const FitResult fit = fit_of(shared + twins.analysis + "\nresponse: y\ncomparisons: {adjust: none}\n" +
                                   "tests: {replication: 2, draws: " + twins.draws + "}",
                               table_of_replication(study, 1));
  const auto expect_same = [&](const char* column, double value) {
    if (std::isnan(value)) {
      EXPECT_EQ(row.at(column), "") << column;
    } else {
      EXPECT_THAT(std::stod(row.at(column)), IsNear(value, 1e-4)) << column;
    }
  };
  const Comparison& difference = fit.comparisons.at(0);
  const TermTest& test = *std::ranges::find(fit.tests, difference.term, &TermTest::term);
  expect_same("sigma", fit.sigma);
  expect_same("f", test.f);
  expect_same("p", test.p);
  expect_same("p_monte_carlo", test.p_monte_carlo);
  expect_same("p_reported", test.leading_p());
  expect_same("difference", difference.estimate);
  expect_same("se", difference.se);
  expect_same("lower", difference.lower);
  expect_same("upper", difference.upper);
  if (twins.draws == "auto") expect_same("equal_variances_p", fit.equal_variances.value().p);
}

const std::string kMadeGroups = "design: {name: one-way, treatments: 3, replicates: 7}\n";
const std::string kReadGroups = "design: {name: one-way, treatment: treatment}\n";
const std::string kMadeSplit =
    "design: {name: split-plot, main-levels: 3, sub-levels: 2, blocks: 4}\ncomponents: {block:main: 1}\n";
const std::string kReadSplit = "design: {name: split-plot, main: main, sub: sub, block: block}\n";
const std::string kLongTails = "distribution: {name: lts, p: 2}\nestimators: [em-ml]\nintervals: monte-carlo";

INSTANTIATE_TEST_SUITE_P(
    Studies, SameInference,
    testing::Values(
        Twins{"LostPlots", kMadeGroups + "missing: 2", kReadGroups, kLongTails},
        Twins{"Defaults", kMadeGroups, kReadGroups, "distribution: {name: skew-normal, lambda: 4}\nestimators: [mml]",
              "auto"},
        Twins{"EstimatedShape", kMadeGroups, kReadGroups,
              "distribution: {name: lts, p: auto}\nestimators: [em-ml]\nintervals: monte-carlo"},
        Twins{"CensoredByRank", kMadeGroups, kReadGroups, kLongTails + "\ncensoring: {largest: 1}"},
        Twins{"SeveralLimits", kMadeGroups + "censoring: {below: [-0.3, -0.8]}", kReadGroups, kLongTails},
        Twins{"Variances", kMadeGroups + "scales: [3, 1, 1]", kReadGroups, kLongTails + "\nvariances: treatment"},
        Twins{"SplitPlot", kMadeSplit + "missing: 1", kReadSplit, kLongTails},
        Twins{"CensoredSplitPlot", kMadeSplit + "censoring: {below: -1.2}", kReadSplit, "estimators: [em-ml]"},
        Twins{"Dropout",
              "design: {name: split-plot, main-levels: 2, sub-levels: 3, blocks: 6, in-blocks: false}\n"
              "visits: {correlation: 0.6, dropout: 0.1}",
              "design: {name: split-plot, main: main, sub: sub, plot: plot}", "repeated: {subject: plot, time: sub}",
              "0"}),
    [](const auto& given) { return given.param.name; });

}  // namespace
}  // namespace lacuna::test
