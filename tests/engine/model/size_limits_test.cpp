#include "engine/model/size_limits.hpp"

#include "tests/engine/model/modelled.hpp"

namespace lacuna::test {
namespace {

/// Two random terms with two rows a level. They form one chain, or with `width`, a chain for each so many levels.
engine::Experiment chained(Level levels, Level width) {
  engine::Experiment experiment;
  experiment.random = {{{"entry", {}, std::vector<std::string>(levels), {}}},
                       {{"block", {}, std::vector<std::string>(levels), {}}}};
  for (Level level = 0; level < levels; ++level) {
    experiment.random[0].codes.insert(experiment.random[0].codes.end(), {level, level});
    experiment.random[1].codes.insert(experiment.random[1].codes.end(),
                                      {level, level / width * width + (level + 1) % width});
  }
  return experiment;
}

TEST(SizeLimits, CrossedRandomTermsCountOnlyTheLevelsThatAreConnected) {
  const auto refusal = [](Level width) {
    return error_of([&] { engine::check_error_sizes(chained(12'000, width), "t"); });
  };
  EXPECT_THAT(refusal(12'000), AllOf(Fails(2, "block is too large"), HasSubstr("12000 of entry")));
  EXPECT_EQ(refusal(6'000), "no error");
}

TEST(SizeLimits, TheTermThatIsTooLargeIsNamed) {
  EXPECT_THAT(refusal_of("design: {name: one-way, treatment: g}\nvariances: g", crossed_csv({{"g", 501}, {"r", 2}})),
              Fails(2, "g is too large for variances"));
  EXPECT_THAT(refusal_of("design: {name: one-way, treatment: day}\nrepeated: {subject: s, time: day}",
                         crossed_csv({{"s", 40}, {"day", 31}})),
              Fails(2, "day is too large: it has 31 times"));
  std::string csv = "entry,block,y\n";
  for (int row = 0; row < 18'000; ++row) csv += fmt::format("{},{},{}\n", row / 2, row % 8'500, row % 17);
  EXPECT_THAT(refusal_of("design: {name: rbd, treatment: entry, block: block}", csv),
              Fails(2, "the term block is too large, with 8500 levels beside the 9000 of entry"));
}

}  // namespace
}  // namespace lacuna::test
