#include "tests/support/running.hpp"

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

}  // namespace
}  // namespace lacuna::test
