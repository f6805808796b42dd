#include <unistd.h>

#include "engine/platform/atomic_file.hpp"
#include "tests/support/running.hpp"

namespace lacuna::test {
namespace {

/// Writes the analysis of a table with a level called `level`, and returns the notes.
std::vector<std::string> write_trial(const Folder& folder, const std::string& level) {
  RunOptions options;
  options.diagnostics = true;
  std::vector<std::string> notes;
  const std::string data = fmt::format("t,y\n{0},1\n{0},2\n{0},\nB,4\nB,7\n", level);
  write_folder(folder.path, run("response: y\ndesign: {name: one-way, treatment: t}\n", data, options), notes);
  return notes;
}

TEST(UsersFiles, AreKeptAndTheOutputGetsAnotherName) {
  const Folder folder;
  for (const char* name : {"cells.csv", "means.csv", "means.lacuna.csv", "report.html", "result.json"})
    folder.write(name, "mine");
  write_trial(folder, "first");
  EXPECT_THAT(write_trial(folder, "second"), AllOf(mentions("cells.csv is not"), mentions("report.lacuna.html")));
  for (const char* name : {"cells.csv", "means.csv", "means.lacuna.csv", "report.html", "result.json"})
    EXPECT_EQ(read_file(folder.path / name), "mine");
  EXPECT_THAT(read_file(folder.path / "means.lacuna-2.csv"), HasSubstr("second"));
}

TEST(UsersFiles, AnOutputThatWasEditedIsOneOfThem) {
  const Folder folder;
  write_trial(folder, "first");
  EXPECT_THAT(write_trial(folder, "again"), IsEmpty());
  std::string edited = read_file(folder.path / "means.csv");
  folder.write("means.csv", edited.replace(edited.find("again"), 5, "Again"));
  EXPECT_THAT(write_trial(folder, "third"), ElementsAre(HasSubstr("means.lacuna.csv")));
  EXPECT_EQ(read_file(folder.path / "means.csv"), edited);
}

TEST(UsersFiles, AFolderOfVersion1HasNoListAndIsStillRewritten) {
  const Folder folder;
  folder.write("means.csv", "\ufeffresponse,estimator,distribution,term,level\r\n");
  folder.write("filled.csv", "\ufefft,y,filled\r\nold,1,\r\n");
  folder.write("report.html",
               "<!DOCTYPE html>\n<html lang=\"en\">\n<title>x</title>\n<style>\n* { box-sizing: border-box; }");
  folder.write("result.json", "{\n  \"format\": 1,\n  \"version\": \"1.0.0\",\n");
  folder.write("tests.csv", "\ufeffplot,test\r\n");
  EXPECT_THAT(write_trial(folder, "fresh"), ElementsAre(HasSubstr("tests.csv is not")));
  for (const char* name : {"means.csv", "filled.csv", "report.html", "result.json"})
    EXPECT_THAT(read_file(folder.path / name), HasSubstr("fresh")) << name;
}

TEST(RewrittenFiles, KeepTheirModeAndTheirLinks) {
  const Folder folder;
  const Folder elsewhere;
  write_trial(folder, "first");
  fs::permissions(folder.path / "means.csv", fs::perms::owner_read);
  fs::rename(folder.path / "report.html", elsewhere.path / "page.html");
  fs::create_symlink(fs::relative(elsewhere.path / "page.html", folder.path), folder.path / "report.html");
  EXPECT_THAT(write_trial(folder, "second"), IsEmpty());
  EXPECT_EQ(fs::status(folder.path / "means.csv").permissions(), fs::perms::owner_read);
  EXPECT_TRUE(fs::is_symlink(folder.path / "report.html"));
  EXPECT_THAT(read_file(elsewhere.path / "page.html"), HasSubstr("second"));
}

TEST(UsersFiles, TheCommandSaysWhatItKeptAndChecksTheFolderFirst) {
  const Folder folder;
  folder.write("data.csv", "t,y\nA,1\nA,2\nB,4\nB,7\n");
  folder.write("spec.yaml", "data: data.csv\nresponse: y\ndesign: {name: one-way, treatment: t}\n");
  folder.write("means.csv", "mine");
  EXPECT_THAT(shell("lacuna run spec.yaml --out .", folder).err, HasSubstr("means.lacuna.csv"));
  EXPECT_THAT(shell("lacuna run absent.yaml --out means.csv/out", folder).err, HasSubstr("cannot be made"));
}

TEST(FolderCheck, FindsWhatCannotBeWrittenAndLeavesNothing) {
  const Folder folder;
  engine::check_writable(folder.path / "new/deeper/");
  engine::check_writable(folder.path);
  EXPECT_TRUE(fs::is_empty(folder.path));
  const fs::path file = folder.write("file", "");
  EXPECT_THAT(error_of([&] { engine::check_writable(file); }), Fails(2, "cannot be made"));
  EXPECT_THAT(error_of([&] { engine::check_writable(file / "out"); }), Fails(2, "cannot be made"));
  if (::geteuid() == 0) return;  // root may write anywhere
  fs::permissions(folder.path, fs::perms::owner_write, fs::perm_options::remove);
  EXPECT_THAT(error_of([&] { engine::check_writable(folder.path); }), Fails(2, "cannot be written to"));
  fs::permissions(folder.path, fs::perms::owner_all);
}

}  // namespace
}  // namespace lacuna::test
