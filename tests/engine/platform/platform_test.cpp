#include "engine/platform/system.hpp"
#include "tests/support/running.hpp"
#include "tests/support/workbook.hpp"

namespace lacuna::test {
namespace {

TEST(Platform, AZipModuleThatIsCutShortIsRefusedAsAPluginIs) {
  const Folder folder;
  folder.write("lib/lacuna/zip.so", read_file(fs::path(LACUNA_BUILD) / "lib/lacuna/zip.so").substr(0, 5000));
  folder.write("trial.xlsx", zip_of(workbook_parts({{"Trial", "<sheetData/>"}})));
  const Outcome outcome =
      shell(R"(cp -P "$BUILD"/lib/liblacuna.so* lib && LD_LIBRARY_PATH=$PWD/lib lacuna init trial.xlsx)", folder);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("workbooks cannot be read"), HasSubstr("zip.so is cut short")));
}

TEST(Platform, AConversionKeepsTheTextBeforeABadByte) {
  const engine::Conversion conversion = engine::convert_to_utf8("caf\xe9\n\x81z", "WINDOWS-1252");
  EXPECT_EQ(conversion.text, "café\n");
  EXPECT_TRUE(conversion.known);
  EXPECT_FALSE(conversion.whole);
  EXPECT_FALSE(engine::convert_to_utf8("a", "no-such-encoding").known);
}

}  // namespace
}  // namespace lacuna::test
