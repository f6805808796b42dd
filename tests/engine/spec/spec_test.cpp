#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

const std::string kData = "no,null\non,1\non,2\n007,4\n007,7\n";
const std::string kSpec = "response: null\ndesign: {name: one-way, treatment: no}\n";

TEST(Specs, WordsThatYamlMightConvertStayText) {
  const Comparison pair = fit_of(kSpec + "comparisons: {control: 007}", kData).comparisons.at(0);
  EXPECT_EQ(pair.first + " " + pair.second, "on 007");
}

TEST(Specs, SavedOnWindowsWork) {
  const std::string text = "data: data.csv\r\nresponse: null\r\ndesign:\r\n  name: one-way\r\n  treatment: no\r\n";
  std::string wide = "\xff\xfe";
  for (const char c : text) wide += {c, '\0'};
  const Folder folder;
  folder.write("data.csv", kData);
  for (const std::string& bytes : {"\xef\xbb\xbf" + text, wide}) {
    EXPECT_NEAR(analyse_file(folder.write("spec.yaml", bytes)).analyses.at(0).fits.at(0).ss_error, 5, 1e-12);
  }
}

TEST(Specs, FaultsHaveALineAndColumn) {
  EXPECT_THAT(error_of(kSpec + "tests:\n\ttype: 2", kData), AllOf(Fails(2, "spec.yaml:4:1"), HasSubstr("tab")));
  EXPECT_THAT(error_of(kSpec + "response: y", kData), AllOf(Fails(2, "spec.yaml:3:1"), HasSubstr("twice")));
  EXPECT_THAT(error_of(kSpec + "seed: [1]", kData), Fails(2, "spec.yaml:3:7"));
  EXPECT_THAT(error_of(kSpec + "confidence: 95", kData), Fails(2, "0.95"));
  EXPECT_THAT(error_of(kSpec + "tests: {type: 2", kData), Fails(2, "not valid YAML"));
}

TEST(Specs, UnknownNamesGetTheNearest) {
  EXPECT_THAT(error_of(kSpec + "estimator: ls", kData), Fails(2, "Did you mean \"estimators\""));
  EXPECT_THAT(error_of(kSpec + "estimators: [emml]", kData), Fails(2, "Did you mean \"em-ml\""));
  EXPECT_THAT(error_of(kSpec + "estimators: [{name: em-ml, scal: plain}]", kData), Fails(2, "Did you mean \"scale\""));
  EXPECT_THAT(error_of(kSpec + "estimators: [lts]", kData), Fails(2, "kind"));
}

}  // namespace
}  // namespace lacuna::test
