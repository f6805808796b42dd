// Powers are those of SciPy's noncentral F.
#include "tests/engine/study/figures.hpp"

namespace lacuna::test {
namespace {

const std::string kTwoGroups = "design: {name: one-way, treatments: 2}\npower: {target: 0.8, by: design.replicates}\n";

PowerPlan plan_of(const std::string& spec) { return simulate(spec).scenarios.at(0).plan.value(); }

TEST(Power, HalfASigmaTakesCohensSixtyFourInEachGroup) {
  const StudyResult study = simulate(kTwoGroups + "effects: [10, 12]\nsigma: 4\nreplications: 300");
  const PowerPlan& plan = study.scenarios.at(0).plan.value();
  EXPECT_EQ(plan.value, 64);
  EXPECT_NEAR(plan.power.value, 0.80146, 1e-5);
  EXPECT_EQ(plan.power.se, 0);
  expect_within_error(study.scenarios[0].estimators.at(0).rejection, plan.power.value);
  std::ostringstream text;
  write_text(text, study);
  EXPECT_THAT(text.str(), testing::StartsWith("For 80% power, replicates must be at least 64."));
}

TEST(Power, TheSizeInTheSpecIsNoFloor) {
  EXPECT_EQ(plan_of("design: {name: rbd, treatments: 4, blocks: 40}\neffects: [0, 0, 0, 5]\nsigma: 2.6\n"
                    "power: {target: 0.8, by: design.blocks}\nreplications: 1")
                .value,
            6);
}

// Scales of 1 change nothing but that the answer must be simulated. Five in each group have the power 0.7905.
TEST(Power, ASimulatedSearchFindsTheExactAnswer) {
  const PowerPlan plan = plan_of(
      "design: {name: one-way, treatments: 2}\neffects: [0, 2]\nscales: [1, 1]\nreplications: 2000\n"
      "power: {target: 0.83, by: design.replicates}");
  EXPECT_FALSE(plan.is_exact);
  EXPECT_EQ(plan.value, 6);
  expect_within_error(plan.size, 0.05);
  expect_within_error(plan.power, 0.8764);
}

TEST(Power, ExpectedLossesRaiseTheAnswer) {
  const std::string spec = kTwoGroups + "effects: [0, 2]\nreplications: 500\n";
  EXPECT_GE(plan_of(spec + "missing: 8").value, plan_of(spec).value.value() + 3);
}

TEST(Power, APlanWhoseTestRejectsTooOftenSaysSo) {
  const StudyResult study = simulate(
      "design: {name: factorial, levels: [2, 4], replicates: 1}\ncomponents: {block:a: 1}\neffects: [0, "
      "2]\nreplications: 300\n"
      "power: {target: 0.9, by: design.blocks}");
  EXPECT_THAT(study.warnings, mentions("overstates the power"));
}

TEST(Power, ATargetOutOfReachHasNoValue) {
  const StudyResult study = simulate(
      "design: {name: one-way, treatments: 2}\neffects: [0, 0.1]\nreplications: 10\n"
      "power: {target: 0.8, by: design.replicates, most: 50}");
  EXPECT_EQ(study.scenarios.at(0).plan.value().value, std::nullopt);
  EXPECT_THAT(study.warnings, mentions("up to 50"));
}

TEST(Power, AQuestionWithNoAnswerIsRefused) {
  EXPECT_THAT(refusal(kTwoGroups), Fails(2, "needs an effect"));
  EXPECT_THAT(refusal(kTwoGroups + "effects: [0, 1]\nvary: {design.replicates: [3]}"), Fails(2, "in vary too"));
  const std::string spec = "design: {name: rbd, treatments: 2, blocks: 3}\neffects: [0, 1]\n";
  EXPECT_THAT(refusal(spec + "power: {target: 80, by: design.blocks}"), Fails(2, "such as 0.8"));
  EXPECT_THAT(refusal(spec + "power: {target: 0.8, by: design.blcks}"), Fails(2, "Did you mean \"blocks\""));
  EXPECT_THAT(refusal(spec + "power: {target: 0.8, by: sigma}"), Fails(2, "design.blocks"));
}

}  // namespace
}  // namespace lacuna::test
