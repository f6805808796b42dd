#include "engine/spec/spec_keys.hpp"

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

engine::SpecNode laid_over(const std::string& spec, const std::string& keys) {
  return engine::with_keys(engine::parse_spec(spec, "trial.yaml"), keys);
}

TEST(SpecKeys, ReplaceTheSpecsOwnAndKeepTheRest) {
  const engine::SpecNode spec = laid_over("response: y\nseed: 1", R"({"seed": 2, "confidence": 0.9})");
  EXPECT_EQ(spec.to_json(), engine::parse_spec("{response: y, seed: 2, confidence: 0.9}", "").to_json());
  EXPECT_EQ(spec.find("response")->place(), "trial.yaml:1:11");
  EXPECT_EQ(spec.find("seed")->place(), "argument seed");
}

TEST(SpecKeys, UnderscoresStandForHyphensButNotInTheUsersNames) {
  const std::string users = "components: {rep_no: 1}, data: {where: {site_id: a_b}}";
  EXPECT_EQ(laid_over("", "{missing_slope: 1, estimators: [{max_iterations: 5}], " + users + "}").to_json(),
            engine::parse_spec("{missing-slope: 1, estimators: [{max-iterations: 5}], " + users + "}", "").to_json());
  EXPECT_THROW(laid_over("", "{design: {sub_sub: a, sub-sub: b}}"), Error);
}

TEST(SpecKeys, AloneTheyRunAnAnalysisOfAFile) {
  const Folder folder;
  folder.write("data.csv", "t,y\nA,1\nA,\nA,3\nB,5\nB,9\n");
  RunOptions options;
  options.data = folder.path / "data.csv";
  options.keys = R"({"response": "y", "design": {"name": "one-way", "treatment": "t"}})";
  EXPECT_DOUBLE_EQ(lacuna::analyse("", {}, options).analyses[0].fits[0].missing[0].estimate, 2);
}

}  // namespace
}  // namespace lacuna::test
