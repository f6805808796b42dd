#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

Outcome check(const std::string& kind, const std::string& fault, const std::string& flags = "--timeout 120") {
  return shell(fmt::format(R"(lacuna plugins check "$BUILD/tests/faulty/faulty-{}.so" --options '{{fault: {}}}' {})",
                           kind, fault, flags));
}

void expect_caught(const std::string& kind, const std::vector<std::pair<std::string, std::string>>& faults) {
  EXPECT_EQ(check(kind, "none").status, 0);
  for (const auto& [fault, failing_check] : faults) {
    const Outcome outcome = check(kind, fault);
    EXPECT_EQ(outcome.status, 4) << fault;
    EXPECT_THAT(outcome.out, HasSubstr("FAIL  " + failing_check)) << fault;
  }
}

TEST(Conformance, AllBuiltInPluginsPass) {
  std::size_t count = 0;
  for (const auto& file : fs::directory_iterator(fs::path(LACUNA_BUILD) / "lib/lacuna/plugins")) {
    const Outcome outcome = shell(fmt::format("lacuna plugins check '{}' --timeout 120", file.path().string()));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    ++count;
  }
  EXPECT_GE(count, 12);
}

TEST(Conformance, EachDistributionCheckFailsOnItsFault) {
  expect_caught("distribution", {{"density", "density"},
                                 {"bounded", "defined on the whole line"},
                                 {"overflow", "defined on the whole line"},
                                 {"arrays", "arrays"},
                                 {"cdf", "cdf"},
                                 {"quantile", "quantile"},
                                 {"tails", "log tails"},
                                 {"score", "score"},
                                 {"mode", "score"},
                                 {"moments", "moments"},
                                 {"sampler", "sampler"},
                                 {"pairs", "sampler"},
                                 {"own-stream", "sampler"},
                                 {"ranks", "expected order"},
                                 {"many-ranks", "expected order"},
                                 {"normal", "claims"},
                                 {"kink", "claims"},
                                 {"em", "EM step"},
                                 {"threads", "thread safety"}});
}

TEST(Conformance, EachCovarianceCheckFailsOnItsFault) {
  expect_caught("covariance", {{"start", "the matrix"},
                               {"diagonal", "the matrix"},
                               {"idle", "each parameter"},
                               {"derivative", "exact derivatives"},
                               {"band", "a sparse inverse"},
                               {"unit", "whether it includes"},
                               {"threads", "threads"}});
}

TEST(Conformance, EachEstimatorCheckFailsOnItsFault) {
  expect_caught("estimator", {{"bias", "recovery"},
                              {"silent", "recovery"},
                              {"mean", "consistency"},
                              {"variance", "consistency"},
                              {"equivariance", "equivariance"},
                              {"units", "equivariance"},
                              {"order", "row order"},
                              {"holes", "holes"},
                              {"covariate", "a covariate"},
                              {"censoring", "censored"},
                              {"intervals", "intervals"},
                              {"covariance", "standard errors"},
                              {"skewed-covariance", "standard errors"},
                              {"one-test", "invariance"},
                              {"unscaled", "invariance"},
                              {"lower-tail", "invariance"},
                              {"traits", "likelihood"},
                              {"likelihood", "likelihood"},
                              {"weights", "robust weights"},
                              {"figures", "own figures"},
                              {"memory", "independence"},
                              {"threads", "thread safety"}});
}

TEST(Conformance, EachDesignCheckFailsOnItsFault) {
  expect_caught("design", {{"rejects", "a generated layout"},
                           {"role", "generated roles"},
                           {"saturated", "the model has error df"},
                           {"confounded", "treatments can be"},
                           {"random", "random terms"},
                           {"labels", "a generated layout"},
                           {"lookalike", "a generated layout"},
                           {"order", "row order"}});
}

TEST(Conformance, TheExamplesAndLawsWithKinksPass) {
  for (const char* plugin :
       {"v1/huber", "v1/logistic", "v1/youden", "third-party/tukey", "third-party/lattice", "third-party/laplace"}) {
    const Outcome outcome = shell(fmt::format(R"(lacuna plugins check "$BUILD/tests/{}.so" --timeout 120)", plugin));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  }
}

TEST(Conformance, ALawWithoutAVarianceFailsThatCheckAlone) {
  const Outcome outcome = shell(R"(lacuna plugins check "$BUILD/tests/third-party/student.so" --options '{nu: 1}')");
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("failed 1 check"), HasSubstr("no finite variance"))) << outcome.out;
}

TEST(Conformance, ASearchRangePastTheLimitsFails) {
  EXPECT_THAT(check("range", "none").out, HasSubstr("FAIL  search ranges"));
}

TEST(Conformance, ACrashOrAHangIsReportedAsOne) {
  EXPECT_THAT(check("distribution", "crash").err, HasSubstr("crashed"));
  EXPECT_THAT(check("distribution", "hang", "--timeout 2").err, HasSubstr("hung"));
}

TEST(Conformance, RefusedOptionsAreNoFaultOfThePlugin) {
  EXPECT_EQ(check("design", "refused").status, 2);
  EXPECT_EQ(shell("lacuna plugins check rbd --options '{blocks: 1}'").status, 2);
  EXPECT_EQ(shell("lacuna plugins check rbd --options '{blocks: 5000, treatments: 5000}'").status, 2);
}

TEST(Conformance, ADesignWithNoLayoutIsNotSaidToPassTheChecksOfOne) {
  EXPECT_THAT(shell("lacuna plugins check general").out, AllOf(HasSubstr("not checked"), Not(HasSubstr("row order"))));
}

}  // namespace
}  // namespace lacuna::test
