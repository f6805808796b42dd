#include <nlohmann/json.hpp>

#include "engine/report/number_style.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kSpec = "response: y\ndesign: {name: one-way, treatment: t}\n";
const std::string kHostile = "t,y,note\n=1+1,1,@x\n=1+1,3,-5\n=1+1,,\n<b>\"&,5,\n<b>\"&,9,\"a,b\"\n";

Result for_folder(const std::string& spec, const std::string& data) {
  RunOptions options;
  options.diagnostics = true;
  return run(spec, data, options);
}

TEST(OutputFolder, LabelsStayText) {
  const Folder folder;
  write_folder(folder.path, for_folder(kSpec, kHostile));
  EXPECT_EQ(read_file(folder.path / "filled.csv"),
            "\xef\xbb\xbft,y,note,filled\r\n'=1+1,1,'@x,\r\n'=1+1,3,-5,\r\n'=1+1,2,,y\r\n"
            "\"<b>\"\"&\",5,,\r\n\"<b>\"\"&\",9,\"a,b\",\r\n");
  EXPECT_THAT(read_file(folder.path / "comparisons.csv"), HasSubstr(",'=1+1,\"<b>\"\"&\",-5,"));
  EXPECT_THAT(read_file(folder.path / "report.html"),
              AllOf(HasSubstr("&lt;b&gt;&quot;&amp;"), Not(HasSubstr("<b>\"")), Not(HasSubstr("http"))));
  const auto document = nlohmann::json::parse(read_file(folder.path / "result.json"));
  EXPECT_EQ(document["analyses"][0]["fits"][0]["means"][1]["level"], "<b>\"&");
}

TEST(OutputFolder, NeverReplacesAnInputAndThenWritesNothing) {
  const Folder folder;
  folder.write("means.csv", kHostile);
  const Result result = analyse_file(folder.write("spec.yaml", kSpec + "data: means.csv"));
  EXPECT_THAT(error_of([&] { write_folder(folder.path, result); }), Fails(2, "replace an input"));
  EXPECT_EQ(read_file(folder.path / "means.csv"), kHostile);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path), {}), 2);
}

TEST(OutputFolder, KeepsNoRowsOfAnEarlierRun) {
  const Folder folder;
  write_folder(folder.path, for_folder(kSpec, kHostile));
  write_folder(folder.path, for_folder(kSpec, "t,y\nA,1\nA,2\nB,4\nB,7\n"));
  EXPECT_THAT(read_file(folder.path / "missing.csv"), Not(HasSubstr("=1+1")));
}

TEST(OutputFolder, AskingForPlotsChangesNoNumber) {
  const fs::path spec = source_file("examples/choose-distribution.yaml");
  RunOptions options;
  options.diagnostics = true;
  EXPECT_EQ(json_of(analyse_file(spec, options)), json_of(analyse_file(spec)));
}

TEST(OutputFolder, ALargeTableGetsASmallPage) {
  std::string data = "t,y\n";
  for (int i = 0; i < 30'000; ++i)
    data += fmt::format("{},{}\n", i % 500, i % 19 == 0 ? "" : std::to_string(i * 7919 % 1013));
  const Folder folder;
  write_folder(folder.path, for_folder(kSpec, data));
  EXPECT_LT(fs::file_size(folder.path / "report.html"), 800'000);
  EXPECT_THAT(read_file(folder.path / "report.html"), AllOf(HasSubstr("all are in missing.csv"), HasSubstr("thinned")));
}

TEST(OutputFolder, AStudyGetsTidyRowsAndItsCharts) {
  const Folder folder;
  write_folder(
      folder.path,
      simulate("design: {name: lsd, size: 4}\nreplications: 50\nvary: {effects: [[0, 0, 0, 0], [0, 0, 0, 2]]}"));
  EXPECT_THAT(read_file(folder.path / "study.csv"), AllOf(HasSubstr("scenario,effects,estimator,figure,value,se"),
                                                          HasSubstr("2,\"[0, 0, 0, 2]\",ls,location.mse,0.")));
  EXPECT_THAT(read_file(folder.path / "report.html"),
              AllOf(HasSubstr("<h2>Coverage"), HasSubstr("<h2>Size"), HasSubstr("<h2>Power")));
}

TEST(TextReport, LeadsWithTheVerdictAndSaysWhenEstimatorsDiffer) {
  std::ostringstream out;
  write_text(out, run(kSpec + "distribution: {name: lts, p: 2}\nestimators: [em-ml, ls]\ntests: {draws: 199}",
                      "t,y\nA,1\nA,2\nA,1.5\nA,1.2\nA,1.7\nA,40\nB,5\nB,6\nB,5.5\nB,5.2\nB,5.9\nB,5.4\n"));
  EXPECT_LT(out.str().find("The levels of t differ"), 100);
  EXPECT_THAT(out.str(), AllOf(HasSubstr("verdicts differ on t"), HasSubstr("Values that em-ml weighted down")));
}

std::string text_of(const std::string& keys, const std::string& data) {
  std::ostringstream out;
  write_text(out, run(kSpec + keys, data));
  return out.str();
}

TEST(TextReport, TheVerdictNamesALevelThatTheTestLeavesOut) {
  EXPECT_THAT(text_of("estimators: [ls]", "t,y\nA,<1\nA,<1\nB,50\nB,52\nC,51\nC,49\n"),
              HasSubstr("levels of t other than \"A\""));
  EXPECT_THAT(text_of("", "t,y\nA,\nA,\nB,50\nB,52\nC,51\nC,49\n"), HasSubstr("levels of t other than \"A\""));
}

TEST(TextReport, TooFewDrawsToRejectGiveNoVerdict) {
  EXPECT_THAT(text_of("distribution: {name: lts, p: 2}\ntests: {draws: 9}", "t,y\nA,1\nA,2\nB,50\nB,52\n"),
              HasSubstr("no verdict on t"));
}

TEST(TextReport, HoldsItsWarnings) {
  EXPECT_THAT(text_of("", "t,y\nA,\nA,\nB,50\nB,52\nC,51\nC,49\n"), HasSubstr("Warning: t \"A\" has no value"));
}

TEST(TextReport, LeavesOutAllPairsAfterATestThatFoundNothing) {
  const std::string data = "t,y\nA,1\nA,2\nA,\nB,1\nB,3\nC,";
  EXPECT_THAT(text_of("", data + "2\nC,3\n"),
              AllOf(Not(HasSubstr("first minus second")), Not(HasSubstr("filled F")), HasSubstr("comparisons.csv")));
  EXPECT_THAT(text_of("", data + "52\nC,53\n"), HasSubstr("first minus second"));
  EXPECT_THAT(text_of("comparisons: {control: A}", data + "2\nC,3\n"), HasSubstr("first minus second"));
}

TEST(NumberStyle, ShowsThreeDigitsOfTheStandardError) {
  EXPECT_EQ(engine::NumberStyle(0.0234)(1234.567891), "1234.5679");
  EXPECT_EQ(engine::NumberStyle(250)(-0.2), "0");
  EXPECT_EQ(engine::NumberStyle(2e-11)(1.23456e-9), "1.2346e-09");
  EXPECT_EQ(engine::NumberStyle(1)(kNull), "–");
}

}  // namespace
}  // namespace lacuna::test
