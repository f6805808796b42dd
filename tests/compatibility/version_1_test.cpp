// Nothing under compatibility/v1 may change: it is what users of the first release have.
#include <dlfcn.h>

#include <nlohmann/json.hpp>

#include "tests/support/running.hpp"

extern "C" const char* binary_layout();

namespace lacuna::test {
namespace {

using nlohmann::json;

fs::path stored(const std::string& name) { return source_file("tests/compatibility/v1") / name; }

/// Later releases may add fields, but each stored one must keep its place and value.
void expect_kept(const std::string& now, const std::string& stored_name) {
  const json found = json::parse(now).flatten();
  const json expected = json::parse(read_file(stored(stored_name))).flatten();
  for (const auto& [path, value] : expected.items()) {
    if (path.ends_with("/version") || path.ends_with("/iterations") || path.find("/warnings") != std::string::npos ||
        path.find("/notes") != std::string::npos)
      continue;
    ASSERT_TRUE(found.contains(path)) << path;
    if (value.is_number() && found[path].is_number()) {
      EXPECT_NEAR(found[path].get<double>(), value.get<double>(), 1e-6 * std::abs(value.get<double>()) + 1e-12) << path;
    } else {
      EXPECT_EQ(found[path], value) << path;
    }
  }
}

TEST(Version1, TheBinaryInterfaceIsUnchanged) {
  void* frozen = dlopen(LACUNA_BUILD "/tests/liblacuna_v1_layout.so", RTLD_NOW | RTLD_LOCAL);
  ASSERT_NE(frozen, nullptr) << dlerror();
  const auto frozen_layout = reinterpret_cast<decltype(&binary_layout)>(dlsym(frozen, "binary_layout"));
  ASSERT_NE(frozen_layout, &binary_layout);
  EXPECT_EQ(std::string(binary_layout()), frozen_layout());
}

TEST(Version1, PluginsBuiltOnItsHeadersConform) {
  for (const char* name : {"logistic", "huber", "youden"}) {
    const Outcome outcome = shell(fmt::format(R"(lacuna plugins check "$BUILD/tests/v1/{}.so" --timeout 120)", name));
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  }
}

TEST(Version1, ASpecGivesEveryFieldThatItGave) {
  expect_kept(json_of(analyse_file(stored("analysis.yaml"))), "analysis.json");
}

TEST(Version1, AnUnfinishedCheckpointResumes) {
  const Folder folder;
  RunOptions options;
  options.checkpoint = folder.write("checkpoint.json", read_file(stored("checkpoint.json")));
  options.resume = true;
  expect_kept(json_of(simulate_file(stored("study.yaml"), options)), "study.json");
}

}  // namespace
}  // namespace lacuna::test
