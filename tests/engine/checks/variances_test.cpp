#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

const std::string kRbd = "design: {name: rbd, treatment: gen, block: rep}\n";
const std::string kPlots = crossed_csv({{"season", 1}, {"rep", 3}, {"gen", 4}});
const std::string kTwoSamples = crossed_csv({{"season", 1}, {"rep", 3}, {"gen", 4}, {"unit", 2}});
const std::string kGroups = "design: {name: one-way, treatment: g}\nvariances: g";

TEST(RandomTerms, ThatCannotBeEstimatedAreNamedWithTheCause) {
  EXPECT_THAT(refusal_of(kRbd + "random: season", kPlots), Fails(2, "season has one level"));
  EXPECT_THAT(refusal_of(kRbd + "random: rep:gen", kPlots), Fails(2, "rep:gen has a level for each row"));
  EXPECT_THAT(refusal_of(kRbd + "random: season:rep", kPlots), Fails(2, "absorbed by the fixed term rep"));
  EXPECT_THAT(refusal_of(kRbd + "random: rep:gen + season:gen:rep", kTwoSamples),
              Fails(2, "rep:gen and season:gen:rep group the rows in the same way"));
  EXPECT_EQ(refusal_of(kRbd + "random: rep * gen", kTwoSamples), "no error");
}

TEST(RandomTerms, MayBeAbsorbedByTwoTermsTogether) {
  EXPECT_THAT(refusal_of(kRbd + "random: rep:gen", "rep,gen,y\n1,A,1\n1,A,2\n1,B,4\n1,B,7\n2,A,3\n2,A,9\n"),
              Fails(2, "absorbed by the fixed terms"));
}

TEST(RandomTerms, AreJudgedOnTheRowsWithValues) {
  EXPECT_THAT(refusal_of(kRbd + "random: season", kPlots + "s2,r1,g1,\n"), Fails(2, "one level with values (\"s1\")"));
  EXPECT_THAT(refusal_of(kRbd + "random: rep:gen", kPlots + "s1,r1,g1,\n"), Fails(2, "a level for each row"));
}

TEST(VarianceGroups, WithNothingToEstimateFromAreNamed) {
  const std::string two = "g,y\nA,1\nA,3\nB,4\nB,9\n";
  EXPECT_EQ(refusal_of(kGroups, two + "C,\n"), "no error");
  EXPECT_THAT(refusal_of(kGroups, two + "C,5\nC,\n"), Fails(3, "g \"C\" has one value"));
  EXPECT_THAT(refusal_of(kGroups, two + "C,5\nC,5\n"), Fails(3, "g \"C\" has values that are all equal"));
  const std::string labs = "design: {name: one-way, treatment: g}\nvariances: lab";
  const std::string first = "g,lab,y\nA,1,1\nA,1,3\nB,1,4\nB,1,9\n";
  EXPECT_THAT(refusal_of(labs, first + "C,2,5\nD,2,6\n"), Fails(3, "lab \"2\" has no degrees of freedom"));
  EXPECT_THAT(refusal_of(labs, first + "C,2,5\nC,2,5\nD,2,6\nD,2,6\n"), Fails(3, "fits exactly"));
  EXPECT_THAT(refusal_of(labs, first), Fails(2, "one level"));
}

TEST(VarianceGroups, MatchedPairsShowOnlyTheSumOfTwoVariances) {
  EXPECT_THAT(refusal_of(kRbd + "variances: gen", crossed_csv({{"rep", 6}, {"gen", 2}})), Fails(3, "only the sum"));
  EXPECT_EQ(refusal_of(kRbd + "variances: gen\nrandom: rep", crossed_csv({{"rep", 6}, {"gen", 2}})), "no error");
  EXPECT_EQ(refusal_of(kRbd + "variances: gen", crossed_csv({{"rep", 6}, {"gen", 3}})), "no error");
}

TEST(RepeatedMeasures, UnstructuredNeedsEachPairOfTimesInSomeSubject) {
  const std::string csv = "id,arm,t,y\n1,A,1,1\n1,A,2,3\n2,A,2,4\n2,A,3,9\n3,B,1,2\n3,B,2,7\n4,B,2,5\n4,B,3,6\n";
  const std::string keys = "design: {name: one-way, treatment: arm}\nrepeated: {subject: id, time: t";
  EXPECT_THAT(refusal_of(keys + "}", csv), Fails(3, "no id has values at both t \"1\" and \"3\""));
  EXPECT_EQ(refusal_of(keys + ", covariance: ar1}", csv), "no error");
  EXPECT_EQ(refusal_of(keys + "}", csv + "1,A,3,8\n1,A,4,\n"), "no error");
}

TEST(RepeatedMeasures, ToeplitzNeedsEachLagInSomeSubject) {
  const std::string csv = "id,t,y\na,1,3\na,2,5\nb,1,2\nb,2,7\nc,2,4\nc,3,9\nd,2,6\nd,3,8\ne,1,1\ne,2,2\n";
  const std::string keys = "design: {name: one-way, treatment: t}\nrepeated: {subject: id, time: t, covariance: ";
  EXPECT_THAT(refusal_of(keys + "toeplitz}", csv), Fails(3, R"(no id has values at both t "1" and "3")"));
  EXPECT_EQ(refusal_of(keys + "ar1}", csv), "no error");
  EXPECT_THAT(refusal_of(keys + "cs}", csv), AllOf(Fails(2, "toeplitz"), Not(HasSubstr("rbd"))));
}

TEST(RepeatedMeasures, FixedSubjectsLeaveNoUnstructuredCovariance) {
  const std::string keys = kRbd + "repeated: {subject: rep, time: gen}";
  const std::string csv = crossed_csv({{"rep", 6}, {"gen", 3}});
  EXPECT_THAT(refusal_of(keys, csv), Fails(2, "add random: rep"));
  EXPECT_EQ(refusal_of(keys + "\nrandom: rep", csv), "no error");
}

}  // namespace
}  // namespace lacuna::test
