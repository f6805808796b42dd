#include <nlohmann/json.hpp>
#include <regex>

#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

TEST(Command, EveryExampleRunsAndShowsNoNan) {
  const std::regex not_a_number(R"(\b(nan|inf)\b)", std::regex::icase);
  for (const auto& file : fs::directory_iterator(source_file("examples"))) {
    if (file.path().extension() != ".yaml") continue;
    const Folder folder;
    const Outcome outcome = shell(fmt::format("lacuna run '{}' --out out", file.path().string()), folder);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_FALSE(std::regex_search(outcome.out + read_file(folder.path / "out/report.html"), not_a_number))
        << file.path();
  }
}

TEST(Command, EveryShippedStudyRuns) {
  for (const auto& file : fs::directory_iterator(source_file("examples/studies"))) {
    std::string spec = std::regex_replace(read_file(file), std::regex("replications: \\d+"), "replications: 1");
    spec = std::regex_replace(spec, std::regex("data: \\.\\."), "data: " + source_file("examples").string());
    EXPECT_THAT(simulate(spec, with_plugins("third-party")).scenarios, Not(IsEmpty())) << file.path();
  }
}

TEST(Command, ReadsStandardInputAndKeepsWarningsOutOfTheJson) {
  const Outcome outcome = shell(
      R"(sed '2s/,M,/,m,/' "$SOURCE/examples/data/barley.csv" | lacuna run "$SOURCE/examples/rbd.yaml" --data - --format json --seed 7)");
  EXPECT_EQ(nlohmann::json::parse(outcome.out)["seed"], 7);
  EXPECT_THAT(outcome.err, HasSubstr("warning: "));
}

TEST(Command, BadArgumentsExitWith2) {
  for (const char* arguments : {"", "rn", "run", "run absent.yaml", "plugins", "plugins show lss",
                                "simulate x --resume", "simulate x --replications"}) {
    const Outcome outcome = shell(std::string("lacuna ") + arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_EQ(outcome.out, "");
  }
  for (const char* flags : {"--seed -1", "--threads 0", "--format xml", "--out ''", "--plugin-path absent"}) {
    EXPECT_EQ(shell(std::string(R"(lacuna run "$SOURCE/examples/rbd.yaml" )") + flags).status, 2) << flags;
  }
}

TEST(Command, AFailedResponseGivesItsStatusAndTheOtherResults) {
  const Folder folder;
  folder.write("data.csv", "t,x,y\nA,1,1\nA,1,3\nB,1,5\nB,1,9\n");
  folder.write("spec.yaml", "data: data.csv\nresponse: [x, y]\ndesign: {name: one-way, treatment: t}");
  const Outcome outcome = shell("lacuna run spec.yaml", folder);
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.out, HasSubstr("F = 5.00"));
  EXPECT_THAT(outcome.err, HasSubstr("x is constant"));
}

TEST(Command, AFullDiskIsAnError) {
  EXPECT_EQ(shell(R"(lacuna run "$SOURCE/examples/rbd.yaml" >/dev/full)").status, 1);
}

TEST(Command, HelpHasExamples) {
  EXPECT_THAT(shell("lacuna --help").out, HasSubstr("lacuna run trial.yaml"));
  EXPECT_THAT(shell("lacuna simulate --help").out, HasSubstr("--resume"));
  EXPECT_EQ(shell("lacuna --version").out, "lacuna " + version() + "\n");
}

}  // namespace
}  // namespace lacuna::test
