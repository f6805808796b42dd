#include <fstream>

#include "tests/engine/study/figures.hpp"

namespace lacuna::test {
namespace {

const std::string kStudy =
    "design: {name: rbd, treatments: 4, blocks: 4}\nerrors: lts\nmissing: 2\nestimators: [ls, em-ml]\n"
    "replications: 700\nvary: {errors.p: [2, 4]}\n";

class Resume : public testing::Test {
 protected:
  void SetUp() override {
    options_.checkpoint = folder_.path / "checkpoint.json";
    options_.should_stop = [] { return true; };
    ASSERT_THAT(error_of([&] { simulate(kStudy, options_); }), Fails(1, "--resume"));
    options_.should_stop = nullptr;
    options_.resume = true;
  }

  Folder folder_;
  RunOptions options_;
};

TEST_F(Resume, GivesTheBytesOfAnUnbrokenRunOnOtherThreads) {
  RunOptions alone;
  alone.threads = 1;
  options_.threads = 3;
  EXPECT_THAT(read_file(options_.checkpoint), HasSubstr("\"done\":"));
  EXPECT_EQ(json_of(simulate("# a new comment\n" + kStudy, options_)), json_of(simulate(kStudy, alone)));
}

TEST_F(Resume, RefusesAnotherSpecOrSeedAndKeepsTheCheckpoint) {
  const std::string saved = read_file(options_.checkpoint);
  EXPECT_THAT(error_of([&] { simulate(kStudy + "confidence: 0.9", options_); }), Fails(2, "another spec"));
  options_.seed = 2;
  EXPECT_THAT(error_of([&] { simulate(kStudy, options_); }), Fails(2, "another spec"));
  EXPECT_EQ(read_file(options_.checkpoint), saved);
}

TEST_F(Resume, RefusesADamagedCheckpoint) {
  std::string saved = read_file(options_.checkpoint);
  for (const std::string& bytes : {saved.substr(0, 200), saved.insert(saved.find("\"sums\":[") + 8, "1")}) {
    folder_.write("checkpoint.json", bytes);
    EXPECT_THAT(error_of([&] { simulate(kStudy, options_); }), Fails(2, "damaged"));
  }
}

TEST_F(Resume, ForgettingItKeepsTheUnfinishedWork) {
  const std::string saved = read_file(options_.checkpoint);
  options_.resume = false;
  simulate(kStudy, options_);
  EXPECT_EQ(read_file(folder_.path / "checkpoint.json.previous"), saved);
}

TEST_F(Resume, AUsersOwnFileOfTheCheckpointsNameIsKept) {
  options_.resume = false;
  folder_.write("checkpoint.json", "{\"mine\": 1}");
  EXPECT_THAT(error_of([&] { simulate(kStudy, options_); }), Fails(2, "no checkpoint"));
  EXPECT_EQ(read_file(options_.checkpoint), "{\"mine\": 1}");
}

TEST_F(Resume, CannotStartAFileOfReplicationsHalfWay) {
  options_.replications_file = folder_.path / "replications.csv";
  EXPECT_THAT(error_of([&] { simulate(kStudy, options_); }), Fails(2, "without --replications"));
}

TEST(ReplicationsFile, ReplacesAnEarlierRunsButNotTheUsers) {
  const Folder folder;
  folder.write("study.yaml", "design: {name: lsd, size: 3}\nreplications: 5");
  const std::string command = "lacuna simulate study.yaml --out out --replications";
  for (const char* more : {"", " --seed 2", " --seed 2 --resume"}) {
    const Outcome outcome = shell(command + more, folder);
    EXPECT_EQ(outcome.status, 0);
    EXPECT_EQ(outcome.err, "");
  }
  const std::string edited = read_file(folder.path / "out/replications.csv") + "my notes";
  folder.write("out/replications.csv", edited);
  EXPECT_EQ(shell(command, folder).status, 2);
  EXPECT_EQ(read_file(folder.path / "out/replications.csv"), edited);
}

/// Stops a study after each wave of work, and spoils the end of its rows as a kill would.
StudyResult in_many_sittings(const std::string& spec, RunOptions options) {
  options.should_stop = [] { return true; };
  options.resume = true;
  for (int sitting = 0; sitting < 500; ++sitting) {
    try {
      StudyResult result = simulate(spec, options);
      EXPECT_GT(sitting, 1);
      return result;
    } catch (const Error& error) {
      if (error.fault() != Fault::other) throw;
    }
    if (options.replications_file.empty()) continue;
    EXPECT_FALSE(fs::exists(options.replications_file));
    std::ofstream(options.replications_file.string() + ".partial", std::ios::app) << "1,9999,ls,fit";
  }
  return {};
}

TEST(Sittings, GiveTheRowsOfAnUnbrokenRunOnce) {
  const std::string spec = "design: {name: rbd, treatments: 4, blocks: 25}\nreplications: 150\nvary: {missing: [0, 1]}";
  const Folder folder;
  RunOptions whole;
  whole.replications_file = folder.path / "whole.csv";
  RunOptions broken;
  broken.checkpoint = folder.path / "checkpoint.json";
  broken.replications_file = folder.path / "replications.csv";
  const StudyResult study = simulate(spec, whole);
  EXPECT_EQ(json_of(in_many_sittings(spec, broken)), json_of(study));
  EXPECT_EQ(read_file(broken.replications_file), read_file(whole.replications_file));

  const auto rows = rows_of(whole.replications_file);
  ASSERT_EQ(rows.size(), 300);
  EXPECT_EQ(rows.back().at("scenario") + " " + rows.back().at("replication"), "2 150");
  double sigmas = 0;
  for (std::size_t row = 0; row < 150; ++row) sigmas += std::stod(rows[row].at("sigma"));
  EXPECT_THAT(study.scenarios[0].estimators[0].sigma_mean.value, IsNear(sigmas / 150, 1e-12));
}

TEST(Sittings, GiveThePlanOfAnUnbrokenRun) {
  const std::string spec =
      "design: {name: one-way, treatments: 2}\neffects: [0, 2]\nmissing: 1\nreplications: 900\n"
      "power: {target: 0.8, by: design.replicates}";
  const Folder folder;
  RunOptions broken;
  broken.checkpoint = folder.path / "checkpoint.json";
  EXPECT_EQ(json_of(in_many_sittings(spec, broken)), json_of(simulate(spec)));
}

}  // namespace
}  // namespace lacuna::test
