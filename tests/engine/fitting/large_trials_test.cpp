// Large trials take other paths to the same numbers.
#include <random>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// Every entry at every site, in two blocks.
std::string complete_sites(int entries, int sites) {
  std::mt19937 random(5);
  const auto noise = [&] { return static_cast<double>(random() % 1000) / 100; };
  std::string csv = "site,block,entry,y\n";
  for (int site = 0; site < sites; ++site) {
    const std::array<double, 2> blocks{noise(), noise()};
    for (int entry = 0; entry < entries; ++entry) {
      const double cell = entry % 7 + noise();
      for (const int block : {0, 1})
        csv += fmt::format("{},{},{},{:.2f}\n", site, block, entry, cell + blocks[block] + noise());
    }
  }
  return csv;
}

const std::string kSites =
    "response: y\ndesign: {name: multi-environment, treatment: entry, environment: site, block: block}\n";

TEST(LargeTrials, BalancedSitesGiveTheClassicalComponentsAndSatterthwaitesTest) {
  const double entries = 500;
  const double sites = 30;
  const FitResult fit = fit_of(kSites + "random: entry", complete_sites(500, 30));
  EXPECT_EQ(fit.df_method, "satterthwaite");
  std::map<std::string, Stratum> lines;
  for (const Stratum& line : fit.strata) lines[line.term] = line;
  const Stratum& blocks = lines.at("site:block");
  const Stratum& cells = lines.at("site:entry");
  const Stratum& plots = lines.at("residual");
  std::map<std::string, double> components;
  for (const VarianceComponent& part : fit.variance_components) components[part.term] = part.variance;
  EXPECT_THAT(components["site:block"], IsNear((blocks.ms - plots.ms) / entries, 1e-6));
  EXPECT_THAT(components["site:entry"], IsNear((cells.ms - plots.ms) / 2, 1e-6));
  EXPECT_THAT(components["entry"], IsNear((lines.at("entry").ms - cells.ms) / (2 * sites), 1e-6));

  double spread = 0;
  for (const Stratum& line : {blocks, cells, plots}) spread += line.ms * line.ms / static_cast<double>(line.df);
  EXPECT_THAT(fit.tests[0].df_error, IsNear(std::pow(blocks.ms + cells.ms - plots.ms, 2) / spread, 1e-5));
}

}  // namespace
}  // namespace lacuna::test
