#include <cmath>

#include "engine/model/resolve_questions.hpp"
#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

/// Two varieties at three doses with these labels.
engine::Questions questions_of(const std::string& keys, const std::array<const char*, 3>& doses = {"0", "60", "120"}) {
  std::string csv = "v;dose;y\n";
  for (int row = 0; row < 12; ++row)
    csv += fmt::format("{};{};{}\n", row < 6 ? "A" : "no\u00a0spray", doses[row % 3], row + 1);
  const Modelled model("design: {name: factorial, factors: [v, dose]}\n" + keys, csv);
  return engine::resolve_questions(model.spec.comparisons, model.experiment, model.spec.transform);
}

std::string question_fault(const std::string& keys, const std::array<const char*, 3>& doses = {"0", "60", "120"}) {
  return error_of([&] { questions_of(keys, doses); });
}

TEST(Questions, AControlWithANoBreakSpaceCanBeTyped) {
  const engine::Questions questions = questions_of("comparisons: {adjust: dunnett, control: no spray}");
  EXPECT_THAT(questions.controls, ElementsAre(std::pair(0, 1)));
  EXPECT_EQ(questions.adjust, engine::Adjustment::dunnett);
  EXPECT_THAT(question_fault("comparisons: {control: nospray}"), Fails(2, "Did you mean"));
}

TEST(Questions, WeightsMayBeFractions) {
  const engine::Questions questions =
      questions_of("comparisons: {contrasts: {label: c, weights: {0: -2/3, 60: 1/3, 120: 1 / 3}}}");
  EXPECT_EQ(questions.contrasts.at(0).term, 1);
  EXPECT_THAT(questions.contrasts[0].weights,
              ElementsAre(std::pair(0, -2.0 / 3), std::pair(1, 1.0 / 3), std::pair(2, 1.0 / 3)));
  EXPECT_THAT(question_fault("comparisons: {contrasts: {label: c, weights: {0: 1/0, 60: -1}}}"), Fails(2, "fraction"));
  EXPECT_THAT(question_fault("comparisons: {contrasts: {label: c, weights: {A: 1, 60: -1}}}"), Fails(2, "one term"));
}

TEST(Questions, DosesAreTheNumbersThatStartTheLabels) {
  const std::string keys = "comparisons: {trend: dose}";
  EXPECT_THAT(questions_of(keys, {"120kg", "0", "60 kg"}).trend.value().doses, ElementsAre(120, 0, 60));
  EXPECT_THAT(questions_of(keys, {"0,5 g/m2", "1,125 g/m2", "-1 g/m2"}).trend.value().doses,
              ElementsAre(0.5, 1.125, -1));
  EXPECT_THAT(question_fault(keys, {"N1", "N2", "N3"}), Fails(2, "\"N1\" does not start"));
  EXPECT_THAT(question_fault(keys, {"0", "500 g", "1 kg"}), Fails(2, "differ in what follows"));
  EXPECT_THAT(question_fault(keys, {"0", "500", "1,000"}), Fails(2, "thousands"));
  EXPECT_THAT(question_fault(keys, {"0", "5", "5.0"}), Fails(2, "have the same"));
}

TEST(Questions, WithinNeedsAnInteraction) {
  EXPECT_THAT(questions_of("comparisons: {within: Dose}").within, ElementsAre(1));
  EXPECT_THAT(question_fault("comparisons: {within: dosis}"), Fails(2, "Did you mean \"dose\""));
  EXPECT_THAT(question_fault("random: v:dose\ncomparisons: {within: dose}"), Fails(2, "no interaction"));
}

TEST(Questions, EquivalenceTakesRatiosUnderLogAndOtherwiseDifferences) {
  const std::string ratios = "comparisons: {control: A, equivalence: [0.8, 1.25]}";
  EXPECT_THAT(questions_of("transform: log\n" + ratios).equivalence.value(),
              ElementsAre(std::log(0.8), std::log(1.25)));
  EXPECT_THAT(questions_of("comparisons: {control: A, equivalence: [-2, 3]}").equivalence.value(), ElementsAre(-2, 3));
  EXPECT_THAT(question_fault(ratios), Fails(2, "add transform: log"));
  EXPECT_THAT(question_fault("comparisons: {equivalence: [-2, 3]}"), Fails(2, "control: R"));
}

}  // namespace
}  // namespace lacuna::test
