// Nothing under compatibility/v1 or v1.1 may change: it is what users of those releases have.
#include <dlfcn.h>

#include <nlohmann/json.hpp>

#include "tests/support/running.hpp"

extern "C" const char* binary_layout();

namespace lacuna::test {
namespace {

using nlohmann::json;

fs::path stored(const std::string& name) { return source_file("tests/compatibility") / name; }

/// Later releases may add fields, but each stored one must keep its place and value.
void expect_kept(const std::string& now, const std::string& stored_name, double tolerance = 1e-6) {
  const json found = json::parse(now).flatten();
  const json expected = json::parse(read_file(stored(stored_name))).flatten();
  for (const auto& [path, value] : expected.items()) {
    if (path.ends_with("/version") || path.ends_with("/iterations") || path.find("/warnings") != std::string::npos ||
        path.find("/notes") != std::string::npos)
      continue;
    ASSERT_TRUE(found.contains(path)) << path;
    if (value.is_number() && found[path].is_number()) {
      EXPECT_NEAR(found[path].get<double>(), value.get<double>(), tolerance * std::abs(value.get<double>()) + 1e-12)
          << path;
    } else {
      EXPECT_EQ(found[path], value) << path;
    }
  }
}

void expect_same_interface(const std::string& release) {
  void* frozen =
      dlopen(fmt::format(LACUNA_BUILD "/tests/liblacuna_{}_layout.so", release).c_str(), RTLD_NOW | RTLD_LOCAL);
  ASSERT_NE(frozen, nullptr) << dlerror();
  const auto frozen_layout = reinterpret_cast<decltype(&binary_layout)>(dlsym(frozen, "binary_layout"));
  ASSERT_NE(frozen_layout, &binary_layout);
  EXPECT_THAT(frozen_layout(), HasSubstr("RobustWeights"));
  EXPECT_THAT(binary_layout(), testing::StartsWith(frozen_layout()));
}

/// With the draws of the release, which the frozen specs cannot ask for.
std::string analyse_stored(const std::string& name) {
  std::string spec = read_file(stored(name));
  const std::string tests = "tests: {";
  const std::size_t at = spec.find(tests);
  at != std::string::npos ? spec.insert(at + tests.size(), "draws-from: distribution, ")
                          : spec.append("\ntests: {draws-from: distribution}\n");
  return json_of(run(spec, read_file(stored(name).parent_path() / "data.csv")));
}

std::string resume_study(const std::string& release) {
  const Folder folder;
  RunOptions options;
  options.checkpoint = folder.write("checkpoint.json", read_file(stored(release + "/checkpoint.json")));
  options.resume = true;
  return json_of(simulate_file(stored(release + "/study.yaml"), options));
}

TEST(Version1, TheBinaryInterfaceIsUnchanged) { expect_same_interface("v1"); }

TEST(Version1, PluginsBuiltOnItsHeadersConform) {
  for (const char* name : {"logistic", "huber", "youden"}) {
    const Outcome outcome = shell(fmt::format(R"(lacuna plugins check "$BUILD/tests/v1/{}.so" --timeout 120)", name));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  }
}

TEST(Version1, ASpecGivesEveryFieldThatItGave) { expect_kept(analyse_stored("v1/analysis.yaml"), "v1/analysis.json"); }

TEST(Version1, AnUnfinishedCheckpointResumes) { expect_kept(resume_study("v1"), "v1/study.json"); }

/// Some df come from differences, which magnify rounding.
constexpr double kMixedTolerance = 1e-4;

TEST(Version1Point1, TheBinaryInterfaceIsUnchanged) { expect_same_interface("v1.1"); }

TEST(Version1Point1, SpecsGiveEveryFieldThatTheyGave) {
  for (const std::string name : {"v1.1/strata", "v1.1/variances", "v1.1/repeated"})
    expect_kept(analyse_stored(name + ".yaml"), name + ".json", kMixedTolerance);
}

TEST(Version1Point1, AnUnfinishedCheckpointResumes) {
  expect_kept(resume_study("v1.1"), "v1.1/study.json", kMixedTolerance);
}

}  // namespace
}  // namespace lacuna::test
