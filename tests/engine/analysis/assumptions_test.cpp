// Each check finds its fault, its advice runs and mends it, and sound experiments are seldom warned of anything.
#include <cmath>
#include <random>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// Normal numbers that are the same with any standard library.
class Noise {
 public:
  explicit Noise(unsigned seed) : bits_(seed) {}
  double operator()() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(6.283185307179586 * uniform());
  }

 private:
  double uniform() { return (static_cast<double>(bits_()) + 0.5) / 0x1p32; }
  std::mt19937 bits_;
};

/// Six treatments t in the rows of a field, which are its blocks, with a covariate x. A NaN is a lost value.
std::string trial_csv(int blocks, const std::function<double(int t, int row, int col, double x, double error)>& value,
                      unsigned seed = 1) {
  Noise noise(seed);
  std::string csv = "t,b,row,col,x,y\n";
  for (int k = 0; k < 6 * blocks; ++k) {
    const int t = (k % 6 + k / 6 * (k / 6 + 3) / 2) % 6;
    const double x = noise();
    const double y = value(t, k / 6, k % 6, x, noise());
    csv += fmt::format("T{},B{},{},{},{},{}\n", t, k / 6, k / 6 + 1, k % 6 + 1, x,
                       std::isnan(y) ? "" : fmt::format("{}", y));
  }
  return csv;
}

const std::string kTInBlocks = "response: y\ndesign: {name: rbd, treatment: t, block: b}\n";
const std::string kOneWayOfT = "response: y\ndesign: {name: one-way, treatment: t}\n";

AssumptionCheck check_named(const Analysis& analysis, const std::string& name) {
  const std::vector<AssumptionCheck>& checks = analysis.fits[0].checks;
  const auto found = std::ranges::find(checks, name, &AssumptionCheck::name);
  return found != checks.end() ? *found : AssumptionCheck();
}

void expect_found_and_mended(const std::string& name, const std::string& spec, const std::string& csv,
                             const std::string& line) {
  const AssumptionCheck check = check_named(analysis_of(spec, csv), name);
  ASSERT_TRUE(check.found) << check.seen;
  EXPECT_THAT(check.advice, Contains(line));
  RunOptions options;
  options.keys = fmt::format("{}", fmt::join(check.advice, "\n"));
  const Analysis mended = analysis_of(spec, csv, options);
  EXPECT_TRUE(mended.fits[0].converged);
  EXPECT_FALSE(check_named(mended, name).found);
}

TEST(Assumptions, ATrendInTheFieldIsToldToModelIt) {
  const std::string csv = trial_csv(
      12, [](int, int row, int col, double, double e) { return 2 * std::sin(col * 0.9 + row * 0.3) + e / 2; });
  expect_found_and_mended("field-trend", kTInBlocks, csv, "spatial: {row: row, column: col}");
  expect_found_and_mended("field-trend",
                          kTInBlocks + "distribution: {name: lts, p: 3}\nestimators: em-ml\ntests: {draws: 0}", csv,
                          "estimators: [ls]");
}

TEST(Assumptions, SlopesThatDifferAreToldToBeFitted) {
  const std::string csv = trial_csv(8, [](int t, int, int, double x, double e) { return t * x + e; });
  for (const char* keys : {"covariates: [x]", "covariates: [x]\nrandom: b"}) {
    expect_found_and_mended("one-slope", kTInBlocks + keys, csv, "covariates: [x, x:t]");
    const double p = check_named(analysis_of(kTInBlocks + keys, csv), "one-slope").p;
    RunOptions options;
    options.keys = "covariates: [x, x:t]";
    EXPECT_THAT(p, IsNear(fit_of(kTInBlocks + keys, csv, options).tests.back().p, 1e-4));
  }
}

TEST(Assumptions, EnvironmentsThatShareASiteAreToldToSaySo) {
  Noise noise(2);
  std::string csv = "t,site,year,b,y\n";
  for (int k = 0; k < 6 * 4 * 3 * 2; ++k)
    csv += fmt::format("T{},S{},{},B{},{}\n", k % 6, k / 6 % 4, 2020 + k / 24 % 3, k / 72,
                       (k % 24 * (k % 24) * 7) % 5 + noise());
  expect_found_and_mended(
      "sites-and-years",
      "response: y\ndesign: {name: multi-environment, treatment: t, environment: [site, year], block: b}", csv,
      "random: t:site + t:year");
}

TEST(Assumptions, UnevenLossesGetFishersExactTest) {
  const Analysis analysis = analysis_of(
      kOneWayOfT, trial_csv(10, [](int t, int row, int, double, double e) { return t == 2 && row < 4 ? NAN : e; }));
  // No table is less likely than one whose four losses fall in one of the six levels.
  EXPECT_THAT(check_named(analysis, "losses").p, IsNear(6 * 210 / 487635.0, 1e-7));
  EXPECT_THAT(analysis.warnings, mentions("t \"T2\" lost 4 of its 10 values"));
}

TEST(Assumptions, SkewUnderVariancesIsToldToTakeLogarithms) {
  expect_found_and_mended("skew", kOneWayOfT + "variances: t",
                          trial_csv(20, [](int, int, int, double, double e) { return std::exp(e); }), "transform: log");
}

TEST(Assumptions, UnequalVariancesAndCountsAreToldTheirLines) {
  expect_found_and_mended("equal-variances", kOneWayOfT,
                          trial_csv(12, [](int t, int, int, double, double e) { return t == 0 ? 5 * e : e; }),
                          "variances: t");
  const std::string counts =
      trial_csv(8, [](int t, int, int, double, double e) { return std::floor(std::exp(t * 0.6 + e / 2)); });
  expect_found_and_mended("counts", kOneWayOfT + "estimators: em-ml", counts, "distribution: poisson");
  EXPECT_THAT(analysis_of(kOneWayOfT, counts).warnings, Not(mentions("variances:")));
}

TEST(Assumptions, LongTailsAreToldARobustFit) {
  const std::string csv = trial_csv(60, [](int, int, int, double x, double e) { return e * std::exp(0.5 * x); });
  expect_found_and_mended("distribution", kOneWayOfT + "tests: {draws: 99}", csv, "distribution: {name: lts, p: auto}");
}

TEST(Assumptions, SoundExperimentsAreSeldomWarned) {
  constexpr unsigned kTrials = 200;
  unsigned warned = 0;
  for (unsigned seed = 1; seed <= kTrials; ++seed) {
    const auto value = [seed](int, int row, int col, double x, double e) {
      return (6U * row + col) % 17 == seed % 17 ? NAN : row + x + e;
    };
    warned += analysis_of(kTInBlocks + "covariates: [x]", trial_csv(6, value, seed)).warnings.empty() ? 0 : 1;
  }
  EXPECT_LE(warned, kTrials / 10);
}

TEST(Assumptions, ThePageListsThem) {
  std::ostringstream page;
  write_html(page, run(kTInBlocks, trial_csv(12, [](int, int, int col, double, double e) { return 2.0 * col + e; })));
  EXPECT_THAT(page.str(),
              AllOf(HasSubstr("What was assumed"), HasSubstr("<code>spatial: {row: row, column: col}</code>")));
}

}  // namespace
}  // namespace lacuna::test
