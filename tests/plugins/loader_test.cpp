#include "tests/support/running.hpp"
#include "tests/support/trials.hpp"

namespace lacuna::test {
namespace {

std::string fault_of(const std::string& keys, const RunOptions& options) {
  const Trial trial = make_trial("rbd", 1);
  return error_of(trial.spec(keys), trial.csv(), options);
}

TEST(Loader, EachLoadingFaultHasItsMessage) {
  const RunOptions options = with_plugins("unloadable");
  EXPECT_THAT(fault_of("distribution: no-entry", options), Fails(4, "no entry point"));
  EXPECT_THAT(fault_of("distribution: other-version", options), Fails(4, "interface version 99"));
  EXPECT_THAT(fault_of("distribution: unresolved", options), Fails(4, "defined_elsewhere"));
  EXPECT_THAT(fault_of("distribution: no-dependency", options),
              AllOf(Fails(4, "loaded: liblacuna_out_of_reach.so: cannot open"), Not(HasSubstr("descriptor"))));
  EXPECT_THAT(fault_of("distribution: ../normal.so", options), Fails(4, "is a path"));
}

TEST(Loader, FilesThatAreNotWholePluginsAreRefused) {
  const Folder folder;
  const std::string library = read_file(fs::path(LACUNA_BUILD) / "lib/lacuna/plugins/normal.so");
  folder.write("text.so", "hello");
  folder.write("short.so", library.substr(0, 5000));
  folder.write("renamed.so", library);
  RunOptions options;
  options.plugin_path = {folder.path};
  EXPECT_THAT(fault_of("distribution: text", options), Fails(4, "not a shared library"));
  EXPECT_THAT(fault_of("distribution: short", options), Fails(4, "cut short"));
  if (LACUNA_SANITIZE == 0) {  // ASan objects to two copies of one library
    EXPECT_THAT(fault_of("distribution: renamed", options), Fails(4, "calls itself \"normal\""));
  }
}

TEST(Loader, FaultsInACallAreBlamedOnThePlugin) {
  const RunOptions options = with_plugins("faulty");
  for (const char* fault : {"constructor", "throw", "nan"}) {
    EXPECT_THAT(fault_of(fmt::format("distribution: {{name: faulty-distribution, fault: {}}}", fault), options),
                Fails(4, "plugin faulty-distribution"));
  }
  for (const char* fault : {"throw", "nan", "size"}) {
    EXPECT_THAT(fault_of(fmt::format("estimators: [{{name: faulty-estimator, fault: {}}}]", fault), options),
                Fails(4, "plugin faulty-estimator"));
  }
  EXPECT_THAT(error_of([&] { simulate("design: {name: faulty-design, fault: size}", options); }),
              Fails(4, "wrong size"));
}

TEST(Loader, NeverSearchesTheWorkingFolder) {
  const Folder folder;
  folder.write("rbd.so", "not a plugin");
  folder.write("spec.yaml", make_trial("rbd", 1).spec("data: data.csv"));
  folder.write("data.csv", make_trial("rbd", 1).csv());
  EXPECT_EQ(shell("LACUNA_PLUGIN_PATH=:.: lacuna run spec.yaml", folder).status, 0);
  EXPECT_EQ(shell("LACUNA_PLUGIN_PATH=$PWD lacuna run spec.yaml", folder).status, 4);
}

TEST(PluginsList, ShowsOriginsAndShadowsPastBrokenFiles) {
  const Outcome outcome =
      shell(R"(mkdir -p user/lacuna/plugins && cp "$BUILD/lib/lacuna/plugins/lts.so" user/lacuna/plugins && )"
            R"(lacuna plugins list --plugin-path "$BUILD/tests/unloadable")");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("shadows built-in"), HasSubstr("shadowed by user"), HasSubstr("broken"),
                                 HasSubstr("graeco-latin")));
  EXPECT_THAT(outcome.err, HasSubstr("crashes.so: loading this library crashed"));
}

TEST(PluginsNew, NeverOverwrites) {
  const Folder folder;
  folder.write("law/spec.yaml", "mine");
  EXPECT_EQ(shell("lacuna plugins new distribution law law", folder).status, 2);
  EXPECT_EQ(read_file(folder.path / "law/spec.yaml"), "mine");
  EXPECT_FALSE(fs::exists(folder.path / "law/law.cpp"));
  EXPECT_EQ(shell("lacuna plugins new distribution My_Law other", folder).status, 2);
}

}  // namespace
}  // namespace lacuna::test
