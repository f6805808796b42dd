#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

const std::string kInBlocks = "design: {name: rbd, treatment: gen, block: rep}\n";
const std::string kComplete = crossed_csv({{"rep", 3}, {"gen", 4}});

TEST(SharedPlots, SubsamplesGetTheLineToAddUntilItIsAdded) {
  const std::string csv = crossed_csv({{"rep", 3}, {"gen", 4}, {"plant", 2}});
  EXPECT_THAT(Modelled(kInBlocks, csv).warnings, mentions("add random: rep:gen"));
  EXPECT_THAT(Modelled(kInBlocks + "random: rep", csv).warnings, mentions("add random: rep:gen"));
  EXPECT_THAT(Modelled(kInBlocks + "random: rep:gen", csv).warnings, IsEmpty());
  EXPECT_THAT(Modelled(kInBlocks + "repeated: {subject: [rep, gen], time: plant}", csv).warnings, IsEmpty());
}

TEST(SharedPlots, AControlsExtraPlotsAreTakenAsPlanned) {
  EXPECT_THAT(Modelled(kInBlocks, kComplete + "r1,g1,5\nr2,g1,6\nr3,g1,9\n").warnings,
              ElementsAre(AllOf(HasSubstr("extra plots of \"g1\" were planned"), Not(HasSubstr("elete")))));
}

TEST(AbsentPlots, AnIncompleteBlockDesignGetsNoNote) {
  std::string balanced = kComplete + "r4,g1,3\nr4,g2,8\nr4,g3,1\n";
  for (const char* plot : {"r1,g1", "r2,g2", "r3,g3"}) balanced = without_lines(balanced, plot);
  EXPECT_THAT(Modelled(kInBlocks, balanced).notes, IsEmpty());
  EXPECT_THAT(Modelled(kInBlocks, without_lines(balanced, "r4,g1")).notes, IsEmpty());
  EXPECT_THAT(Modelled(kInBlocks, without_lines(kComplete, "r2,g1")).notes, mentions("no row for 1 plot"));
}

TEST(Covariates, ThatATermAbsorbsAreNamedWithIt) {
  const auto warnings = [](const std::string& covariate) {
    Modelled model(kInBlocks + "covariates: " + covariate,
                   "rep,gen,ph,seed,x,k,y\n1,A,5,3,1,1,4\n1,B,5,4,2,1,9\n2,A,6,3,7,1,2\n2,B,6,4,3,1,5\n3,A,8,3,1,1,"
                   "7\n3,B,8,4,9,1,8\n");
    model.check();
    return model.warnings;
  };
  EXPECT_THAT(warnings("ph"), mentions("ph is constant within each level of rep"));
  EXPECT_THAT(warnings("seed"), mentions("seed is constant within each level of gen"));
  EXPECT_THAT(warnings("k"), mentions("k is constant, so"));
  EXPECT_THAT(warnings("x"), IsEmpty());
}

TEST(ReusedLabels, RandomSubjectsAndBlocksAreNotMergedInSilence) {
  const std::string cows = crossed_csv({{"diet", 2}, {"cow", 3}, {"week", 3}});
  const std::string over_time = "design: {name: factorial, factors: [diet, week]}\nrandom: ";
  EXPECT_THAT(Modelled(over_time + "cow", cows).warnings, mentions("write diet:cow in its place"));
  EXPECT_THAT(Modelled(over_time + "diet:cow", cows).warnings, IsEmpty());
  const std::string lattice =
      "rep,block,gen,y\n1,1,A,3\n1,1,B,5\n1,2,C,4\n1,2,D,9\n2,1,A,2\n2,1,C,6\n2,2,B,1\n2,2,D,7\n";
  EXPECT_THAT(Modelled(kInBlocks + "random: block", lattice).warnings, mentions("write rep:block in its place"));
  EXPECT_THAT(Modelled(kInBlocks + "random: rep:block", lattice).warnings, IsEmpty());
}

}  // namespace
}  // namespace lacuna::test
