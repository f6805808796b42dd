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

TEST(Conformance, AllTwelveBuiltInPluginsPass) {
  std::size_t count = 0;
  for (const auto& file : fs::directory_iterator(fs::path(LACUNA_BUILD) / "lib/lacuna/plugins")) {
    const Outcome outcome = shell(fmt::format("lacuna plugins check '{}' --timeout 120", file.path().string()));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    ++count;
  }
  EXPECT_EQ(count, 12);
}

TEST(Conformance, EachDistributionCheckFailsOnItsFault) {
  expect_caught("distribution", {{"density", "density"},
                                 {"cdf", "cdf"},
                                 {"quantile", "quantile"},
                                 {"tails", "log tails"},
                                 {"score", "score"},
                                 {"mode", "score"},
                                 {"moments", "moments"},
                                 {"sampler", "sampler"},
                                 {"ranks", "expected order"},
                                 {"em", "EM step"},
                                 {"threads", "thread safety"}});
}

TEST(Conformance, EachEstimatorCheckFailsOnItsFault) {
  expect_caught("estimator", {{"bias", "recovery"},
                              {"equivariance", "equivariance"},
                              {"order", "row order"},
                              {"holes", "holes"},
                              {"censoring", "censored"},
                              {"covariance", "standard errors"},
                              {"memory", "independence"},
                              {"threads", "thread safety"}});
}

TEST(Conformance, EachDesignCheckFailsOnItsFault) {
  expect_caught("design", {{"rejects", "a generated layout"},
                           {"role", "generated roles"},
                           {"saturated", "the model has error df"},
                           {"confounded", "treatments can be"},
                           {"order", "row order"}});
}

TEST(Conformance, ACrashOrAHangIsReportedAsOne) {
  EXPECT_THAT(check("distribution", "crash").err, HasSubstr("crashed"));
  EXPECT_THAT(check("distribution", "hang", "--timeout 2").err, HasSubstr("hung"));
}

}  // namespace
}  // namespace lacuna::test
